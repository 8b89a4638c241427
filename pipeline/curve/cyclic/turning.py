"""Where the machine turned round. The slip says where, and the force confirms that it was no noise."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array, Indices
from pipeline.curve.cyclic.history import History
from pipeline.curve.limits import UNLOADING_SHARE
from pipeline.curve.signal import smooth

_NOISE_WIDTHS = 6
"""In standard deviations: a way back of the slip, or a change of the force, that noise does not explain."""
_LEAST_WAY_BACK = 0.01
"""Of the slip's range so far. Less is a gauge that settles."""
_LOADED_SHARE = 1 / 3
"""Of the highest force: under less, a joint neither cracks nor fails."""
_LEAST_FORCE_CHANGE = 0.02
"""Of the record's highest force. Less happens while a specimen is being mounted."""
_WEAK_FORCE_CHANGE = 0.1
"""Of the highest force so far. Friction and rattling make as much, so it confirms only a long way back."""
_LONG_WAY_BACK = 0.3
"""Of the slip's range so far."""
_FREE_WAY_BACK, _FREE_DURATION = 0.5, 0.1
"""After failure the force no longer answers. A turn then takes these shares of the range and of the way there."""
_SUDDEN_SHARE, _SUDDEN_STEPS = 0.5, 5
"""A crack or a leaping gauge makes half of its change in one step, of five times any step that led up to it."""
_STEPS_BEFORE = 200
"""How many of those steps are looked at."""
_QUICK_RATIO = 15
"""A way back this many times quicker than the way there is hum or a rattle."""
_RELEASED_SHARE = 0.5
"""Of the highest force so far. A long way back that changes it by this much counts, even if made at once."""
_WANTED_NOISE = 2e-4
"""Of the slip's range: smoothing further finds no more cycles."""
_SAMPLES_PER_WINDOW = 10
"""The shortest swing of the force keeps this many smoothing windows, so that its tip stays in place."""
_SWING_SHARE = 0.15
"""Of the force's range: the swings that tell how long a cycle takes."""
_SHORT_SWINGS = 0.1
"""The share of them that may be cracks, and shorter than any cycle."""
_WORTH_A_PASS = 0.02
"""Of the extremes: the wiggles that a pass must remove for another to follow."""


@dataclass(frozen=True)
class Tip:
    """The far end of a movement in one direction."""

    index: int
    sign: int
    turned: bool
    """False for the last one, where the record ends and the machine did not turn."""


def find_tips(history: History) -> list[Tip]:
    """The turning points in their order, and then the end of the last movement. Signs alternate."""
    search = _Search(history)
    slip = search.slip_mm
    tips: list[Tip] = []
    lowest = highest = 0
    sign = 0
    for index in _extremes(slip, search.least_way_mm).tolist():
        if slip[index] > slip[highest]:
            highest = index
            if sign > 0:
                lowest = index
        elif slip[index] < slip[lowest]:
            lowest = index
            if sign < 0:
                highest = index
        else:
            continue
        start = tips[-1].index if tips else 0
        if sign == 0:
            if index == highest and search.is_first_loading(lowest, index, 1):
                sign, lowest = 1, index
            elif index == lowest and search.is_first_loading(highest, index, -1):
                sign, highest = -1, index
        elif sign > 0 and search.is_way_back(start, highest, index, -1):
            tips.append(Tip(highest, 1, turned=True))
            sign, highest = -1, index
        elif sign < 0 and search.is_way_back(start, lowest, index, 1):
            tips.append(Tip(lowest, -1, turned=True))
            sign, lowest = 1, index
    if sign:
        tips.append(Tip(highest if sign > 0 else lowest, sign, turned=False))
    return [search.on_raw_slip(tip) for tip in tips]


