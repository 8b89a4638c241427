"""What came out: a row for each series, and one figure."""

from collections.abc import Sequence

from pipeline.arrays import Row
from pipeline.flags import needing_attention
from pipeline.report.blocks import (
    Block,
    Paragraph,
    Picture,
    Section,
    Table,
    subscripted,
    without_empty_columns,
)
from pipeline.report.figures.boxes import ROWS_PER_PANEL, BoxGroup, box_plots
from pipeline.report.sections.series import (
    BOXES_EXPLAINED,
    OWN_COUNT_EXPLAINED,
    SERIES_PER_FIGURE,
    box_group,
    characteristic_text,
    geometry_columns,
    has_own_count,
    mean_text,
)
from pipeline.report.source import Series, Source
from pipeline.report.text import MISSING, column_named, percent
from pipeline.report.values import outlying_quantities

_MAX_STIFFNESS_COLUMNS = 2

Column = tuple[str, list[str]]
"""Its heading and its cells."""


def overview(source: Source) -> Section:
    series = source.series
    if not series:
        return Section("series", "Results by series", [])
    blocks: list[Block] = [_table(source), Paragraph(_explanation(series), "facts")]
    if picture := _figure(source):
        blocks.append(picture)
    return Section("series", "Results by series", blocks)


def _table(source: Source) -> Table:
    series = source.series
    capacities, stiffnesses = [each.capacity for each in series], [each.stiffness for each in series]
    headings, measures = geometry_columns(series)
    columns: list[Column] = [("Series", [each.link for each in series])]
    if len(source.kinds) > 1:
        columns.append(("Kind", [each.kind.title for each in series]))
    columns += [(title, [cells[index] for cells in measures]) for index, title in enumerate(headings)]
    columns.append(("n", [_count(each) for each in series]))
    columns += _mean_and_scatter("Capacity", series, capacities)
    units = {column_named(row["quantity"]).unit for row in capacities if row}
    characteristic = f"Characteristic [{units.pop()}]" if len(units) == 1 else "Characteristic"
    columns.append((characteristic, [characteristic_text(row) if row else MISSING for row in capacities]))
    quantities = list(dict.fromkeys(row["quantity"] for row in stiffnesses if row))
    if len(quantities) > _MAX_STIFFNESS_COLUMNS:
        columns += _mean_and_scatter("Stiffness", series, stiffnesses)
    else:
        for quantity in quantities:
            columns += _mean_and_scatter(
                "Stiffness", series, [each.statistics.get(quantity) for each in series]
            )
    columns.append(("Remarks", [_remarks(each) for each in series]))
    titles = [title for title, _ in columns]
    words = ("Series", "Kind", "Capacity", "Stiffness", "Remarks")
    rows = list(zip(*(cells for _, cells in columns), strict=True))
    return without_empty_columns(
        Table(titles, rows, [at for at, title in enumerate(titles) if title in words])
    )


def _mean_and_scatter(subject: str, series: Sequence[Series], rows: Sequence[Row | None]) -> list[Column]:
    """The heading names the quantity. Where the series differ in it, a column does."""
    names = [
        each.kind.heading(row["quantity"]) if row else "" for each, row in zip(series, rows, strict=True)
    ]
    means = [mean_text(row) if row else MISSING for row in rows]
    scatter = ("CoV [%]", [percent(row["cov"]) if row else MISSING for row in rows])
    if len(distinct := set(names) - {""}) == 1:
        return [(subscripted(distinct.pop()), means), scatter]
    return [(subject, [subscripted(name) for name in names]), ("Mean", means), scatter]


def _count(series: Series) -> str:
    row = series.capacity or series.stiffness
    used = row["n"] if row else 0
    return str(used) if used == len(series.tests) else f"{used}\u00a0of\u00a0{len(series.tests)}"


def _remarks(series: Series) -> str:
    counts = {
        "flagged": sum(bool(needing_attention(test)) for test in series.tests),
        "excluded": sum(bool(test["excluded"]) for test in series.tests),
        "partly excluded": sum(
            bool(test["excluded_quantities"]) and not test["excluded"] for test in series.tests
        ),
        "corrected": sum(bool(test["corrected"]) for test in series.tests),
        "outlying": sum(_is_outlying(series, test) for test in series.tests),
    }
    return ", ".join(f"{count}\u00a0{what}" for what, count in counts.items() if count)


def _is_outlying(series: Series, test: Row) -> bool:
    """In what the column n counts."""
    shown = [series.capacity["quantity"]] if series.capacity else []
    return not {*shown, "rho_12_kg_m3"}.isdisjoint(outlying_quantities(test))


def _explanation(series: Sequence[Series]) -> str:
    sentences = [
        "Means and coefficients of variation (CoV) of the values used; n counts those of the capacity."
    ]
    rows = [each.capacity for each in series if each.capacity]
    if any(has_own_count(row) for row in rows):
        sentences.append(OWN_COUNT_EXPLAINED)
    if any(row["lower_bound"] for row in rows):
        sentences.append("≥ marks a mean that includes lower bounds.")
    return " ".join(sentences)


def _figure(source: Source) -> Picture | None:
    """The capacities. The stiffnesses stand beside them where there is room."""
    shown = source.series[:SERIES_PER_FIGURE]
    groups = _groups(source, [(each, each.capacity) for each in shown])
    if len(groups) <= 1 and len(shown) <= ROWS_PER_PANEL:
        groups += _groups(source, [(each, each.stiffness) for each in shown])
    caption = BOXES_EXPLAINED
    if len(shown) < len(source.series):
        caption += f" These are the first {len(shown)} series; the series' statistics show all."
    return source.picture("Overview of the series", box_plots, groups, caption=caption) if groups else None


def _groups(source: Source, rows: list[tuple[Series, Row | None]]) -> list[BoxGroup]:
    members: dict[tuple[str, str], list[Series]] = {}
    for series, row in rows:
        if row:
            members.setdefault((series.kind.title, row["quantity"]), []).append(series)
    return [
        box_group(source, own, quantity, title if len(source.kinds) > 1 else "")
        for (title, quantity), own in members.items()
    ]
