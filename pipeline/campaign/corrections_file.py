"""corrections.csv as text: reading it as any spreadsheet program saves it, and adding lines in its own style."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from pipeline.errors import LogError
from pipeline.logs.table.code_pages import guess_code_page
from pipeline.logs.table.decoding import to_utf8
from pipeline.logs.table.numbers import is_ambiguous, is_number

CORRECTIONS_NAME = "corrections.csv"
HEADER = ("specimen_id", "field", "value", "reason", "by", "at")
UNREADABLE = "\ufffd"
"""What decoding leaves of a byte that fits no character."""

_TELLING_COLUMNS = {"specimen_id", "field", "value"}
"""No log has these. A file that has only them is meant as corrections, and is told what it lacks."""
_HEADER_WITHIN_LINES = 50
_SEPARATORS = ",;\t|"
# Excel parts a line at its own locale's separator, whatever the file's is, so a cell may start after any.
_FORMULA_START = re.compile(r"""(^|[,;\t]"*)('*)(?=[=+\-@])""")
_TAKEN_FOR_A_NUMBER = re.compile(
    r"(?i)'*(\d[\d\s.,:/%e+-]*|(\d+[ ./-]*)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[ ./-]*\d*)"
)
_SURVIVES_AS_A_NUMBER = re.compile(r"\d{1,11}")


@dataclass(frozen=True)
class WrittenLine:
    number: int
    cells: dict[str, str]
    """By column, with an empty text for each that it lacks."""
    has_extra_cells: bool


@dataclass(frozen=True)
class CorrectionsFile:
    content: bytes = b""
    text: str = ""
    encoding: str = "utf-8-sig"
    separator: str = ","
    columns: tuple[str, ...] = HEADER
    lines: list[WrittenLine] = field(default_factory=list)

    @property
    def decimal(self) -> str:
        """Excel parts cells by semicolons where the comma is the decimal mark."""
        return "," if self.separator == ";" else "."

    def with_lines(self, lines: Iterable[Mapping[str, str | float]]) -> bytes:
        """The file with these lines at its end. What it holds stays as it is."""
        rows = [[self._cell(line.get(name, ""), name) for name in self.columns] for line in lines]
        if not self.content:
            return _csv_text([list(HEADER), *rows], self.separator).encode(self.encoding)
        added = _csv_text(rows, self.separator)
        if not self.text.endswith("\n"):
            added = "\r\n" + added
        if self._takes(added):
            return self.content + added.encode(self.encoding.removesuffix("-sig"))
        return (self.text + added).encode("utf-16" if self.encoding.startswith("utf-16") else "utf-8-sig")

    def _takes(self, added: str) -> bool:
        """Whether text can follow its bytes. Without a byte-order mark, Excel misreads all but ASCII."""
        if self.encoding.startswith(("utf-16", "utf-32")) or self.content.endswith((b"\0", b"\x1a", b"\r")):
            return False
        return added.isascii() or self.content.startswith(codecs.BOM_UTF8)

    def _cell(self, value: str | float, column: str) -> str:
        if not isinstance(value, str):
            number = f"{value:.12g}".replace(".", self.decimal)
            # Three decimals could be taken for a thousands mark.
            return f"{number}0" if is_ambiguous(number) else number
        text = " ".join(re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", value).split())
        return text if column == "at" else _guarded(text)


def parse_corrections_file(content: bytes, code_page: str | None = None) -> CorrectionsFile | None:
    """None for a file without the header, which is a log."""
    if not content.removeprefix(codecs.BOM_UTF8).strip():
        return CorrectionsFile()
    try:
        whole, encoding = _decoded(content, code_page)
    except LogError:
        return None
    text_lines = io.StringIO(whole, newline="").readlines()
    for index, text in enumerate(text_lines[:_HEADER_WITHIN_LINES]):
        for separator in _SEPARATORS:
            columns = tuple(_column_name(cell) for cell in _unfolded(_split(text, separator), separator))
            if set(columns) >= _TELLING_COLUMNS:
                lines = _written_lines(text_lines, index, columns, separator)
                return CorrectionsFile(content, whole, encoding, separator, columns, lines)
    return None


def _decoded(content: bytes, code_page: str | None) -> tuple[str, str]:
    """The text and its encoding. A script or an old editor may have added lines in a code page to UTF-8."""
    utf8, encoding = to_utf8(content, code_page)
    lines = content.splitlines(keepends=True)
    foreign = [line for line in lines if not _is_utf8(line)]
    has_utf8 = any(_is_utf8(line) and not line.isascii() for line in lines)
    if foreign and has_utf8 and not encoding.startswith(("utf-16", "utf-32")):
        code_page = code_page or guess_code_page(b"".join(foreign)).name
        mended = [line if _is_utf8(line) else line.decode(code_page, "replace").encode() for line in lines]
        utf8, encoding = to_utf8(b"".join(mended))
    return utf8.decode("utf-8"), encoding


def _is_utf8(line: bytes) -> bool:
    try:
        line.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _column_name(cell: str) -> str:
    return re.sub(r"[\W_]+", "_", cell.casefold()).strip("_")


def _written_lines(
    text_lines: list[str], header: int, columns: tuple[str, ...], separator: str
) -> list[WrittenLine]:
    named = max(index for index, name in enumerate(columns) if name) + 1
    lines = []
    for number, row in _rows(text_lines[header + 1 :], separator):
        cells = [_tidy(cell) for cell in _unfolded(row, separator)]
        if not any(cells) or tuple(map(_column_name, cells[:named])) == columns[:named]:
            continue
        by_column = dict.fromkeys(HEADER, "") | dict(zip(columns, map(_unguarded, cells), strict=False))
        lines.append(WrittenLine(header + 1 + number, by_column, any(cells[named:])))
    return lines


def _rows(text_lines: list[str], separator: str) -> list[tuple[int, list[str]]]:
    """Each row, with the line at which it starts. A quote left open must not swallow the lines below it."""
    rows, start = [], 0
    while start < len(text_lines):
        rest = (text_lines[index] for index in range(start, len(text_lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            row, length = next(reader), reader.line_num
        except csv.Error:
            row, length = _split(text_lines[start], separator), 1
        rows.append((start + 1, row))
        start += length
    return rows


def _split(text: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([text.rstrip("\r\n")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [text]


def _unfolded(cells: list[str], separator: str) -> list[str]:
    """An Excel that expects another separator takes a whole line for one cell, and saves it so."""
    if cells and separator in cells[0] and not any(cells[1:]):
        return _split(cells[0], separator)
    return cells


def _tidy(cell: str) -> str:
    return " ".join(re.sub("[\0\u200b\ufeff]", "", cell).split())


def _csv_text(rows: list[list[str]], separator: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def _is_converted(text: str) -> bool:
    """Whether Excel would make a date or another number of it."""
    return bool(_TAKEN_FOR_A_NUMBER.fullmatch(text)) and not _SURVIVES_AS_A_NUMBER.fullmatch(text.lstrip("'"))


def _guarded(text: str) -> str:
    """An apostrophe keeps Excel from taking text for a formula, a date or a number."""
    if _is_converted(text):
        return "'" + _FORMULA_START.sub(r"\1'\2", text)
    return _FORMULA_START.sub(r"\1'\2", text)


def _unguarded(cell: str) -> str:
    if is_number(cell):
        return cell
    text = _FORMULA_START.sub(lambda found: found[1] + found[2][1:], cell)
    return text[1:] if text.startswith("'") and _is_converted(text) else text
