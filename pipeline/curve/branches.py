"""A test's samples, and the branches on which stiffness is measured."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array
from pipeline.curve.loops import Loop
from pipeline.curve.signal import value_arriving_at

DIRECTIONS = ("global", "axial", "lateral")
PHASES = ("first_loading", "upper_hold", "unloading", "lower_hold", "reloading", "to_failure", "post_peak")


@dataclass(frozen=True)
class Branch:
    """Force and slips. A direction that was not measured is absent; a slip is NaN once its gauges ran out."""

    force_N: Array
    slips_mm: dict[str, Array]

    def __getitem__(self, samples: slice | np.ndarray) -> "Branch":
        return Branch(self.force_N[samples], {name: slip[samples] for name, slip in self.slips_mm.items()})

    @property
    def w_global_mm(self) -> Array:
        return self.slips_mm["global"]


def envelope(whole: Branch, loops: list[Loop], peak: int, averaged: int) -> tuple[Branch, int]:
    """The record with its loops cut out, and the peak's index in it.

    The slip gained in an upper hold is taken off the later samples: creep would otherwise leave a step that
    drives the best window into the plastic range. `averaged` samples at each end keep noise out of that gain.
    """
    if not loops:
        return whole, peak
    keep = np.ones(len(whole.force_N), dtype=bool)
    for loop in loops:
        keep[loop.loading_end + 1 : loop.reloading_end] = False
    slips = {}
    for direction, slip in whole.slips_mm.items():
        gains = np.zeros(len(slip))
        for loop in (loop for loop in loops if loop.unloading_start > loop.loading_end):
            samples = min(averaged, (loop.unloading_start - loop.loading_end) // 3)
            gain = value_arriving_at(slip, loop.unloading_start, samples) - value_arriving_at(
                slip, loop.loading_end, samples
            )
            gains[loop.loading_end + 1] += gain
        slips[direction] = slip - np.cumsum(gains)
    return Branch(whole.force_N, slips)[keep], int(keep[: peak + 1].sum()) - 1


def phases(samples: int, loop: Loop | None, peak: int) -> np.ndarray:
    """Each sample's index into PHASES."""
    codes = np.full(samples, PHASES.index("post_peak"), dtype=np.int8)
    codes[: peak + 1] = PHASES.index("to_failure" if loop else "first_loading")
    if loop:
        ends = (
            loop.loading_end,
            loop.unloading_start,
            loop.unloading_end,
            loop.reloading_start,
            loop.reloading_end,
        )
        for code in reversed(range(len(ends))):
            codes[: ends[code] + 1] = code
    return codes
