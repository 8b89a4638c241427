"""Unloading loops and their corners, from the curve alone."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array, first_true
from pipeline.curve.signal import Trace, crossing, value_arriving_at

_LEAST_FALL_OF_TOP = 1 / 3
_LEAST_FALL_OF_F_MAX = 0.06
_RECOVERY = 0.9


@dataclass(frozen=True)
class Loop:
    """Sample indices. Without holds, a hold's two ends coincide."""

    loading_end: int
    unloading_start: int
    unloading_end: int
    reloading_start: int
    reloading_end: int


@dataclass(frozen=True)
class _Dip:
    start: int
    top: int
    fallen: int
    bottom: int
    recovered: int


def find_loops(time: Array, force: Trace, slip: Trace) -> list[Loop]:
    """Every large fall of the force, with the slip going back, that is later nearly recovered."""
    dips = _dips(force)
    limits = [dip.fallen for dip in dips[1:]] + [len(time) - 1]
    negated = force.negated()
    return [
        _corners(time, force, negated, dip, limit)
        for dip, limit in zip(dips, limits, strict=False)
        if _is_unloading(force, slip, dip)
    ]


def _dips(force: Trace) -> list[_Dip]:
    values = force.smooth
    least_N = max(_LEAST_FALL_OF_F_MAX * values.max(), 10 * force.smooth_noise)
    dips: list[_Dip] = []
    start = rise_start = 0
    # Looking ahead in growing stretches keeps a record with thousands of cycles linear in time.
    reach = 4096
    while True:
        ahead = values[start : start + reach]
        highest = np.maximum.accumulate(ahead)
        fallen = first_true(highest - ahead > np.maximum(_LEAST_FALL_OF_TOP * highest, least_N))
        if fallen is not None:
            top_N = highest[fallen]
            climb = first_true(ahead[fallen:] >= top_N - (1 - _RECOVERY) * abs(top_N))
            if climb:
                top, bottom = (
                    int(ahead[:fallen].argmax()),
                    fallen + int(ahead[fallen : fallen + climb].argmin()),
                )
                if top_N > least_N:
                    dips.append(
                        _Dip(rise_start, start + top, start + fallen, start + bottom, start + fallen + climb)
                    )
                rise_start, start, reach = start + bottom, start + fallen + climb, 4096
                continue
        if start + reach >= len(values):
            return dips
        reach *= 4


def _on_fall(values: Array, dip: _Dip, share: float) -> int:
    """The first sample of the fall that has at most this share of its height left."""
    level = values[dip.bottom] + share * (values[dip.top] - values[dip.bottom])
    return dip.top + (first_true(values[dip.top : dip.bottom + 1] <= level) or 0)


def _is_unloading(force: Trace, slip: Trace, dip: _Dip) -> bool:
    """A crack drops the force at once, or while the slip moves on. A machine takes its time, and goes back."""
    early, late = _on_fall(force.smooth, dip, 0.7), _on_fall(force.smooth, dip, 0.1)
    raw_fall = force.raw[max(dip.top, early - force.window - 1) : late + force.window + 1]
    height_N = force.smooth[dip.top] - force.smooth[dip.bottom]
    if late - early < 1 or -np.diff(raw_fall).min() > 0.45 * height_N + 5 * force.noise:
        return False
    middle = (early + late + 1) // 2
    back_mm = slip.raw[early:middle].mean() - slip.raw[middle : late + 1].mean()
    return bool(back_mm > 3 * slip.noise * (4 / (late - early + 1)) ** 0.5)


def _corners(time: Array, force: Trace, negated: Trace, dip: _Dip, limit: int) -> Loop:
    values = force.smooth
    halfway = _on_fall(values, dip, 0.5)
    low_N, high_N = values[dip.bottom], values[dip.top]
    loading_end, unloading_start = _hold(time, force, dip.start, dip.top, dip.bottom, low_N)
    unloading_end, reloading_start = _hold(
        time, negated, min(unloading_start, halfway), dip.bottom, dip.recovered, -high_N
    )
    top_N = value_arriving_at(force.raw, loading_end, force.window)
    back = first_true(values[reloading_start : limit + 1] >= top_N - 1e-9 * abs(top_N))
    if back is None:
        back = int(values[reloading_start : limit + 1].argmax())
    return Loop(loading_end, unloading_start, unloading_end, reloading_start, reloading_start + back)


