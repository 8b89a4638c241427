"""Excursions paired into cycles, with their steps, energy, damping and loss of strength."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pipeline.arrays import Array
from pipeline.curve.cyclic.excursions import PRIMARY_GAIN, Excursion, is_repeat
from pipeline.curve.cyclic.history import History
from pipeline.curve.cyclic.results import Cycle
from pipeline.curve.signal import at, crossing

_LEAST_NEW_CYCLE = 0.25
"""Of the amplitude before: a last movement that gets less far is only the return to zero."""
_CLOSED_SHARE = 0.1
"""Of a cycle's range: this near to where it began, a loop counts as closed."""
_TIP_WIDTHS = 6
"""In standard deviations of the slip's noise: readings of one and the same slip."""
_LEAST_FORCE_WIDTHS = 3
"""In standard deviations of the force's noise. Nothing is divided by a lower force."""


@dataclass(frozen=True)
class Pair:
    """A cycle's excursions in their order. The first cycle may lack the one, and the last the other."""

    out: Excursion | None
    back: Excursion | None
    step: int
    repeat: int | None

    @property
    def excursions(self) -> list[Excursion]:
        return [each for each in (self.out, self.back) if each is not None]

    def towards(self, sign: int) -> Excursion | None:
        return next((each for each in self.excursions if each.sign == sign), None)


def pair_up(excursions: list[Excursion]) -> list[Pair]:
    """The cycles, each with its step and its number in it."""
    halves: list[Excursion | None] = list(excursions)
    if not _first_one_leads(excursions):
        halves.insert(0, None)
    if len(halves) % 2 and len(excursions) > 2 and _only_returns(*excursions[-3:]):
        halves.pop()
    if len(halves) % 2:
        halves.append(None)
    pairs: list[Pair] = []
    step = count = 0
    primary: Excursion | None = None
    for out, back in zip(halves[::2], halves[1::2], strict=True):
        pair = Pair(out, back, step, repeat=None)
        larger = max(pair.excursions, key=lambda each: each.amplitude_mm)
        if primary is None or _opens_step(pair.excursions, larger):
            step += 1
            primary, count = larger, 1
            pair = replace(pair, step=step, repeat=count)
        elif _repeats(pair.towards(primary.sign), primary):
            count += 1
            pair = replace(pair, repeat=count)
        pairs.append(pair)
    return pairs


def _repeats(excursion: Excursion | None, primary: Excursion) -> bool:
    if excursion is None:
        return False
    # An excursion's own number allows for the slip's noise.
    return excursion.repeat is not None or is_repeat(excursion.amplitude_mm, primary.amplitude_mm)


def _first_one_leads(excursions: list[Excursion]) -> bool:
    """A step opens in the same direction each time. A record may begin with the other, or with a twitch."""
    first = excursions[0].sign
    votes = 0
    for one, other in pairwise(excursions):
        if one.repeat == 1 and other.repeat == 1:
            votes += 1 if one.sign == first else -1
    ranked = [each.sign for each in excursions[1:] if each.repeat is not None]
    if len(ranked) > 1 and first not in ranked:
        return False
    # The first excursion keeps the lead against a single vote.
    return votes >= -1


def _only_returns(earlier: Excursion, before: Excursion, last: Excursion) -> bool:
    begin_mm = max(0.0, -before.amplitude_mm)
    return last.amplitude_mm - begin_mm < _LEAST_NEW_CYCLE * (earlier.amplitude_mm - begin_mm)


def _opens_step(excursions: list[Excursion], larger: Excursion) -> bool:
    """The short side of a lopsided cycle wavers, so its gain is measured by the long side's amplitude."""
    if larger.repeat == 1:
        return True
    for each in excursions:
        gain_mm = each.amplitude_mm - each.furthest_before_mm
        if each.repeat == 1 and gain_mm >= PRIMARY_GAIN * larger.furthest_before_mm:
            return True
    return False


def work_so_far(history: History) -> Array:
    """The signed ∫F dw up to each sample, by the trapezoidal rule."""
    force_N = history.force_N
    return np.concatenate([[0.0], np.cumsum((force_N[1:] + force_N[:-1]) / 2 * np.diff(history.slip_mm))])


