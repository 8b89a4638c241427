"""Small inputs with known results, and a campaign's tests without the statistics that follow."""

import io
import zipfile
from dataclasses import dataclass

import numpy as np
from openpyxl import Workbook

from pipeline.evaluation.campaign_tests import gather_tests
from pipeline.evaluation.fingerprint import HashedFolder, campaign_folders
from pipeline.evaluation.outdated_logs import find_outdated_logs
from pipeline.evaluation.stored_outcomes import evaluate_readable
from tests.support import make_lab

TIME = np.arange(37) / 2
FORCE_KN = np.round(np.interp(TIME, [0, 6, 14, 18], [0, 6, 10, 6]), 6)
SLIP = np.round(np.interp(TIME, [0, 6, 14, 18], [0, 1.2, 8, 12]), 6)
HEADER = ["Zeit [s]", "Kraft [kN]", "Weg [mm]"]


def cells(header, *columns):
    """`header` is one row, or several."""
    rows = header if isinstance(header[0], list) else [header]
    return [*rows, *map(list, zip(*(np.asarray(column).tolist() for column in columns), strict=True))]


def as_text(rows, separator="\t"):
    def written(cell):
        if isinstance(cell, float):
            return "" if np.isnan(cell) else f"{cell:.5f}"
        return "" if cell is None else str(cell)

    return "".join(separator.join(map(written, row)) + "\n" for row in rows)


def curve(factor=1.0):
    """F_max is 10 kN and K_ser 5 kN/mm, both times the factor."""
    return cells(HEADER, TIME, factor * FORCE_KN, SLIP)


def log(factor=1.0):
    return as_text(curve(factor))


def workbook(change=None, **sheets):
    book, buffer = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(buffer)
    return buffer.getvalue()


def open_document(rows):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="S">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()


@dataclass
class Gathered:
    specimens: dict
    files: dict
    notices: str
    row_lines: dict
    """By log, the line of its row in the table."""

    def column(self, name):
        return {key: row.get(name) for key, row in self.specimens.items()}


def gathered(root, files, campaign="tests"):
    lab = make_lab(root, files)
    folder = next(folder for folder in campaign_folders(lab) if folder.name == campaign)
    logs = find_outdated_logs(lab, HashedFolder.of(lab, folder))
    evaluate_readable(logs.outdated, logs.work)
    tests = gather_tests(logs)
    specimens = {row["specimen_id"]: row for row in tests.specimens}
    assert len(specimens) == len(tests.specimens)
    return Gathered(
        specimens,
        {file.path: file for file in tests.files},
        "\n".join(tests.notices),
        {path: row.line for path, row in logs.campaign.matches.rows.items()},
    )
