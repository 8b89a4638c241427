"""A record's stretches, and the name of each sample's."""

from dataclasses import dataclass, field

import numpy as np

from pipeline.curve.stretches.loops import Loop

PHASES = (
    "first_loading",
    "upper_hold",
    "unloading",
    "lower_hold",
    "reloading",
    "to_failure",
    "post_peak",
    "idle",
    "seating",
    "tail",
    "cycles",
)


@dataclass(frozen=True)
class Stretches:
    """Sample indices. What lies before `start` is idle, and what lies after `end` is the tail."""

    start: int
    loading_start: int
    """After any seating cycle."""
    peak: int
    end: int
    fractured: bool = False
    cyclic: bool = False
    unloadings: list[Loop] = field(default_factory=list)
    """All of them, seating cycles too."""
    loop: Loop | None = None

    @property
    def test(self) -> slice:
        return slice(self.start, self.end + 1)

    @property
    def loading_end(self) -> int:
        return self.loop.loading_end if self.loop else self.peak

    @property
    def after_seating(self) -> list[Loop]:
        return [each for each in self.unloadings if each.loading_end >= self.loading_start]

    def phases(self, samples: int) -> np.ndarray:
        """Each sample's index into PHASES."""
        last_samples = {"idle": self.start - 1}
        if self.cyclic:
            last_samples["cycles"] = self.end
        else:
            last_samples |= {"seating": self.loading_start - 1, "first_loading": self.loading_end}
            if self.loop:
                last_samples |= {
                    "upper_hold": self.loop.unloading_start,
                    "unloading": self.loop.unloading_end,
                    "lower_hold": self.loop.reloading_start,
                    "reloading": self.loop.reloading_end,
                    "to_failure": self.peak,
                }
            last_samples["post_peak"] = self.end
        codes = np.full(samples, PHASES.index("tail"), dtype=np.int8)
        for phase, last in reversed(last_samples.items()):
            codes[: last + 1] = PHASES.index(phase)
        return codes
