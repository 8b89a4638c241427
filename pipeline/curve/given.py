"""What a curve's evaluation is told about its specimen."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CurveInputs:
    """A field is named as its input column."""

    gamma_deg: float | None = None
    l_e_mm: float | None = None
    d_mm: float | None = None
    f_est_N: float | None = None
