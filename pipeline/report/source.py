"""A campaign's results as the sections need them, and the figures that they ask for."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import pandas as pd

from pipeline.arrays import Row
from pipeline.files import safe_name
from pipeline.report.blocks import Picture, link
from pipeline.report.drawing import Drawing
from pipeline.report.text import column_named, with_unit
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
}
_STRENGTHS = {
    "screw": "Shear strength",
    "withdrawal": "Withdrawal parameter",
    "embedment": "Embedment strength",
    "glued_rod": "Bond strength",
    "finger_joint": "Tensile strength",
}


def sheet_path(specimen_id: str, suffix: str) -> str:
    return f"sheets/{safe_name(specimen_id)}.{suffix}"


def stated(column: str, value: float) -> str:
    """Such as `γ = 30°`."""
    return f"{column_named(column).label} = {with_unit(value, column)}"


class Kind:
    """The specimens of one kind. Their strengths mean the same, so they may share an axis."""

    def __init__(self, name: str, specimens: pd.DataFrame) -> None:
        self.name, self.specimens = name, specimens
        self.title = _KINDS.get(name, "Tests")
        by_strength = ["strength_N_per_mm2"] * (name in _STRENGTHS and name != "screw")
        preferred = [*by_strength, *["f_15_N"] * (name == "screw"), "f_max_N"]
        self.capacity = next((column for column in preferred if specimens[column].notna().any()), "f_max_N")

    def label(self, quantity: str) -> str:
        is_strength = quantity == "strength_N_per_mm2"
        return _STRENGTHS.get(self.name, "Strength") if is_strength else column_named(quantity).label

    @cached_property
    def geometry(self) -> dict[str, dict[str, float]]:
        """For each series, the measures that it has one value of and in which the series differ."""
        by_series = self.specimens.groupby("series", sort=False)[list(GEOMETRY)]
        shared = by_series.first().where(by_series.nunique() == 1)
        varying = shared.loc[:, shared.nunique() > 1]
        return {str(name): row.dropna().to_dict() for name, row in varying.iterrows()}

    def series_label(self, name: str) -> str:
        """A bare number says nothing, so it gets its geometry."""
        measures = self.geometry[name] if len(name) <= 4 else {}
        return (
            name
            + ": " * bool(measures)
            + ", ".join(
                stated(column, value).replace(" = ", " ").removesuffix(" mm")
                for column, value in measures.items()
            )
        )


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
