"""Force and slips over a run of samples."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array

DIRECTIONS = ("global", "axial", "lateral")


@dataclass(frozen=True)
class Branch:
    """A direction that was not measured is absent; a slip is NaN once a gauge is lost."""

    force_N: Array
    slips_mm: dict[str, Array]

    def __getitem__(self, samples: slice | np.ndarray) -> "Branch":
        return Branch(self.force_N[samples], {name: slip[samples] for name, slip in self.slips_mm.items()})

    @property
    def w_global_mm(self) -> Array:
        return self.slips_mm["global"]
