"""The series side by side: for each quantity their box plots and their statistics."""

from collections.abc import Sequence

import numpy as np

from pipeline.arrays import Row
from pipeline.report.blocks import (
    Block,
    Details,
    Heading,
    Paragraph,
    Picture,
    Section,
    Table,
    subscripted,
    without_empty_columns,
)
from pipeline.report.figures.boxes import ROWS_PER_PANEL, BoxGroup, SeriesBox, box_plots
from pipeline.report.sections.methods import statistics_method
from pipeline.report.sections.specimens import MEASURED
from pipeline.report.source import Series, Source
from pipeline.report.text import AT_LEAST, column_named, heading, number, percent
from pipeline.stats.quantities import FORCE_PARTS
from pipeline.stats.series import is_eligible, is_used

BOXES_EXPLAINED = "Boxes span the quartiles of the values used, and whiskers their least and greatest."
OWN_COUNT_EXPLAINED = (
    "The characteristic value keeps the outliers; where its n differs, that stands in brackets."
)
_MAX_UNFOLDED_SERIES = 12
SERIES_PER_FIGURE = 4 * ROWS_PER_PANEL
"""As many as a printed page holds."""


def mean_text(row: Row) -> str:
    mean = number(row["mean"], row["quantity"])
    return AT_LEAST + mean if row["lower_bound"] and row["mean"] is not None else mean


def has_own_count(row: Row) -> bool:
    """The characteristic value keeps the outliers, so it may rest on more values than the mean."""
    return row["characteristic"] is not None and row.get("n_characteristic") not in (None, row["n"])


def characteristic_text(row: Row) -> str:
    text = number(row["characteristic"], row["quantity"])
    return f"{text}\u00a0({row['n_characteristic']:.0f})" if has_own_count(row) else text


def statistics_table(first: list[str], rows: list[tuple[list[str], Row]]) -> Table:
    """A table of rows of `series` or `fastener_series`, each after its own first cells."""
    headings = [
        "n",
        "Left out",
        "Mean",
        "Median",
        "s",
        "CoV [%]",
        "Min",
        "Max",
        "5 % quantile",
        "Characteristic",
    ]
    cells = [
        [
            *start,
            str(row["n"]),
            str(row["n_left_out"] or ""),
            mean_text(row),
            *(number(row[name], row["quantity"]) for name in ("median", "std")),
            percent(row["cov"]),
            *(number(row[name], row["quantity"]) for name in ("min", "max", "q05")),
            characteristic_text(row),
        ]
        for start, row in rows
    ]
    return without_empty_columns(Table([*first, *headings], cells))


def quantities_of(series: Sequence[Series]) -> list[str]:
    """The capacity and the stiffness first, and the timber last. The force's parts have a section of their own."""
    leading = [row for each in series for row in (each.capacity, each.stiffness) if row]
    fullest_first = sorted(series, key=lambda each: -len(each.statistics))
    names = [row["quantity"] for row in leading] + [
        name for each in fullest_first for name in each.statistics
    ]
    shown = [name for name in dict.fromkeys(names) if name not in FORCE_PARTS]
    return sorted(shown, key=lambda name: name.startswith(("rho_", "moisture_")))


def geometry_columns(series: Sequence[Series]) -> tuple[list[str], list[list[str]]]:
    """Headings, and each series' cells, for the measures in which the series differ."""
    measures = [each.kind.geometry[each.name] for each in series]
    columns = list(dict.fromkeys(column for each in measures for column in each))
    headings: list[str] = [subscripted(heading(column_named(column))) for column in columns]
    return headings, [[number(each.get(column), column) for column in columns] for each in measures]


def statistics(source: Source) -> Section:
    blocks: list[Block] = []
    lesser: list[Block] = []
    for kind in source.kinds:
        own = [series for series in source.series if series.kind is kind]
        for quantity in quantities_of(own):
            having = [series for series in own if quantity in series.statistics]
            title = kind.heading(quantity)
            if len(source.kinds) > 1:
                title = f"{kind.title}: {title}"
            pictures, table = _pictures(source, having, quantity), _table(having, quantity)
            if quantity not in MEASURED:
                lesser.append(Details(subscripted(title), [*pictures, table]))
            elif len(having) > _MAX_UNFOLDED_SERIES:
                blocks += [
                    Heading(subscripted(title)),
                    *pictures,
                    Details(f"The table of {len(having)} series", [table]),
                ]
            else:
                blocks += [Heading(subscripted(title)), *pictures, table]
    if lesser:
        blocks.append(Details("More quantities", lesser))
    if blocks:
        brackets = "Where a characteristic value rests on another n, that stands in brackets."
        blocks.insert(0, Paragraph(subscripted(f"{statistics_method(source)} {brackets} {BOXES_EXPLAINED}")))
    return Section("statistics", "Series statistics", blocks)


def _table(series: list[Series], quantity: str) -> Table:
    headings, cells = geometry_columns(series)
    rows = [
        ([each.link, *measures], each.statistics[quantity])
        for each, measures in zip(series, cells, strict=True)
    ]
    return statistics_table(["Series", *headings], rows)


def _pictures(source: Source, series: list[Series], quantity: str) -> list[Picture]:
    pictures = []
    for start in range(0, len(series), SERIES_PER_FIGURE):
        description = f"{series[0].kind.title}: box plots of {quantity}"
        if start:
            description += f", from series {start + 1}"
        group = box_group(source, series[start : start + SERIES_PER_FIGURE], quantity)
        pictures.append(source.picture(description, box_plots, [group]))
    return pictures


def box_group(source: Source, series: list[Series], quantity: str, title: str = "") -> BoxGroup:
    """The series are of one kind, and all have the quantity."""
    specimens = source.results.specimens
    values, members = specimens[quantity].to_numpy(dtype=float), specimens.groupby("series").indices
    masks = {
        bounds: (
            is_used(specimens, quantity, with_lower_bounds=bounds),
            is_eligible(specimens, quantity, with_lower_bounds=bounds),
        )
        for bounds in {bool(each.statistics[quantity]["lower_bound"]) for each in series}
    }
    boxes = []
    for each in series:
        row, own = each.statistics[quantity], members[each.name]
        used, eligible = (mask[own] for mask in masks[bool(row["lower_bound"])])
        marks = {name: [] if row[name] is None else [row[name]] for name in ("mean", "q05", "characteristic")}
        marks["outliers"] = values[own][eligible & ~used].tolist()
        marks["left_out"] = values[own][~eligible & np.isfinite(values[own])].tolist()
        boxes.append(SeriesBox(each.kind.series_label(each.name), values[own][used].tolist(), marks))
    return BoxGroup(title, quantity, series[0].kind.label(quantity), boxes)
