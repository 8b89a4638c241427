"""The tables in a log that may hold a test: that of a text file, or one for each sheet of a workbook."""

import re
from dataclasses import replace

from pipeline.errors import LogError
from pipeline.logs.channels.signals import is_rough
from pipeline.logs.specimens import holds_curve
from pipeline.logs.table.decoding import to_utf8
from pipeline.logs.table.text_table import LogColumn, Table, read_table
from pipeline.logs.words import names_results
from pipeline.logs.workbook import is_markup, is_workbook, sheet_texts
from pipeline.settings import Channels

WORKBOOK = "workbook"
"""Stands in place of a text file's separator."""
HIDDEN_CURVES = "These sheets hold a curve, but are hidden and so not read:"
_ID_HEADER = re.compile(rb'(?im)(^|[\t;,])"? ?(specimen|test)_id ?"?([\t;,]|\r?$)')
_OUR_COLUMN = re.compile(
    rb"(?i)\b(series?|exclu[dr]e|ausschluss|rohdichte|density|holzfeuchte|moisture|d_mm|l_e_mm|gamma_deg|rho_12|f_max_N)"
)
_ID_WORD = re.compile(r"(?i)specimen|probe|prüfkörper|prouvette|試験体".encode())
_HEAD_BYTES = 8192


def read_tables(content: bytes, channels: Channels, code_page: str | None) -> dict[str, Table]:
    """By sheet, where there are several; else under ""."""
    if is_workbook(content):
        return _workbook_tables(content, channels)
    try:
        table = read_table(content, code_page=code_page, decimal=channels.decimal)
    except LogError as error:
        if error.cause == "no_curve" and is_markup(content):
            raise LogError(
                "It is HTML or XML, whatever its ending says. Open it in a spreadsheet program, and save it as .xlsx."
            ) from None
        if error.cause == "no_curve" and _describes_tests(to_utf8(content + b"\n\n.", code_page)[0]):
            raise _misplaced_table() from None
        raise
    names = [column.name.casefold() for column in table.columns]
    header = "\t".join(names).encode()
    is_listing = names_results(names) or _ID_WORD.search(header) or _describes_tests(header)
    if not is_listing or holds_curve(_without_result_names(table), channels):
        return {"": table}
    if _describes_tests(header):
        raise _misplaced_table()
    if names_results(names) or any(is_rough(each.values) for each in table.columns if _is_force(each)):
        raise LogError(
            "It is a table of results, with a row for each test, and no curve. To use them, put them into "
            "specimens.csv; else list it under ignore in campaign.toml.",
            cause="no_curve",
        )
    return {"": table}


def _is_force(column: LogColumn) -> bool:
    return column.unit is not None and column.unit.dimension == "force"


def _without_result_names(table: Table) -> Table:
    """So that the numbers alone decide: a text log may well call its force `Fmax`."""
    columns = [replace(each, name="force") if names_results([each.name]) else each for each in table.columns]
    return replace(table, columns=columns)


def _workbook_tables(content: bytes, channels: Channels) -> dict[str, Table]:
    texts, hidden = sheet_texts(content, channels.decimal)
    unseen = [name for name, text in texts.items() if name in hidden and _has_curve(text, channels)]
    texts = {name: text for name, text in texts.items() if name not in hidden}
    tables = {}
    for name, text in texts.items():
        try:
            table = read_table(text, decimal=channels.decimal)
        except LogError as error:
            if error.cause == "no_curve" or _describes_tests(text):
                continue
            raise in_sheet(name if len(texts) > 1 else "", error) from None
        if holds_curve(table, channels):
            tables[name] = replace(table, separator=WORKBOOK)
    if not tables:
        if unseen:
            raise LogError(f"{HIDDEN_CURVES} {', '.join(unseen)}. Show them, and save it again.")
        if any(map(_describes_tests, texts.values())):
            raise _misplaced_table()
        raise LogError(
            "No sheet of it holds a curve, with a force and a displacement in at least 10 rows.",
            cause="no_curve",
        )
    first = next(iter(tables.values()))
    if others := [name for name in texts if name not in tables]:
        first.notes.append(f"These sheets hold no curve: {', '.join(others)}.")
    if unseen:
        first.notes.append(f"{HIDDEN_CURVES} {', '.join(unseen)}.")
    return tables if len(tables) > 1 else {"": first}


def _has_curve(text: bytes, channels: Channels) -> bool:
    try:
        return holds_curve(read_table(text, decimal=channels.decimal), channels)
    except LogError:
        return False


def in_sheet(name: str, error: LogError) -> LogError:
    return LogError(f"Sheet {name}: {error}", cause=error.cause) if name else error


def _describes_tests(text: bytes) -> bool:
    head = text[:_HEAD_BYTES]
    has_both = any(_ID_WORD.search(line) and _OUR_COLUMN.search(line) for line in head.splitlines())
    return has_both or bool(_ID_HEADER.search(head))


def _misplaced_table() -> LogError:
    return LogError(
        "It looks like a table of specimens, which is read only as specimens.csv or specimens.xlsx (for fastener "
        "tests, fasteners.csv or .xlsx) at the top of the campaign's folder. Rename or move it, or list it under "
        "ignore in campaign.toml.",
        cause="table",
    )
