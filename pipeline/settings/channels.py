"""[channels]: which column of a log is what."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from pipeline.settings.section import Section, as_list, key


def _not_zero(factor: float) -> float:
    if factor == 0:
        raise ValueError("a factor of 0 would erase the channel; use -1 to turn it round")
    return factor


def _column_name(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError("give the column's name in quotes, or its number from 1")
    return value


ColumnName = Annotated[str | int, BeforeValidator(_column_name)]
ColumnNames = Annotated[list[ColumnName], BeforeValidator(as_list)]


class Channels(Section):
    """Which column is what. Needed only where the header does not say; lists are averaged."""

    time: ColumnName | None = key(None, "The time column: its name, or its number from 1.", "Zeit")
    force: ColumnNames = key([], "The force column.", "Kraft")
    force_sum: ColumnNames = key([], "Load cells that add up, in place of `force`.", ["F1", "F2"])
    displacement: ColumnNames = key([], "Gauges along the load, in place of the next three.", ["Weg"])
    axial: ColumnNames = key([], "Gauges along the screw, over it (r1).", ["WA1", "WA2"])
    lateral: ColumnNames = key([], "Gauges across the screw (r3).", ["WA3", "WA4"])
    rotation: ColumnNames = key([], "Gauges along the screw, beside it (r2).", ["WA5", "WA6"])
    moment: ColumnNames = key([], "The moment column of a bending test.", "M")
    angle: ColumnNames = key([], "The angle column of a bending test.", "phi")
    units: dict[str, str] = key(
        {}, "Units, where the file states none, or states V, mV/V or kg.", {"Kraft": "kN"}
    )
    scale: dict[str, Annotated[float, AfterValidator(_not_zero)]] = key(
        {},
        "Factors: a calibration, -1 to turn a gauge round, or 1 to confirm a sign that looks wrong.",
        {"WA3": -1},
    )
    decimal: Literal[".", ","] | None = key(None, "The decimal mark, where the numbers do not tell.", ",")

    @model_validator(mode="after")
    def _one_way_to_measure(self) -> Self:
        if self.displacement and (self.axial or self.lateral or self.rotation):
            raise ValueError("name either displacement, or axial, lateral and rotation, but not both")
        if self.force and self.force_sum:
            raise ValueError("name either force or force_sum, but not both")
        return self
