"""Capacity against the load angle, the grain angle and the length."""

import pandas as pd

from pipeline.arrays import Row
from pipeline.report.blocks import Block, Heading, Section, subscripted
from pipeline.report.figures.series import trends
from pipeline.report.source import GEOMETRY, Kind, Source, stated
from pipeline.report.text import column_named
from pipeline.stats.series import is_used

_MAX_PANELS, _MAX_LINES = 6, 8


def capacity_trends(source: Source) -> Section:
    blocks: list[Block] = []
    # Groups that a fit keeps apart must not be mixed here, and the fit has its own figure.
    has_fits = any(fit["by"] for fit in source.settings.get("fits", []))
    for kind in [] if has_fits else source.kinds:
        tests = kind.specimens[is_used(kind.specimens, kind.capacity)]
        for column in ("gamma_deg", "epsilon_deg", "l_e_mm"):
            if tests[column].nunique() > 1:
                label = kind.label(kind.capacity)
                title = (
                    f"{kind.title}: " * (len(source.kinds) > 1)
                    + f"{label} against {column_named(column).label}"
                )
                arguments = (
                    (column, kind.capacity),
                    label,
                    *_plots(kind, tests.dropna(subset=[column]), column),
                )
                picture = source.picture(
                    f"{kind.title}: {kind.capacity} against {column}",
                    trends,
                    *arguments,
                    caption="Small dots are the tests used, and large marks the series' means.",
                )
                blocks += [Heading(subscripted(title)), picture]
    return Section("trends", "Capacity and geometry", blocks)


def _plots(kind: Kind, tests: pd.DataFrame, along: str) -> tuple[list[str], list[Row]]:
    """The other measures that vary give the panels and the lines."""
    others = [
        column
        for column in (*GEOMETRY, "d_mm")
        if column != along and 1 < tests[column].nunique(dropna=False) <= _MAX_LINES
    ]
    by_panel = next(
        (column for column in others[:-1] if tests[column].nunique(dropna=False) <= _MAX_PANELS), None
    )
    by_line = next((column for column in others if column != by_panel), None)
    lines = list(_split(tests, by_line))
    plots = []
    for title, panel in _split(tests, by_panel).items():
        groups = _split(panel, by_line)
        plots.append(
            {
                "title": title,
                "lines": [_line(groups.get(name, panel[:0]), along, kind.capacity) for name in lines],
            }
        )
    return [name or "Series mean" for name in lines], plots


def _split(tests: pd.DataFrame, column: str | None) -> dict[str, pd.DataFrame]:
    return (
        {stated(column, value): group for value, group in tests.groupby(column, dropna=False)}
        if column
        else {"": tests}
    )


def _line(tests: pd.DataFrame, along: str, capacity: str) -> Row:
    means = tests.groupby("series").agg(
        at=(along, "first"), places=(along, "nunique"), mean=(capacity, "mean")
    )
    return {
        "tests": tests[[along, capacity]].to_numpy().tolist(),
        "means": means[means.places == 1][["at", "mean"]].to_numpy().tolist(),
    }