def _hold(time: Array, force: Trace, start: int, top: int, end: int, base_N: float) -> tuple[int, int]:
    """The ends of the hold around `top`, between a rising ramp after `start` and a falling one before `end`.

    Tilted by a part of a ramp's slope, the force has its maximum where that ramp meets the hold, whether the
    hold is level or relaxes.
    """
    values = force.smooth
    height_N = values[top] - base_N

    def rising_through(share: float) -> float:
        below = np.flatnonzero(values[start : top + 1] < base_N + share * height_N)
        return (
            crossing(values, base_N + share * height_N, start + int(below[-1]), top) or top
            if len(below)
            else start
        )

    def falling_through(share: float) -> float:
        found = crossing(-values[top : end + 1], -(base_N + share * height_N))
        return end if found is None else top + found

    def slope(first: float, last: float) -> float:
        ends = np.array([first, last])
        span = np.arange(int(first), min(int(last) + 2, len(time)))
        duration = np.diff(np.interp(ends, span, time[span]))[0]
        return float(np.diff(np.interp(ends, span, values[span]))[0] / duration) if duration > 0 else 0.0

    on_rise, on_fall = rising_through(0.7), falling_through(0.35)
    rise = slope(on_rise, rising_through(0.9))
    fall = slope(falling_through(0.6), on_fall)
    first, last = int(on_rise), min(end, int(on_fall) + 1)
    t, f = time[first : last + 1], values[first : last + 1]
    arrival, departure = f - 0.35 * rise * t, f - 0.6 * fall * t
    left = int(arrival[: top - first + 1].argmax())
    right = left + int(departure[left:].argmax())
    lasts = right - left >= max(3, 2 * force.window) and t[right] - t[left] > 0.05 * (t[-1] - t[0])
    # The rounded tip of a cycle is brief, and goes on rising for a good part of what seems its hold.
    held, climbing = t[right] - t[left], time[top] - t[left]
    is_tip = (
        0.2 * held <= climbing
        and held < 0.25 * (t[-1] - t[0])
        and values[top] - f[left] > max(0.08 * rise * climbing, 2 * force.smooth_noise)
    )
    if is_tip:
        tip = first + left + int(force.raw[first + left : first + max(right, top - first) + 1].argmax())
        return tip, tip
    if not lasts or slope(first + (left + 2 * right) / 3, first + right) <= 0.4 * fall:
        corner = _sharpen(time, force, first, f, top - first, 0, len(f) - 1)
        return corner, corner
    return (
        _sharpen(time, force, first, arrival, left, 0, (left + right) // 2),
        _sharpen(time, force, first, departure, right, (left + right) // 2, len(f) - 1),
    )


def _sharpen(time: Array, force: Trace, offset: int, tilted: Array, guess: int, low: int, high: int) -> int:
    """Among the samples that noise leaves in doubt, the one where two fitted curves meet best."""
    doubtful = low + np.flatnonzero(tilted[low : high + 1] >= tilted[guess] - 5 * force.smooth_noise)
    near = (max(low + 1, doubtful[0] - force.window // 2), min(high - 1, doubtful[-1] + force.window // 2))
    if near[1] <= near[0]:
        return offset + guess
    margin = max(8, 3 * (near[1] - near[0]))
    span = slice(offset + max(low, near[0] - margin), offset + min(high, near[1] + margin) + 1)
    x = (time[span] - time[offset + guess]) / (time[span][-1] - time[span][0])
    y = force.raw[span] - force.raw[offset + guess]
    if len(x) < 8:
        return offset + guess
    candidates = offset + np.unique(np.linspace(near[0], near[1], 41).round().astype(int))
    distance = x - x[candidates - span.start, None]
    before, after = np.minimum(distance, 0), np.maximum(distance, 0)
    design = np.stack([np.ones_like(distance), before, before**2, after, after**2], axis=1)
    moments = design @ y
    normal = design @ design.transpose(0, 2, 1) + 1e-12 * np.eye(5)
    explained = (np.linalg.solve(normal, moments[..., None])[..., 0] * moments).sum(axis=1)
    return int(candidates[explained.argmax()])
