"""One test's figure, for `inspect --plot` and `result.plot()`."""

from pathlib import Path

import pyarrow as pa
from matplotlib.figure import Figure

from pipeline.arrays import Row
from pipeline.files import write_atomically
from pipeline.report.charts.figure import chart_figure
from pipeline.report.charts.svg import chart_svg
from pipeline.report.figures.fasteners import FastenerCurve, fastener_curves
from pipeline.report.figures.style import figure_bytes, mark_simulated, styled
from pipeline.report.sheets.content import SheetContent
from pipeline.report.sheets.files import sheet_document
from pipeline.report.sheets.plots import sheet_chart
from pipeline.report.sheets.rows import SpecimenRows
from pipeline.report.text import column_named, literal
from pipeline.report.values import value_text

_HEADLINE = ("f_max_N", "f_15_N", "k_ser_N_per_mm")


def plot_test(
    test: Row,
    points: list[Row],
    stiffness: list[Row],
    curve: pa.Table,
    path: Path | None,
    **tables: list[Row],
) -> Figure:
    """The figure has the plots. A PDF, PNG or SVG file has the whole sheet. `tables` are those of `SpecimenRows`."""
    kind = (path.suffix[1:].casefold() if path else "") or "png"
    with styled():
        if "test_id" in test:
            figure = fastener_curves([FastenerCurve.of(test, curve.to_pydict())])
            if test["simulated"]:
                mark_simulated(figure)
        else:
            rows = SpecimenRows(test, points, stiffness, **tables)
            chart = sheet_chart(rows, curve)
            headline = ",   ".join(
                f"{column_named(name).label} = {value_text(test, name)}".replace("= ≥", "≥")
                for name in _HEADLINE
                if test.get(name) is not None
            )
            figure = chart_figure(chart, literal(test["specimen_id"]), headline)
            if path and kind in ("pdf", "png", "svg"):
                write_atomically(path, sheet_document(SheetContent.of(rows), chart_svg(chart), "", {}, kind))
                return figure
        if path:
            write_atomically(path, figure_bytes(figure, kind, dpi=150))
    return figure
