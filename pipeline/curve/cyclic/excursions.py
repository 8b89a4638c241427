"""Each movement out to a turning point, and its rank among those in its direction."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import first_true
from pipeline.curve.cyclic.history import History
from pipeline.curve.cyclic.turning import Tip

PRIMARY_GAIN = 0.05
"""A primary goes this much further than any excursion before it."""
REPEAT_TOLERANCE = 0.1
"""A repeat stays this close to its primary's amplitude."""
_GAIN_NOISE_WIDTHS = 3
"""In standard deviations of the slip's noise: by less, two tips cannot be told apart."""
_LEAST_AMPLITUDE = 0.02
"""Of the way that led to it. A one-sided test that overshoots its zero by less has no other side."""
_PEAK_SEARCH = 0.25
"""Of the way back. In a noisy slip, the force's peak may come a little after the slip's."""


@dataclass(frozen=True)
class Excursion:
    sign: int
    start: int
    tip: int
    peak: int
    """The sample of its highest force."""
    turned: bool
    amplitude_mm: float
    """The slip at its tip, positive in its own direction. A one-sided test's unloadings have none above 0."""
    highest_N: float
    """Likewise the force at its peak."""
    furthest_before_mm: float
    repeat: int | None
    """1 for a primary. None for a trailing one, and for one that stays on the other side."""


def find_excursions(history: History, tips: list[Tip]) -> list[Excursion]:
    slip_mm = history.slip_mm
    blur_mm = _GAIN_NOISE_WIDTHS * history.slip_noise_mm
    ranks = {1: _Ranks(blur_mm), -1: _Ranks(blur_mm)}
    excursions = []
    for number, tip in enumerate(tips):
        start = min(tips[number - 1].index, tip.index) if number else 0
        end = tips[number + 1].index if tip.turned else len(slip_mm) - 1
        amplitude_mm = tip.sign * float(slip_mm[tip.index])
        way_mm = abs(slip_mm[tip.index] - slip_mm[start])
        furthest_mm = ranks[tip.sign].furthest_mm
        peak = _peak(history, tip, start, max(end, tip.index), furthest_mm)
        repeat = None
        if amplitude_mm > max(blur_mm, _LEAST_AMPLITUDE * way_mm):
            repeat = ranks[tip.sign].add(amplitude_mm)
        highest_N = tip.sign * float(history.force_N[peak])
        excursions.append(
            Excursion(
                tip.sign, start, tip.index, peak, tip.turned, amplitude_mm, highest_N, furthest_mm, repeat
            )
        )
    return excursions


def is_repeat(amplitude_mm: float, primary_mm: float, blur_mm: float = 0.0) -> bool:
    return abs(amplitude_mm - primary_mm) <= max(REPEAT_TOLERANCE * abs(primary_mm), blur_mm)


class _Ranks:
    """Numbers the excursions of one direction."""

    def __init__(self, blur_mm: float) -> None:
        self.blur_mm = blur_mm
        self.furthest_mm = 0.0
        self.primary_mm = 0.0
        self.count = 0

    def add(self, amplitude_mm: float) -> int | None:
        gain_mm = amplitude_mm - self.furthest_mm
        leaps = gain_mm >= max(PRIMARY_GAIN * self.furthest_mm, self.blur_mm) * (1 - 1e-9)
        repeats = is_repeat(amplitude_mm, self.primary_mm, self.blur_mm)
        self.furthest_mm = max(self.furthest_mm, amplitude_mm)
        # Amplitudes that grow by small gains outgrow their step too.
        if leaps or (amplitude_mm > self.primary_mm and not repeats):
            self.primary_mm, self.count = amplitude_mm, 1
            return 1
        if repeats:
            self.count += 1
            return self.count
        return None


def _peak(history: History, tip: Tip, start: int, end: int, furthest_before_mm: float) -> int:
    """The first sample of the highest force on the way out."""
    back_mm = tip.sign * (history.slip_mm[tip.index] - history.slip_mm[tip.index : end + 1])
    left = first_true(back_mm > _PEAK_SEARCH * back_mm[-1]) if tip.turned else None
    stop = tip.index + max(1, left or 0)
    force_N = tip.sign * history.force_N[start:stop]
    highest = start + np.flatnonzero(force_N == force_N.max())
    slip_mm = tip.sign * history.slip_mm[highest]
    # A joint that yields at one exact force gets there ever earlier, and its envelope would never advance.
    return int(highest[0] if slip_mm[0] > furthest_before_mm else highest[slip_mm.argmax()])
