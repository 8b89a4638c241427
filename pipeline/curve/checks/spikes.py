"""Single force samples that the joint never carried."""

import numpy as np

from pipeline.arrays import Array, Mask
from pipeline.curve.limits import SPIKE_SHARE

_PASSES = 5
"""A tall spike raises the threshold and can hide a lower one, so the search is repeated without it."""
_DROPOUT_SHARE = 0.05
"""Of its neighbours: a logger that misses a reading writes about zero."""
_TIP_REACH = 3
"""Samples on each side over which the slip must go out and come back."""
_TIP_WAY = 0.03
"""Of the slip's range so far: less is noise."""
_HIGHEST_TIP = 2.0
"""Times every force that is no candidate. Cycles grow step by step."""


def find_spikes(force_N: Array, gauges_mm: list[Array]) -> Mask:
    """One or two samples far above the samples on both sides, unless they are the tip of a coarse cycle."""
    spikes = np.zeros(len(force_N), dtype=bool)
    for _ in range(_PASSES):
        kept = np.flatnonzero(~spikes)
        values = force_N[kept]
        steps = np.diff(values)
        least_N = SPIKE_SHARE * np.abs(values).max()
        found = []
        for before in np.flatnonzero(np.abs(steps) > least_N):
            samples = _standing_out(values, int(before), least_N)
            if samples and not _is_tip(force_N, gauges_mm, int(kept[samples[0]])):
                found += samples
        if not found:
            break
        spikes[kept[found]] = True
    return spikes


def _standing_out(values: Array, before: int, least_N: float) -> list[int]:
    sign = np.sign(values[before + 1] - values[before])
    for after in (before + 3, before + 2):
        if after >= len(values):
            continue
        inner, sides = values[before + 1 : after], values[[before, after]]
        if (sign * inner).min() - (sign * sides).max() <= least_N:
            continue
        # A fall towards zero and back may be a crack, unless the force is simply gone.
        falls_back = (sign * sides).max() < 0 and (sign * inner).min() < -_DROPOUT_SHARE * np.abs(sides).min()
        if not falls_back:
            return list(range(before + 1, after))
    return []


def _is_tip(force_N: Array, gauges_mm: list[Array], index: int) -> bool:
    first, last = max(0, index - _TIP_REACH), min(len(force_N) - 1, index + _TIP_REACH + 1)
    others_N = np.concatenate([force_N[:index], force_N[index + 2 :]])
    if abs(force_N[index]) > _HIGHEST_TIP * np.abs(others_N).max():
        return False
    for values in gauges_mm:
        near = values[first : last + 1]
        out_and_back = max(near.max() - near[[0, -1]].max(), near[[0, -1]].min() - near.min())
        # A disturbance that hits the gauge as well leaves it standing before and after.
        keeps_moving = min(abs(near[1] - near[0]), abs(near[-1] - near[-2])) > 0.02 * out_and_back
        if out_and_back > _TIP_WAY * np.ptp(values[: last + 1]) and keeps_moving:
            return True
    return False
