"""The envelopes of the primaries and of their repeats, after ASTM E2126 and EN 12512."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array, Indices, first_true
from pipeline.curve.cyclic.cycles import Pair
from pipeline.curve.cyclic.excursions import PRIMARY_GAIN, Excursion
from pipeline.curve.cyclic.history import History

DIRECTIONS = {1: "positive", -1: "negative"}
REPEATS = (1, 2, 3)
PUSH_FACTOR = 2
"""A final push goes this many times as far as any other excursion in its direction, or never comes back."""
_COMES_BACK_SHARE = 0.5
"""Of its amplitude. An unloading after the last excursion takes back less."""
_UNLOADED_SHARE = 0.05
"""Of F_max."""
_FREE_RETURN, _RETURN_WIDTHS = 0.1, 6
"""Of its amplitude, and of the slip's noise: once unloaded, a joint creeps back by less."""
_ALIKE_SHARE = 0.5
"""Both directions have loaded the joint alike if the lesser has this share of the other's force and slip."""
_MOST_PUSH_POINTS = 2000


@dataclass(frozen=True)
class Envelope:
    """From the origin, in absolute values."""

    direction: str
    repeat: int
    slip_mm: Array
    force_N: Array


def find_envelopes(
    history: History, excursions: list[Excursion], pairs: list[Pair], loaded_signs: list[int]
) -> list[Envelope]:
    envelopes = []
    for sign in loaded_signs:
        own = [each for each in excursions if each.sign == sign]
        for repeat in REPEATS:
            if repeat == 1:
                samples = _first_envelope(history, own)
            else:
                samples = [each.peak for each in own if each.repeat == repeat and each.turned]
            slip_mm, force_N = sign * history.slip_mm[samples], sign * history.force_N[samples]
            envelopes.append(_from_origin(DIRECTIONS[sign], repeat, slip_mm, force_N))
    if len(loaded_signs) == 2 and _loaded_alike(excursions):
        envelopes += [_average(history, pairs, repeat) for repeat in REPEATS]
    return [envelope for envelope in envelopes if len(envelope.slip_mm) > 1]


def _from_origin(direction: str, repeat: int, slip_mm: Array, force_N: Array) -> Envelope:
    """A point whose slip is less than one before it is dropped."""
    slip_mm, force_N = np.append(0.0, slip_mm), np.append(0.0, force_N)
    onward = slip_mm >= np.maximum.accumulate(slip_mm)
    # A broken joint's load cell may read a little below zero.
    return Envelope(direction, repeat, slip_mm[onward], np.maximum(force_N[onward], 0.0))


def _first_envelope(history: History, own: list[Excursion]) -> list[int]:
    """The samples of one direction's envelope."""
    primaries = [each for each in own if each.repeat == 1]
    samples = [each.peak for each in primaries]
    if not primaries or not _is_final_push(history, primaries[-1], own):
        return samples
    push = primaries[-1]
    slip_mm = push.sign * history.slip_mm[push.start : push.tip + 1]
    joins = first_true(slip_mm >= (1 + PRIMARY_GAIN) * push.furthest_before_mm)
    if joins is None:
        return samples
    # The reloading before it joins is no part of the envelope, unless the joint's highest force lies there.
    holds_f_max = all(push.highest_N > each.highest_N for each in primaries[:-1])
    if not (holds_f_max and push.peak < push.start + joins):
        samples.pop()
    onward = np.flatnonzero(slip_mm[joins:] >= np.maximum.accumulate(slip_mm[joins:])) + push.start + joins
    if push.start + joins <= push.peak and push.peak not in onward:
        # Noise in the slip must not cost the peak: the samples that ran ahead of it go instead.
        ahead = push.sign * (history.slip_mm[onward] - history.slip_mm[push.peak]) > 0
        earlier = onward[(onward < push.peak) & ~ahead]
        onward = np.concatenate([earlier, [push.peak], onward[onward > push.peak]])
    return samples + _thinned(onward, history.force_N).tolist()


def _is_final_push(history: History, last: Excursion, own: list[Excursion]) -> bool:
    others_mm = [each.amplitude_mm for each in own if each is not last]
    if last.amplitude_mm >= PUSH_FACTOR * max(others_mm, default=0.0):
        return True
    return last is own[-1] and not _comes_back(history, last)


def _comes_back(history: History, last: Excursion) -> bool:
    """The machine does more than unload the joint. The record may end anywhere on that way back."""
    slip_mm, force_N = last.sign * history.slip_mm[last.tip :], last.sign * history.force_N[last.tip :]
    if slip_mm.min() <= _COMES_BACK_SHARE * last.amplitude_mm:
        return True
    unloaded = first_true(force_N <= _UNLOADED_SHARE * np.abs(history.force_N).max())
    if unloaded is None:
        return False
    least_mm = max(_FREE_RETURN * last.amplitude_mm, _RETURN_WIDTHS * history.slip_noise_mm)
    # A joint that breaks springs back in the same instant, which is over once the force is gone.
    return bool(slip_mm[unloaded] - slip_mm[unloaded:].min() > least_mm)


def _thinned(samples: Indices, force_N: Array) -> Indices:
    """Of a densely sampled push, the ends and each short stretch's highest and lowest force."""
    if len(samples) <= _MOST_PUSH_POINTS:
        return samples
    kept = [samples[0], samples[-1]]
    for stretch in np.array_split(samples, _MOST_PUSH_POINTS // 2):
        kept += [stretch[force_N[stretch].argmin()], stretch[force_N[stretch].argmax()]]
    return np.unique(kept)


def _alike(one: float, other: float) -> bool:
    return min(one, other) >= _ALIKE_SHARE * max(one, other)


def _loaded_alike(excursions: list[Excursion]) -> bool:
    sides = [[each for each in excursions if each.sign == sign] for sign in DIRECTIONS]
    forces_N = [max(each.highest_N for each in side) for side in sides]
    slips_mm = [max(each.amplitude_mm for each in side) for side in sides]
    return _alike(*forces_N) and _alike(*slips_mm)


def _average(history: History, pairs: list[Pair], repeat: int) -> Envelope:
    """The mean slip and the mean force of each cycle's two points."""
    slips_mm, forces_N = [], []
    for pair in pairs:
        out, back = pair.out, pair.back
        if pair.repeat != repeat or out is None or back is None:
            continue
        if not _alike(out.amplitude_mm, back.amplitude_mm) or (not back.turned and back.repeat != repeat):
            continue
        slips_mm.append((out.sign * history.slip_mm[out.peak] + back.sign * history.slip_mm[back.peak]) / 2)
        forces_N.append((out.highest_N + back.highest_N) / 2)
    return _from_origin("average", repeat, np.array(slips_mm), np.array(forces_N))