def measure_cycles(history: History, pairs: list[Pair], loaded_signs: list[int]) -> list[Cycle]:
    """The cycles share out the whole record, so that their energies add up to the test's."""
    work_Nmm = work_so_far(history)
    last = len(work_Nmm) - 1
    borders = [0.0, *(_start(history, pair) for pair in pairs[1:]), float(last)]
    sums_Nmm = [_work_at(history, work_Nmm, border) for border in borders]
    cycles = []
    primary = pairs[0]
    for number, pair in enumerate(pairs):
        if pair.repeat == 1:
            primary = pair
        energy_Nmm = sums_Nmm[number + 1] - sums_Nmm[number]
        finished = pair is not pairs[-1] or _closes(history, pair, borders[number])
        positive, negative = pair.towards(1), pair.towards(-1)
        losses = {sign: _loss(history, pair, primary, sign) for sign in loaded_signs}
        cycles.append(
            Cycle(
                cycle=number + 1,
                step=pair.step,
                repeat=pair.repeat,
                w_positive_mm=positive.amplitude_mm if positive else None,
                w_negative_mm=-negative.amplitude_mm if negative else None,
                f_positive_N=positive.highest_N if positive else None,
                f_negative_N=-negative.highest_N if negative else None,
                energy_Nmm=energy_Nmm,
                cumulative_energy_Nmm=sums_Nmm[number + 1],
                damping=_damping(history, pair, energy_Nmm) if finished else None,
                loss_positive=losses.get(1),
                loss_negative=losses.get(-1),
                finished=finished,
            )
        )
    return cycles


def _start(history: History, pair: Pair) -> float:
    """Where the slip passes zero on its way out, or the turning point before if it never got back to zero."""
    out = pair.out
    assert out is not None
    passed = crossing(out.sign * history.slip_mm[out.start : out.tip + 1], 0.0)
    return out.start + (passed or 0.0)


def _work_at(history: History, work_Nmm: Array, position: float) -> float:
    index = int(position)
    mean_N = (history.force_N[index] + at(history.force_N, position)) / 2
    return float(work_Nmm[index] + mean_N * (at(history.slip_mm, position) - history.slip_mm[index]))


def _closes(history: History, pair: Pair, start: float) -> bool:
    """Whether the record's last cycle gets back to the slip at which it began, or a one-sided one to the force."""
    out, back = pair.out, pair.back
    if out is None or back is None:
        return False
    range_mm = out.amplitude_mm + back.amplitude_mm
    if back.amplitude_mm > _CLOSED_SHARE * range_mm:
        reached_mm = (out.sign * history.slip_mm[back.tip :]).max()
        return bool(back.turned and reached_mm > -_CLOSED_SHARE * range_mm)
    open_mm = out.sign * (history.slip_mm[back.tip] - at(history.slip_mm, start))
    open_N = out.sign * (history.force_N[back.tip] - at(history.force_N, start))
    one_sided = out.sign * history.force_N[out.start] > -_CLOSED_SHARE * out.highest_N
    return bool(open_mm < _CLOSED_SHARE * range_mm or (one_sided and open_N < _CLOSED_SHARE * out.highest_N))


def _damping(history: History, pair: Pair, energy_Nmm: float) -> float | None:
    """E/(2π (E_p⁺ + E_p⁻)), with E_p = F w/2 at each turning point."""
    if pair.out is None or pair.back is None:
        return None
    force_N = np.array([_force_at_turn(history, each) for each in pair.excursions])
    slip_mm = history.slip_mm[[pair.out.tip, pair.back.tip]]
    potential_Nmm = float(force_N @ slip_mm) / 2
    if potential_Nmm <= _LEAST_FORCE_WIDTHS * history.force_noise_N * np.abs(slip_mm).sum() / 2:
        return None
    return energy_Nmm / (2 * math.pi * potential_Nmm)


def _force_at_turn(history: History, excursion: Excursion) -> float:
    """The highest where the slip is at its tip, within its noise. In a hold, the furthest sample is any one."""
    way = slice(excursion.start, max(excursion.tip, excursion.peak) + 1)
    short_mm = excursion.amplitude_mm - excursion.sign * history.slip_mm[way]
    at_tip_N = history.force_N[way][short_mm <= _TIP_WIDTHS * history.slip_noise_mm]
    return float(at_tip_N.max() if excursion.sign > 0 else at_tip_N.min())


def _loss(history: History, pair: Pair, primary: Pair, sign: int) -> float | None:
    """1 − F/F_primary, for a repeat that went as far as its primary in this direction."""
    again, first = pair.towards(sign), primary.towards(sign)
    if pair.repeat in (None, 1) or again is None or first is None or not _repeats(again, first):
        return None
    if first.amplitude_mm <= 0 or first.highest_N <= _LEAST_FORCE_WIDTHS * history.force_noise_N:
        return None
    return 1 - again.highest_N / first.highest_N
