"""[evaluation], [fasteners] and [[fits]]: how series are summarised and held against models."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pipeline.inputs import DENSITY_LIMITS_KG_M3
from pipeline.settings.channels import Channels
from pipeline.settings.curve import CurveRules
from pipeline.settings.section import Names, Positive, Section, as_list, key

_LIGHTEST_KG_M3, _HEAVIEST_KG_M3 = DENSITY_LIMITS_KG_M3
AngleRuleName = Literal[
    "line", "ellipse", "de_bonis", "hankinson", "power_law", "hankinson_double_angle", "sine", "norris"
]


class Evaluation(CurveRules):
    """How curves and series are evaluated."""

    yield_variant: Literal["A", "B", "C"] = key("A", "Which yield moment the models take.")
    strength_formula: Literal["kind", "shear", "withdrawal", "embedment", "section", "head", "none"] = key(
        "kind",
        "F_max over π d l_ef (shear), d l_ef (withdrawal), d t (embedment), b t (section) or d_h² (head).",
    )
    reference_density_kg_m3: Annotated[float, Field(ge=_LIGHTEST_KG_M3, le=_HEAVIEST_KG_M3)] | None = key(
        None, "Also give each strength at this density.", 350
    )
    density_exponent: Annotated[float, Field(ge=0, le=3)] = key(
        0.8, "The exponent c of that correction, (ρ_ref/ρ_12)^c."
    )
    outlier_rule: Literal["lognormal", "normal", "none"] = key("lognormal", "The scale of the whiskers.")
    characteristic_rule: Literal["en14358", "din1052_draft", "student", "rank", "none"] = key(
        "en14358", "The rule for characteristic values."
    )
    lower_bounds: Literal["leave_out", "include"] = key(
        "leave_out", "With include, they enter the series' mean, which is then a lower bound itself."
    )
    exclude_when: dict[str, Annotated[list[str | int | float], BeforeValidator(as_list)]] = key(
        {}, "Exclusion by cause: a table column, and its values that exclude.", {"failure": ["in the grip"]}
    )
    extra_quantities: Names = key([], "More numeric columns to summarise per series.", ["k_s_N_per_mm"])

    def curve_rules(self) -> CurveRules:
        return CurveRules(**self.model_dump(include=set(CurveRules.model_fields)))


class Fastener(Section):
    """A fastener. A campaign's only fastener applies to all its specimens."""

    d_mm: Positive | None = key(None, "Outer diameter.", 8)
    core_mm: Positive | None = key(None, "Core diameter.", 5.2)
    pitch_mm: Positive | None = key(None, "Pitch of the thread.", 3.8)
    flank_deg: Annotated[float, Field(gt=0, lt=180)] | None = key(None, "Flank angle of the thread.", 40)
    f_tens_N: Positive | None = key(None, "Tensile capacity, where it was not tested.", 27000)
    m_y_Nmm: Positive | None = key(None, "Yield moment, where it was not tested.", 26000)
    channels: Channels = Field(default_factory=Channels)

    @model_validator(mode="after")
    def _core_is_inside(self) -> Self:
        if self.d_mm and self.core_mm and self.core_mm > self.d_mm:
            raise ValueError("core_mm is larger than d_mm; check both")
        return self


class AngleFit(Section):
    """Rules to fit to a quantity over an angle. Repeat the block for more."""

    rules: Annotated[list[AngleRuleName], BeforeValidator(as_list)] = key(..., "The rules.", ["hankinson"])
    quantity: str = key("f_max_N", "The column to fit.")
    angle: Literal["gamma_deg", "alpha_deg", "epsilon_deg"] = key("gamma_deg", "The angle's column.")
    by: Names = key([], "Columns whose values are fitted apart.", ["fastener"])
    on: Literal["tests", "series_means"] = key("tests", "Fit the single tests, or the series' means.")
