"""Capacity against the load angle, the grain angle and the length."""

import pandas as pd

from pipeline.report.blocks import Block, Heading, Section, subscripted
from pipeline.report.comparisons import setup_text
from pipeline.report.figures.trends import TrendLine, TrendPanel, trends
from pipeline.report.source import GEOMETRY, Source
from pipeline.report.text import column_named
from pipeline.stats.quantities import PER_FASTENER, is_cyclic
from pipeline.stats.series import is_used
from pipeline.stats.setups import setups

_MAX_PANELS, _MAX_LINES = 6, 8
_ALSO_APART = ("d_mm", "wood_type", "product")
_CAPTION = (
    "Small dots are the tests used, and large marks the series' means. A line joins only series that are alike "
    "in everything else."
)


def capacity_trends(source: Source) -> Section:
    blocks: list[Block] = []
    # Groups that a fit keeps apart must not be mixed here, and the fit has its own figure.
    if any(fit["by"] for fit in source.settings.get("fits", [])):
        return Section("trends", "Capacity and geometry", blocks)
    setup = setups(source.results.specimens)
    for kind in source.kinds:
        used = kind.specimens[is_used(kind.specimens, kind.capacity) & ~is_cyclic(kind.specimens)]
        tests = setup.loc[used.index].assign(series=used.series)
        capacity = kind.capacity
        if (tests.n_fasteners * tests.n_shear_planes).nunique() > 1:
            capacity = next((name for name, whole in PER_FASTENER.items() if whole == capacity), capacity)
        tests = tests.assign(value=used[capacity]).dropna(subset=["value"])
        label = kind.label(capacity)
        for column in ("gamma_deg", "epsilon_deg", "l_e_mm"):
            if tests[column].nunique() <= 1:
                continue
            title = f"{label} against {column_named(column).label}"
            if len(source.kinds) > 1:
                title = f"{kind.title}: {title}"
            lines, plots = _plots(tests.dropna(subset=[column]), column)
            description = f"{kind.title}: {capacity} against {column}"
            picture = source.picture(
                description, trends, (column, capacity), label, lines, plots, caption=_CAPTION
            )
            blocks += [Heading(subscripted(title)), picture]
    return Section("trends", "Capacity and geometry", blocks)


def _plots(tests: pd.DataFrame, along: str) -> tuple[list[str], list[TrendPanel]]:
    """The other measures that vary give the panels and the lines."""
    levels = {column: tests[column].nunique(dropna=False) for column in (*GEOMETRY, *_ALSO_APART)}
    others = [column for column, count in levels.items() if column != along and 1 < count <= _MAX_LINES]
    by_panel = next((column for column in others[:-1] if levels[column] <= _MAX_PANELS), None)
    by_line = next((column for column in others if column != by_panel), None)
    names = list(_split(tests, by_line))
    plots = []
    for title, panel in _split(tests, by_panel).items():
        groups = _split(panel, by_line)
        plots.append(TrendPanel(title, [_line(groups.get(name, panel[:0]), along) for name in names]))
    return [name or "Series mean" for name in names], plots


def _split(tests: pd.DataFrame, column: str | None) -> dict[str, pd.DataFrame]:
    if not column:
        return {"": tests}
    return {setup_text(column, value): group for value, group in tests.groupby(column, dropna=False)}


def _line(tests: pd.DataFrame, along: str) -> TrendLine:
    means = tests.groupby("series").agg(
        at=(along, "first"), places=(along, "nunique"), mean=("value", "mean")
    )
    placed = means[means.places == 1][["at", "mean"]]
    others = [column for column in (*GEOMETRY, *_ALSO_APART) if column != along]
    joined = bool((tests[others].nunique() <= 1).all() and placed["at"].is_unique)
    return TrendLine(tests[[along, "value"]].to_numpy().tolist(), placed.to_numpy().tolist(), joined)
