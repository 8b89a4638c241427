"""One series: its curves, its statistics and its specimens."""

from pipeline.arrays import Row
from pipeline.files import digest
from pipeline.flags import needing_attention
from pipeline.report.blocks import Block, Paragraph, Section, Table, subscripted
from pipeline.report.charts.overlay import ORDINARY, OverlaidTest, overlay
from pipeline.report.sections.cyclic import series_envelopes
from pipeline.report.sections.series import (
    OWN_COUNT_EXPLAINED,
    has_own_count,
    quantities_of,
    statistics_table,
)
from pipeline.report.sections.specimens import DESCRIBING, specimens_table
from pipeline.report.source import Series, Source, stated
from pipeline.report.text import counted, literal
from pipeline.report.values import outlying_quantities


def series_facts(series: Series) -> str:
    """What all its tests have in common."""
    facts = [counted(len(series.tests), "test")]
    if corrected := sum(bool(test["corrected"]) for test in series.tests):
        facts.append(f"{corrected} corrected")
    if series.kind.name:
        facts.insert(0, series.kind.title)
    facts += [stated(column, series.tests[0][column]) for column in _shared(series, DESCRIBING)]
    facts += [f"fastener {literal(series.tests[0][column])}" for column in _shared(series, ("fastener",))]
    return subscripted(" · ".join(facts))


def _shared(series: Series, columns: tuple[str, ...]) -> list[str]:
    first = series.tests[0]
    return [
        name
        for name in columns
        if first[name] is not None and all(test[name] == first[name] for test in series.tests)
    ]


def series_sections(source: Source, series: Series) -> list[Section]:
    rows: list[tuple[list[str], Row]] = [
        ([subscripted(series.kind.heading(name))], series.statistics[name])
        for name in quantities_of([series])
    ]
    curves = _curves(source, series)
    tests = specimens_table(source, series.tests, without=("series", *_shared(series, DESCRIBING)))
    if curves:
        numbered = [[str(place), *row] for place, row in enumerate(tests.rows, 1)]
        tests = Table(["No.", *tests.headings], numbered, [index + 1 for index in tests.text_columns])
    return [
        Section("curves", "Curves", curves),
        Section("statistics", "Statistics", _statistics(rows)),
        Section("specimens", "Specimens", [tests]),
    ]


def _statistics(rows: list[tuple[list[str], Row]]) -> list[Block]:
    blocks: list[Block] = [statistics_table(["Quantity"], rows)] if rows else []
    if any(has_own_count(row) for _, row in rows):
        blocks.append(Paragraph(OWN_COUNT_EXPLAINED, "facts"))
    return blocks


def _curves(source: Source, series: Series) -> list[Block]:
    logged = [
        OverlaidTest(place, test["curve_file"], _state(test))
        for place, test in enumerate(series.tests, 1)
        if test["curve_file"]
    ]
    if not logged:
        return []
    if envelopes := series_envelopes(source, series, logged):
        return envelopes
    picture = source.picture(
        f"{series.kind.title}: curves of series {series.name}",
        overlay,
        logged,
        source.results.folder / "curves",
        caption="The numbers on the curves are those of the table of specimens.",
        input_sha256=digest([source.manifest["curves"][test.curve_file] for test in logged]),
    )
    return [picture]


def _state(test: Row) -> str:
    if test["excluded"]:
        return "Excluded"
    if {"f_max_N", "f_15_N", "rho_12_kg_m3"} & set(outlying_quantities(test)):
        return "Outlier"
    return "Flagged" if needing_attention(test) else ORDINARY
