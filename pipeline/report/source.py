"""A campaign's results as the sections need them, and the figures that they ask for."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from pipeline.arrays import Row
from pipeline.files import safe_name
from pipeline.report.blocks import Picture, link
from pipeline.report.drawing import Drawing
from pipeline.report.text import column_named, literal, with_unit
from pipeline.results.loading import Results
from pipeline.results.parquet import records

GEOMETRY = ("l_e_mm", "gamma_deg", "epsilon_deg")
_KINDS = {
    "screw": "Screws",
    "nail": "Nails",
    "withdrawal": "Withdrawal tests",
    "embedment": "Embedment tests",
    "shear_joint": "Shear joints",
    "joist_joint": "Joist joints",
    "glued_rod": "Glued-in rods",
    "finger_joint": "Finger joints",
    "head_pull_through": "Head pull-through tests",
}
_STRENGTHS = {
    "screw": "Shear strength",
    "withdrawal": "Withdrawal parameter",
    "embedment": "Embedment strength",
    "glued_rod": "Bond strength",
    "finger_joint": "Tensile strength",
    "head_pull_through": "Head pull-through parameter",
}
_STIFFNESSES = ("k_ser_N_per_mm", "k_eeep_positive_N_per_mm", "k_axial_N_per_mm", "k_lateral_N_per_mm")
"""A series is presented by the first of these that it has."""
_BARE_NAME_LENGTH = 4


def sheet_path(specimen_id: str, suffix: str) -> str:
    return f"sheets/{safe_name(specimen_id)}.{suffix}"


def series_path(name: str) -> str:
    return f"series/{safe_name(name)}.html"


def stated(column: str, value: float) -> str:
    """Such as `γ = 30°`."""
    return f"{column_named(column).label} = {with_unit(value, column)}"


class Kind:
    """The specimens of one kind. Their strengths mean the same, so they may share an axis."""

    def __init__(self, name: str, specimens: pd.DataFrame) -> None:
        self.name, self.specimens = name, specimens
        self.title = _KINDS.get(name, "Tests")
        preferred = "f_15_N" if name == "screw" else "strength_N_per_mm2"
        is_measured = name in _STRENGTHS and specimens[preferred].notna().any()
        self.capacity = preferred if is_measured else "f_max_N"

    def label(self, quantity: str) -> str:
        is_strength = quantity == "strength_N_per_mm2"
        return _STRENGTHS.get(self.name, "Strength") if is_strength else column_named(quantity).label

    def heading(self, quantity: str) -> str:
        unit = column_named(quantity).unit
        return f"{self.label(quantity)} [{unit}]" if unit else self.label(quantity)

    @cached_property
    def geometry(self) -> dict[str, dict[str, float]]:
        """For each series, the measures that it has one value of and in which the series differ."""
        by_series = self.specimens.groupby("series", sort=False)[list(GEOMETRY)]
        shared = by_series.first().where(by_series.nunique() == 1)
        varying = shared.loc[:, shared.nunique() > 1]
        return {
            str(name): {column: value for column, value in row.items() if value is not None}
            for name, row in zip(varying.index, records(varying) or [{}] * len(varying), strict=True)
        }

    def series_label(self, name: str) -> str:
        """A bare number says nothing, so it gets its geometry."""
        measures = self.geometry[name] if len(name) <= _BARE_NAME_LENGTH else {}
        parts = [
            stated(column, value).replace(" = ", " ").removesuffix(" mm")
            for column, value in measures.items()
        ]
        return f"{literal(name)}: {', '.join(parts)}" if parts else literal(name)


@dataclass(frozen=True)
class Series:
    name: str
    kind: Kind
    """That of its first test, should they differ."""
    tests: list[Row] = field(default_factory=list)
    statistics: dict[str, Row] = field(default_factory=dict)
    """Its rows of `series`, by quantity."""

    @property
    def capacity(self) -> Row | None:
        return self._first_of(self.kind.capacity, "f_max_N", "f_15_N", "strength_N_per_mm2")

    @property
    def stiffness(self) -> Row | None:
        return self._first_of(*_STIFFNESSES)

    def _first_of(self, *quantities: str) -> Row | None:
        return next((self.statistics[name] for name in quantities if name in self.statistics), None)

    @property
    def link(self) -> str:
        return link(self.name, series_path(self.name))


class Source:
    def __init__(self, results: Results) -> None:
        self.results, self.manifest = results, results.manifest
        self.settings: Row = self.manifest["settings"]
        self.simulated = bool(self.settings.get("simulated"))
        self.title: str = self.settings.get("title") or self.manifest["campaign"]
        self.specimens = records(results.specimens)
        self.fastener_tests = records(results.fasteners)
        by_kind = results.specimens.groupby(results.specimens.kind.fillna(""), sort=False)
        self.kinds = [Kind(name, specimens) for name, specimens in by_kind]
        self.drawings: list[Drawing] = []

    @cached_property
    def series(self) -> list[Series]:
        kinds = {kind.name: kind for kind in self.kinds}
        found: dict[str, Series] = {}
        for test in self.specimens:
            if test["series"] not in found:
                found[test["series"]] = Series(test["series"], kinds[test["kind"] or ""])
            found[test["series"]].tests.append(test)
        for row in records(self.results.series):
            found[row["series"]].statistics[row["quantity"]] = row
        return list(found.values())

    def picture(
        self,
        description: str,
        function: Callable[..., Any],
        *arguments: Any,
        caption: str = "",
        input_sha256: str = "",
    ) -> Picture:
        """Order a figure. Its description names its file, so no two may share one."""
        file = f"figures/{safe_name(description)}.svg"
        self.drawings.append(Drawing((file,), function, arguments, self.simulated, input_sha256))
        return Picture(file, description, caption)

    @staticmethod
    def test_link(test: Row) -> str:
        name = test.get("specimen_id") or test["test_id"]
        return link(name, sheet_path(name, "html")) if test.get("curve_file") else name
