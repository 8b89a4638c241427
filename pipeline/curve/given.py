"""What a curve's evaluation is told about its specimen."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class CurveInputs:
    """A field is named as its input column."""

    kind: str | None = None
    gamma_deg: float | None = None
    l_e_mm: float | None = None
    d_mm: float | None = None
    f_est_N: float | None = None
    loading_protocol: str | None = None
    lower_bound: bool | None = None
    use_from_s: float | None = None
    use_to_s: float | None = None
    use_from_row: float | None = None
    use_to_row: float | None = None
    ignore_gauges: str | None = None
    force_offset_N: float | None = None
    use_loop: float | None = None
    window_from_N: float | None = None
    window_to_N: float | None = None
    accept_flags: str | None = None

    def without_corrections(self) -> "CurveInputs":
        return CurveInputs(self.kind, self.gamma_deg, self.l_e_mm, self.d_mm, self.f_est_N)

    @property
    def accepted_flags(self) -> list[str]:
        return flag_codes_in(self.accept_flags or "")


def flag_codes_in(text: str) -> list[str]:
    return re.findall(r"\w+", text.casefold())
