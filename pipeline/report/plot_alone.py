"""One test's figure, for `inspect --plot` and `result.plot()`."""

from pathlib import Path

import pyarrow as pa
from matplotlib.figure import Figure

from pipeline.arrays import Row
from pipeline.files import write_atomically
from pipeline.report.figures.fasteners import fastener_curves
from pipeline.report.figures.sheet import Sheet
from pipeline.report.figures.style import figure_bytes, mark_simulated, styled
from pipeline.report.values import SheetContent


def plot_test(
    test: Row, points: list[Row], stiffness: list[Row], curve: pa.Table, path: Path | None
) -> Figure:
    with styled():
        if "test_id" in test:
            figure = fastener_curves([test | {"curve": curve.to_pydict()}])
            if test["simulated"]:
                mark_simulated(figure)
        else:
            sheet = Sheet()
            sheet.fill(SheetContent.of(test, points, stiffness), curve)
            figure = sheet.figure
        if path:
            write_atomically(path, figure_bytes(figure, path.suffix[1:].casefold() or "png", dpi=150))
    return figure
