"""results.xlsx, for those who work in Excel."""

import io
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from pipeline.columns import Column, split_unit
from pipeline.report.sections.about import flat_settings
from pipeline.report.text import column_named, heading, local_time, plain_label, printable, state_warning
from pipeline.results.loading import load_results
from pipeline.results.parquet import records
from pipeline.results.schema import columns_of

_SHEETS = {
    "specimens": "Specimens",
    "series": "Series",
    "stiffness": "Stiffness",
    "points": "Points",
    "cycles": "Cycles",
    "envelopes": "Envelopes",
    "yield_points": "Yield points",
    "corrections": "Corrections",
    "fasteners": "Fastener tests",
    "fastener_series": "Fastener series",
    "model_fit": "Model fit",
    "model_ranking": "Model ranking",
    "predictions": "Predictions",
    "fits": "Fits",
    "files": "Files",
}
_FIRST = (
    "specimen_id",
    "series",
    "f_max_N",
    "f_15_N",
    "strength_N_per_mm2",
    "k_ser_N_per_mm",
    "k_axial_N_per_mm",
    "k_lateral_N_per_mm",
    "flags",
    "excluded",
    "exclude_reason",
)
_ROWS_FOR_WIDTHS = 200
_ROWS_AT_A_TIME = 5000
"""A large campaign's rows as Python objects would fill the memory."""
_LEAST_WIDTH, _GREATEST_WIDTH = 11, 40


def workbook_files(results_folder: Path) -> list[bytes]:
    results = load_results(results_folder)
    manifest, settings = results.manifest, results.manifest["settings"]
    simulated = settings.get("simulated")
    buffer = io.BytesIO()
    book = Workbook(buffer, {"constant_memory": True})
    for table, title in _SHEETS.items():
        frame = getattr(results, table)
        if not frame.empty:
            _add_table(book, f"{title} (simulated)" if simulated else title, table, frame)
    facts = {
        "Campaign": settings.get("title") or manifest["campaign"],
        "Data": "SIMULATED: these are not measurements." if simulated else None,
        "Warning": state_warning(manifest),
        "Credit": settings.get("credit"),
        "Evaluated": local_time(manifest["evaluated_at"]),
        "loadslip": manifest["program"],
    }
    _add_sheet(
        book,
        "About",
        ["Key", "Value"],
        [*((key, value) for key, value in facts.items() if value), *flat_settings(settings)],
        [40, 100],
    )
    book.close()
    return [buffer.getvalue()]


def _add_table(book: Workbook, title: str, table: str, frame: pd.DataFrame) -> None:
    described = columns_of(table) | {"unit": Column("unit", "Unit", "Of the row's quantity.", "text")}
    if "quantity" in frame:
        frame = frame.copy()
        units = frame.quantity.map(lambda name: split_unit(name)[1])
        # Exponents and statistics of a fit do not have the quantity's unit.
        if table == "fits":
            units = units.where(frame.parameter.str.match(r"r_|f_|rmse"), "")
        frame.insert(frame.columns.get_loc("quantity") + 1, "unit", units)
    names = [name for name in frame.columns if frame[name].notna().any()]
    if table == "specimens":
        names.sort(key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST))
    headings = [plain_label(heading(described.get(name) or column_named(name))) for name in names]
    shown = frame[names]
    _add_sheet(book, title, headings, _rows(shown), [_width(shown[name]) for name in names])


def _rows(frame: pd.DataFrame) -> Iterator[Iterable[Any]]:
    for start in range(0, len(frame), _ROWS_AT_A_TIME):
        for row in records(frame[start : start + _ROWS_AT_A_TIME]):
            yield row.values()


def _width(column: pd.Series) -> int:
    """In letters."""
    widths = [len(value) + 2 for value in column.head(_ROWS_FOR_WIDTHS) if isinstance(value, str)]
    return min(_GREATEST_WIDTH, max([_LEAST_WIDTH, *widths]))


def _add_sheet(
    book: Workbook, title: str, headings: list[str], rows: Iterable[Iterable[Any]], widths: list[int]
) -> None:
    sheet = book.add_worksheet(title)
    sheet.freeze_panes(1, 1)
    bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
    for column, (text, width) in enumerate(zip(headings, widths, strict=True)):
        sheet.set_column(column, column, width)
        sheet.write_string(0, column, printable(text), bold)
    row = 0
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values):
            if value is not None:
                _write_cell(sheet, row, column, value)
    sheet.autofilter(0, 0, row, len(headings) - 1)


def _write_cell(sheet: Any, row: int, column: int, value: Any) -> None:
    """Text is typed as text, or Excel would take `=1+1` for a formula and `#N/A` for an error."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float):
        if math.isfinite(value):
            sheet.write_number(row, column, value)
    elif text := ", ".join(value) if isinstance(value, list) else str(value):
        sheet.write_string(row, column, printable(text))
