"""The fasteners' own tension and bending tests."""

from pipeline.inputs import FASTENER_RESULTS
from pipeline.report.blocks import (
    Block,
    Heading,
    Paragraph,
    Section,
    Table,
    subscripted,
    without_empty_columns,
)
from pipeline.report.figures.fasteners import FastenerCurve, fastener_curves
from pipeline.report.sections.series import OWN_COUNT_EXPLAINED, has_own_count, statistics_table
from pipeline.report.sections.specimens import remarks
from pipeline.report.source import Source
from pipeline.report.text import column_named, heading, listed, number
from pipeline.results.parquet import records


def fasteners(source: Source) -> Section:
    curves = {
        name: curve.drop(columns="test_id").to_dict("list")
        for name, curve in source.results.fastener_curves.groupby("test_id")
    }
    statistics = records(source.results.fastener_series)
    blocks: list[Block] = []
    for name in dict.fromkeys(test["fastener"] for test in source.fastener_tests):
        tests = [test for test in source.fastener_tests if test["fastener"] == name]
        rows = [row for row in statistics if row["fastener"] == name]
        blocks.append(Heading(name))
        if logged := [
            FastenerCurve.of(test, curves[test["test_id"]]) for test in tests if test["test_id"] in curves
        ]:
            blocks.append(source.picture(f"Tests of the fastener {name}", fastener_curves, logged))
        if lacking := dict.fromkeys(key for test in tests for key in test["missing_inputs"]):
            blocks.append(
                Paragraph(
                    f"For all yield moments, give {listed(lacking)} under [fasteners.{name}] in campaign.toml.",
                    "warning",
                )
            )
        if rows:
            blocks.append(
                statistics_table(
                    ["Quantity"],
                    [([subscripted(heading(column_named(row["quantity"])))], row) for row in rows],
                )
            )
        cells = [
            [test["test_id"], *(number(test[column.name]) for column in FASTENER_RESULTS), remarks(test)]
            for test in tests
        ]
        table = Table(
            ["Test", *(subscripted(heading(column)) for column in FASTENER_RESULTS), "Remarks"],
            cells,
            (0, len(FASTENER_RESULTS) + 1),
        )
        blocks.append(without_empty_columns(table))
    if any(map(has_own_count, statistics)):
        blocks.append(Paragraph(OWN_COUNT_EXPLAINED, "facts"))
    return Section("fasteners", "Fastener tests", blocks)
