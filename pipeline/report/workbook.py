"""results.xlsx, for those who work in Excel."""

import io
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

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
_MAX_CELL_LENGTH = 32767


def workbook_files(results_folder: Path) -> list[bytes]:
    results = load_results(results_folder)
    manifest, settings = results.manifest, results.manifest["settings"]
    simulated = settings.get("simulated")
    book = Workbook(write_only=True)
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
    buffer = io.BytesIO()
    book.save(buffer)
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
    first = [list(row.values()) for row in records(shown[:200])]
    # A part at a time, since a large campaign's rows as Python objects would fill the memory.
    rows = (
        row.values() for start in range(0, len(shown), 5000) for row in records(shown[start : start + 5000])
    )
    widths = [
        min(40, 2 + max([9, *(len(row[index]) for row in first if isinstance(row[index], str))]))
        for index in range(len(names))
    ]
    _add_sheet(book, title, headings, rows, widths)


def _add_sheet(
    book: Workbook, title: str, headings: list[str], rows: Iterable[Any], widths: Iterable[int]
) -> None:
    sheet = book.create_sheet(title)
    for index, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(index)].width = width
    sheet.freeze_panes = "B2"
    header = [_text_cell(sheet, text) for text in headings]
    for cell in header:
        cell.font, cell.alignment = Font(bold=True), Alignment(wrap_text=True, vertical="top")
    sheet.append(header)
    last = 1
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])
        last += 1
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(headings))}{last}"


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, list):
        value = ", ".join(value)
    if isinstance(value, str):
        return _text_cell(sheet, value) if value else None
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _text_cell(sheet: Any, text: str) -> Any:
    """Typed as text, or Excel would take `=1+1` for a formula and `#N/A` for an error."""
    cell = WriteOnlyCell(sheet, printable(text)[:_MAX_CELL_LENGTH])
    cell.data_type = "s"
    return cell