class _Search:
    """The smoothed signals, and the tests that a movement must pass."""

    def __init__(self, history: History) -> None:
        self.history = history
        self.window = _smoothing_window(history)
        self.slip_mm = smooth(history.slip_mm, self.window)
        self.force_N = smooth(history.force_N, self.window)
        # Noise is seldom white, so a mean is credited with less than the square root of its samples.
        calming = self.window ** (1 / 3)
        self.least_way_mm = _NOISE_WIDTHS * history.slip_noise_mm / calming
        self.range_so_far_mm = np.maximum.accumulate(self.slip_mm) - np.minimum.accumulate(self.slip_mm)
        self.slip_sums_mm = np.append(0.0, np.cumsum(self.slip_mm))
        self.highest_so_far_N = np.maximum.accumulate(np.abs(self.force_N))
        self.least_change_N = max(
            _NOISE_WIDTHS * history.force_noise_N / calming, _LEAST_FORCE_CHANGE * self.highest_so_far_N[-1]
        )

    def is_first_loading(self, start: int, end: int, sign: int) -> bool:
        """The force grows with the slip. A preload that is taken off is no loading."""
        way_mm = sign * (self.slip_mm[end] - self.slip_mm[start])
        if way_mm <= self.least_way_mm:
            return False
        reached_N = float((sign * self.force_N[start : end + 1]).max())
        return bool(min(reached_N, reached_N - sign * self.force_N[start]) > self.least_change_N)

    def is_way_back(self, start: int, tip: int, end: int, sign: int) -> bool:
        """Whether the machine, having come from `start`, turned at `tip` and went on to `end`."""
        way_mm = sign * (self.slip_mm[end] - self.slip_mm[tip])
        range_mm = self.range_so_far_mm[tip]
        if way_mm <= max(self.least_way_mm, _LEAST_WAY_BACK * range_mm):
            return False
        if way_mm > max(_LONG_WAY_BACK * range_mm, 2 * self.least_way_mm):
            return self._confirms_long_way(start, tip, end, sign)
        return self._confirms_short_way(start, tip, end, sign)

    def _confirms_long_way(self, start: int, tip: int, end: int, sign: int) -> bool:
        # The joint may break on the way, so that the force at its end is that at its start.
        change_N = float((sign * (self.force_N[tip + 1 : end + 1] - self.force_N[tip])).max())
        unloads = self._unloads(tip, change_N)
        if unloads and change_N > _RELEASED_SHARE * self.highest_so_far_N[tip]:
            return True
        if not unloads and not self._moves_freely(start, tip, end, sign):
            return False
        leaps = _is_sudden(self.history.slip_mm, start, tip, end + self.window // 2)
        return not leaps and not self._is_quick(start, tip, end)

    def _confirms_short_way(self, start: int, tip: int, end: int, sign: int) -> bool:
        change_N = sign * (self.force_N[end] - self.force_N[tip])
        highest_N = self.highest_so_far_N[tip]
        if not self._unloads(tip, change_N) or change_N < _WEAK_FORCE_CHANGE * highest_N:
            return False
        is_loaded = -sign * self.force_N[tip] > _LOADED_SHARE * highest_N
        cracks = is_loaded and _is_sudden(self.history.force_N, start, tip, end + self.window // 2)
        return not cracks and not self._is_quick(start, tip, end)

    def _unloads(self, tip: int, change_N: float) -> bool:
        return bool(change_N > max(self.least_change_N, UNLOADING_SHARE * abs(self.force_N[tip])))

    def _moves_freely(self, start: int, tip: int, end: int, sign: int) -> bool:
        """The machine drives a joint that has failed, and the force does not answer."""
        highest_N = self.highest_so_far_N[tip]
        return bool(
            highest_N > _LOADED_SHARE * self.highest_so_far_N[-1]
            and sign * (self.force_N[end] - self.force_N[tip]) > -_WEAK_FORCE_CHANGE * highest_N
            and sign * (self.slip_mm[end] - self.slip_mm[tip]) > _FREE_WAY_BACK * self.range_so_far_mm[tip]
            and end - tip > _FREE_DURATION * (tip - start)
        )

    def _is_quick(self, start: int, tip: int, end: int) -> bool:
        """For a far longer time before the tip, the slip's mean was already within this way back."""
        first = tip - 2 * _QUICK_RATIO * (end - tip)
        if first < start:
            return False
        mean_mm = (self.slip_sums_mm[tip] - self.slip_sums_mm[first]) / (tip - first)
        return bool(abs(self.slip_mm[tip] - mean_mm) < abs(self.slip_mm[tip] - self.slip_mm[end]))

    def on_raw_slip(self, tip: Tip) -> Tip:
        first = max(0, tip.index - self.window // 2)
        near = tip.sign * self.history.slip_mm[first : tip.index + self.window // 2 + 1]
        return Tip(first + int(near.argmax()), tip.sign, tip.turned)


def _is_sudden(values: Array, start: int, tip: int, end: int) -> bool:
    """The change from `tip` to `end` is a leap, by the pace at which the signal came from `start`."""
    if tip == start:
        return False
    step = np.abs(np.diff(values[tip : end + 1])).max()
    if step < _SUDDEN_SHARE * np.ptp(values[tip : end + 1]):
        return False
    # An earlier crack is no measure of the machine's pace, so only steps towards the tip count.
    sign = np.sign(values[tip] - values[start])
    towards = sign * np.diff(values[max(start, tip - _STEPS_BEFORE) : tip + 1])
    return bool(step > _SUDDEN_STEPS * towards.max())


def _smoothing_window(history: History) -> int:
    """An odd number of samples: as many as the slip's noise needs, and as the shortest cycle allows."""
    wanted = (history.slip_noise_mm / (_WANTED_NOISE * np.ptp(history.slip_mm))) ** 2
    if wanted < 3:
        return 1
    swing_N = max(_SWING_SHARE * np.ptp(history.force_N), 2 * _NOISE_WIDTHS * history.force_noise_N)
    swings = _extremes(history.force_N, swing_N)
    large = np.abs(np.diff(history.force_N[swings])) >= swing_N
    if not large.any():
        return 1
    short_swing = np.quantile(np.diff(swings)[large], _SHORT_SWINGS, method="lower")
    return int(min(wanted, short_swing / _SAMPLES_PER_WINDOW)) | 1


def _extremes(values: Array, least: float) -> Indices:
    """The ends and the local extremes, without most wiggles under `least` that lie within larger movements."""
    steps = np.diff(values)
    moving = np.flatnonzero(steps)
    rising = steps[moving] > 0
    turns = moving[:-1][rising[1:] != rising[:-1]] + 1
    kept = np.concatenate([[0], turns, [len(values) - 1]])
    while len(kept) > 3:
        ways = np.abs(np.diff(values[kept]))
        inner = ways[1:-1]
        wiggles = np.flatnonzero((inner <= least) & (inner <= ways[:-2]) & (inner <= ways[2:])) + 1
        # Of equal neighbours, which a converter's steps make, every other one can go at once.
        run_starts = np.where(np.diff(wiggles, prepend=-2) > 1, wiggles, 0)
        wiggles = wiggles[(wiggles - np.maximum.accumulate(run_starts)) % 2 == 0]
        stays = np.ones(len(kept), dtype=bool)
        stays[wiggles] = stays[wiggles + 1] = False
        kept = kept[stays]
        # Stopping once a pass gains little keeps the time linear.
        if len(wiggles) <= _WORTH_A_PASS * len(kept):
            break
    return kept
