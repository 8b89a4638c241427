"""What campaign.toml may hold. The descriptions become the reference page and the commented template."""

import codecs
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from pipeline.inputs import parse_inputs


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _rising_pair(pair: list[float]) -> list[float]:
    if len(pair) != 2 or pair[0] >= pair[1]:
        raise ValueError("give a lower and a higher share of F_max, such as [0.10, 0.80]")
    return pair


def _not_zero(factor: float) -> float:
    if factor == 0:
        raise ValueError("a factor of 0 would erase the channel; use -1 to turn it round")
    return factor


def _known_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except LookupError:
        raise ValueError('name a code page, such as "cp1250"') from None
    return codecs.lookup(name).name


def _column_name(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError("give the column's name in quotes, or its number from 1")
    return value


ColumnName = Annotated[str | int, BeforeValidator(_column_name)]
ColumnNames = Annotated[list[ColumnName], BeforeValidator(_as_list)]
Names = Annotated[list[str], BeforeValidator(_as_list)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Span = Annotated[float, Field(gt=0, le=1)]
ShareRange = Annotated[list[Share], AfterValidator(_rising_pair)]
Inputs = Annotated[dict[str, Any], AfterValidator(parse_inputs)]
AngleRuleName = Literal[
    "line", "ellipse", "de_bonis", "hankinson", "power_law", "hankinson_double_angle", "sine", "norris"
]


def _key(default: Any, description: str, example: Any = None) -> Any:
    return Field(default, description=description, examples=None if example is None else [example])


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True)


class Channels(Section):
    """Which column is what. Needed only where the header does not say; lists are averaged."""

    time: ColumnName | None = _key(None, "The time column: its name, or its number from 1.", "Zeit")
    force: ColumnNames = _key([], "The force column.", "Kraft")
    displacement: ColumnNames = _key([], "Gauges along the load, in place of the next three.", ["Weg"])
    axial: ColumnNames = _key([], "Gauges along the screw, over it (r1).", ["WA1", "WA2"])
    lateral: ColumnNames = _key([], "Gauges across the screw (r3).", ["WA3", "WA4"])
    rotation: ColumnNames = _key([], "Gauges along the screw, beside it (r2).", ["WA5", "WA6"])
    moment: ColumnNames = _key([], "The moment column of a bending test.", "M")
    angle: ColumnNames = _key([], "The angle column of a bending test.", "phi")
    units: dict[str, str] = _key({}, "Units, where the file states none.", {"Kraft": "kN"})
    scale: dict[str, Annotated[float, AfterValidator(_not_zero)]] = _key(
        {}, "Factors: -1 turns a gauge round, and 1 confirms a sign that looks wrong.", {"WA3": -1}
    )
    decimal: Literal[".", ","] | None = _key(None, "The decimal mark, where the numbers do not tell.", ",")

    @model_validator(mode="after")
    def _one_way_to_measure(self) -> Self:
        if self.displacement and (self.axial or self.lateral or self.rotation):
            raise ValueError("name either displacement, or axial, lateral and rotation, but not both")
        return self


class Rig(Section):
    """The six-gauge rig's geometry."""

    gauge_spacing_mm: Positive = _key(55.0, "Distance a between the axial and the rotation gauges.")
    plate_arm_mm: Annotated[float, Field(ge=0)] = _key(83.0, "Arm s from the screw to the lateral stop.")


class CurveRules(Section):
    """The keys of [evaluation] on which a single curve's results depend."""

    start_force_N: Annotated[float, Field(ge=0)] = _key(300.0, "Where the first loading starts.")
    slip_limit_mm: Positive = _key(15.0, "The slip up to which F_15 is taken.")
    loading_range: ShareRange = _key([0.1, 0.4], "Shares of F_max for the secants and their regressions.")
    loading_span: Span = _key(0.15, "Least regression window on first loading and reloading.")
    envelope_range: ShareRange = _key([0.1, 0.8], "Shares of F_max searched on the envelope.")
    envelope_span: Span = _key(0.35, "Least regression window on the envelope.")
    remove_grip_slip: bool = _key(True, "Take the grips' initial slip out of tension tests.")

    @model_validator(mode="after")
    def _span_fits(self) -> Self:
        if self.envelope_span > self.envelope_range[1] - self.envelope_range[0] + 1e-12:
            raise ValueError("envelope_span is wider than envelope_range; lower the span or widen the range")
        return self


class Evaluation(CurveRules):
    """How curves and series are evaluated."""

    yield_variant: Literal["A", "B", "C"] = _key("A", "Which yield moment the models take.")
    strength_formula: Literal["kind", "shear", "withdrawal", "embedment", "section", "none"] = _key(
        "kind", "F_max over π d l_ef (shear), d l_ef (withdrawal), d t (embedment) or b t (section)."
    )
    outlier_rule: Literal["lognormal", "normal", "none"] = _key("lognormal", "The scale of the whiskers.")
    characteristic_rule: Literal["en14358", "din1052_draft", "student", "rank", "none"] = _key(
        "en14358", "The rule for characteristic values."
    )
    lower_bounds: Literal["leave_out", "include"] = _key(
        "leave_out", "With include, they enter the series' mean, which is then a lower bound itself."
    )
    exclude_when: dict[str, Annotated[list[str | int | float], BeforeValidator(_as_list)]] = _key(
        {}, "Exclusion by cause: a table column, and its values that exclude.", {"failure": ["in the grip"]}
    )
    extra_quantities: Names = _key([], "More numeric columns to summarise per series.", ["k_s_N_per_mm"])

    def curve_rules(self) -> CurveRules:
        return CurveRules(**self.model_dump(include=set(CurveRules.model_fields)))


class Fastener(Section):
    """A fastener. A campaign's only fastener applies to all its specimens."""

    d_mm: Positive | None = _key(None, "Outer diameter.", 8)
    core_mm: Positive | None = _key(None, "Core diameter.", 5.2)
    pitch_mm: Positive | None = _key(None, "Pitch of the thread.", 3.8)
    flank_deg: Annotated[float, Field(gt=0, lt=180)] | None = _key(None, "Flank angle of the thread.", 40)
    f_tens_N: Positive | None = _key(None, "Tensile capacity, where it was not tested.", 27000)
    m_y_Nmm: Positive | None = _key(None, "Yield moment, where it was not tested.", 26000)
    channels: Channels = Field(default_factory=Channels)

    @model_validator(mode="after")
    def _core_is_inside(self) -> Self:
        if self.d_mm and self.core_mm and self.core_mm > self.d_mm:
            raise ValueError("core_mm is larger than d_mm; check both")
        return self


class AngleFit(Section):
    """Rules to fit to a quantity over an angle. Repeat the block for more."""

    rules: Annotated[list[AngleRuleName], BeforeValidator(_as_list)] = _key(..., "The rules.", ["hankinson"])
    quantity: str = _key("f_max_N", "The column to fit.")
    angle: Literal["gamma_deg", "alpha_deg", "epsilon_deg"] = _key("gamma_deg", "The angle's column.")
    by: Names = _key([], "Columns whose values are fitted apart.", ["fastener"])
    on: Literal["tests", "series_means"] = _key("tests", "Fit the single tests, or the series' means.")


class SeriesSettings(Section):
    """The four sections that a series may override."""

    specimen: Inputs = {}
    channels: Channels = Field(default_factory=Channels)
    rig: Rig = Field(default_factory=Rig)
    evaluation: Evaluation = Field(default_factory=Evaluation)


class Settings(SeriesSettings):
    """About the campaign."""

    title: str | None = _key(None, "The report's title.", "Screws under combined load")
    credit: str | None = _key(None, "Who made these tests.", "Our laboratory, 2026")
    description: str | None = _key(None, "A paragraph under the report's title.", "What was tested, and why.")
    simulated: bool = _key(False, "Label every page and result as simulated.")
    ignore: Names = _key([], "Files that are not logs.", ["trials/**"])
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = _key(
        None, "The code page of files that are not Unicode, where it is misjudged.", "cp1250"
    )
    model_groups: Names = _key([], "More columns by which to compare tests with models.", ["fastener"])
    series: dict[str, SeriesSettings] = {}
    fasteners: dict[str, Fastener] = {}
    fits: list[AngleFit] = []
