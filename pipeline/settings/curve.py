"""[rig], and the keys of [evaluation] that concern a single curve."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from pipeline.settings.section import Positive, Section, key


def _rising_pair(pair: list[float]) -> list[float]:
    if len(pair) != 2 or pair[0] >= pair[1]:
        raise ValueError("give a lower and a higher share of F_max, such as [0.10, 0.80]")
    return pair


Share = Annotated[float, Field(ge=0, le=1)]
Span = Annotated[float, Field(gt=0, le=1)]
ShareRange = Annotated[list[Share], AfterValidator(_rising_pair)]


class Rig(Section):
    """The six-gauge rig's geometry."""

    gauge_spacing_mm: Positive = key(55.0, "Distance a between the axial and the rotation gauges.")
    plate_arm_mm: Annotated[float, Field(ge=0)] = key(83.0, "Arm s from the screw to the lateral stop.")


class CurveRules(Section):
    """The keys of [evaluation] on which a single curve's results depend."""

    start_force_N: Annotated[float, Field(ge=0)] = key(300.0, "Where the first loading starts.")
    slip_limit_mm: Positive = key(15.0, "The slip up to which F_15 is taken.")
    ultimate_slip_limit_mm: Positive = key(30.0, "The most that w_u may be, after EN 12512.")
    loading_range: ShareRange = key([0.1, 0.4], "Shares of F_max for the secants and their regressions.")
    loading_span: Span = key(0.15, "Least regression window on first loading and reloading.")
    envelope_range: ShareRange = key([0.1, 0.8], "Shares of F_max searched on the envelope.")
    envelope_span: Span = key(0.35, "Least regression window on the envelope.")
    remove_grip_slip: bool = key(True, "Take the grips' initial slip out of tension tests.")

    @model_validator(mode="after")
    def _span_fits(self) -> Self:
        if self.envelope_span > self.envelope_range[1] - self.envelope_range[0] + 1e-12:
            raise ValueError("envelope_span is wider than envelope_range; lower the span or widen the range")
        return self
