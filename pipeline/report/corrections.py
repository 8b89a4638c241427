"""Corrections in words: each with its reason and its author, and the automatic values beside the corrected."""

from datetime import datetime

from pipeline.arrays import Row
from pipeline.inputs import CORRECTION_INPUTS
from pipeline.report.blocks import (
    Block,
    Heading,
    Paragraph,
    Section,
    Table,
    joined,
    subscripted,
    without_empty_columns,
)
from pipeline.report.source import Source
from pipeline.report.text import column_named, counted, literal, with_unit
from pipeline.results.parquet import records
from pipeline.results.schema.corrections import AUTOMATIC_COLUMNS, value_text

_ALWAYS_COMPARED = ("f_max_N", "k_ser_N_per_mm")


def described(field: str | None, value: str | None) -> str:
    """Such as `Use to: 120 s`."""
    column = column_named(field or "")
    if value is None:
        return f"{column.label}: taken back"
    return f"{column.label}: {value} {column.unit}".rstrip()


def when(at: str | None) -> str:
    """A date that somebody typed in another form stays as it is."""
    if not at or "T" not in at:
        return at or ""
    try:
        return datetime.fromisoformat(at).strftime("%Y-%m-%d %H:%M")
    except ValueError:
        return at


def _saved_together(lines: list[Row]) -> list[list[Row]]:
    """Lines that differ only in their field and value are told as one."""
    shared = ("reason", "by", "at", "problem", "log_changed")
    groups: dict[tuple, list[Row]] = {}
    for line in lines:
        groups.setdefault(tuple(map(line.get, shared)), []).append(line)
    return list(groups.values())


def _all_described(lines: list[Row]) -> str:
    return "; ".join(described(line["field"], line["value"]) for line in lines)


def _told(lines: list[Row]) -> str:
    """Such as `Ignored gauges: WA2. Came loose (lab, 2026-03-01 10:00)`."""
    text, line = _all_described(lines), lines[0]
    if line["reason"]:
        text += f". {line['reason'].removesuffix('.')}"
    if signed := ", ".join(filter(None, [line["by"], when(line.get("at"))])):
        text += f" ({signed})"
    return text


def automatic_values(test: Row) -> list[tuple[str, str, str]]:
    """A corrected test's labels, automatic values and corrected values. Of those that agree, only the main."""
    compared = []
    for name, column in AUTOMATIC_COLUMNS.items():
        automatic, corrected = with_unit(test.get(column), name), with_unit(test.get(name), name)
        if automatic != corrected or (name in _ALWAYS_COMPARED and test.get(name) is not None):
            compared.append((column_named(name).label, automatic, corrected))
    return compared if test.get("corrected") else []


def automatic_table(test: Row) -> Table:
    """A column for each value, since a sheet has more width to spare than height."""
    values = automatic_values(test)
    rows = [
        ["Automatic", *(automatic for _, automatic, _ in values)],
        ["Corrected", *(corrected for _, _, corrected in values)],
    ]
    return Table(["", *(subscripted(label) for label, _, _ in values)], rows if values else [])


def sheet_remarks(test: Row, lines: list[Row]) -> list[tuple[str, str, str]]:
    """A title, a sentence and a style for each correction of a test, as labels."""
    current = [line for line in lines if line["in_force"] or line["problem"]]
    remarks = []
    for group in _saved_together(current + _given_elsewhere(test, lines)):
        title, sentence, style = "Corrected", f"{_told(group)}.", "note"
        if problem := group[0].get("problem"):
            title, style = "Correction not used", "warning"
            sentence += f" Cause: {problem.removesuffix('.')}."
        elif group[0].get("log_changed"):
            title, style = "Corrected before the log changed", "warning"
            sentence += " Check that it still holds."
        remarks.append((title, literal(sentence), style))
    return remarks


def _given_elsewhere(test: Row, lines: list[Row]) -> list[Row]:
    """Corrections that are among a test's inputs without a line of its own."""
    on_record = {line["field"] for line in lines if line["in_force"] or line["problem"]}
    reason = "Given as an input, such as in the specimen table, or for the whole log"
    return [
        {
            "field": column.name,
            "value": value_text(test[column.name]),
            "reason": reason,
            "by": None,
            "at": None,
        }
        for column in CORRECTION_INPUTS
        if test.get("corrected") and test.get(column.name) is not None and column.name not in on_record
    ]


def corrections_section(source: Source) -> Section:
    lines = records(source.results.corrections)
    corrected = [test for test in source.specimens if test["corrected"]]
    blocks: list[Block] = []
    if corrected:
        verb = "is" if len(corrected) == 1 else "are"
        count = f"{len(corrected)} of {counted(len(source.specimens), 'test')} {verb} corrected."
        blocks += [Paragraph(f"{count} No log was changed."), _corrected_tests(source, corrected, lines)]
    if others := [line for line in lines if not line["in_force"]]:
        blocks += [Heading("On record, but not in force"), _history(others)]
    return Section("corrections", "Corrections", blocks)


def _corrected_tests(source: Source, tests: list[Row], lines: list[Row]) -> Table:
    by_specimen: dict[str, list[Row]] = {}
    for line in lines:
        by_specimen.setdefault(line["specimen_id"], []).append(line)
    rows = []
    for test in tests:
        own = by_specimen.get(test["specimen_id"], []) + by_specimen.get(_log_of(test), [])
        values: str = joined(map(_compared, automatic_values(test)), "; ")
        for group in _saved_together(
            [line for line in own if line["in_force"]] + _given_elsewhere(test, own)
        ):
            line, correction = group[0], _all_described(group)
            reason = line["reason"]
            if line.get("log_changed"):
                reason += " (the log has changed since)"
            rows.append(
                [source.test_link(test), correction, reason, line["by"] or "", when(line["at"]), values]
            )
            values = ""
    headings = ["Test", "Correction", "Reason", "By", "At", "Automatic → corrected"]
    return without_empty_columns(Table(headings, rows, range(len(headings))))


def _log_of(test: Row) -> str:
    """For one of several specimens in a log, the log's ID. Else a folder's name, which has no lines."""
    return test["specimen_id"].rpartition("/")[0]


def _compared(values: tuple[str, str, str]) -> str:
    label, automatic, corrected = values
    change = f"{automatic}, unchanged" if automatic == corrected else f"{automatic} → {corrected}"
    return subscripted(label) + f" {change}"


def _history(lines: list[Row]) -> Table:
    rows = []
    for line in lines:
        state = "Replaced by a later line" if line["value"] is not None else ""
        if line["problem"]:
            state = f"Not used: {line['problem']}"
        correction = described(line["field"], line["value"])
        rows.append(
            [line["specimen_id"], correction, line["reason"] or "", line["by"] or "", when(line["at"]), state]
        )
    headings = ["Test", "Correction", "Reason", "By", "At", "Remark"]
    return without_empty_columns(Table(headings, rows, range(len(headings))))


def change_parts(change: Row) -> list[str]:
    """What the account of changes says about the corrections behind one of its entries."""
    parts: list[str] = [_told(group) for group in _saved_together(change.get("corrections", []))]
    for name, value in change.get("automatic", {}).items():
        # After a first correction, the value before it is the automatic one.
        if change.get("values", {}).get(name, [None])[0] != value:
            parts.append(subscripted(column_named(name).label) + f" automatic: {with_unit(value, name)}")
    return parts
