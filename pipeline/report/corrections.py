"""Corrections in words: each with its reason and its author, and the automatic values beside the corrected."""

from dataclasses import dataclass, replace
from datetime import datetime

from pipeline.arrays import Row
from pipeline.flags import FLAGS, accepted_flags
from pipeline.inputs import CORRECTION_INPUTS, parse_flag
from pipeline.report.blocks import (
    Block,
    Heading,
    Paragraph,
    Section,
    Table,
    joined,
    subscripted,
    tagged,
    without_empty_columns,
)
from pipeline.report.source import Source
from pipeline.report.text import column_named, counted, literal, with_unit
from pipeline.report.values import value_text as result_text
from pipeline.results.parquet import records
from pipeline.results.schema.corrections import AUTOMATIC_COLUMNS, value_text

_ALWAYS_COMPARED = ("f_max_N", "k_ser_N_per_mm")
_BRANCHES = {("reloading", "secant"): "K reloading", ("envelope", "regression"): "K envelope"}
"""What the loop and the window decide. `specimens` has no column for these along the total slip."""


@dataclass(frozen=True)
class Comparison:
    label: str
    automatic: str
    corrected: str
    difference: str

    @classmethod
    def of(cls, name: str, automatic: Row, corrected: Row) -> "Comparison":
        """Of one column in two rows of a test."""
        before, after = automatic.get(name), corrected.get(name)
        texts = result_text(automatic, name), result_text(corrected, name)
        difference = ""
        if before and after and with_unit(before, name) != with_unit(after, name):
            difference = f"{100 * (after / before - 1):+z.1f} %"
        return cls(column_named(name).label, *texts, difference)


def described(field: str | None, value: str | None) -> str:
    """Such as `Use to: 120 s`."""
    column = column_named(field or "")
    if value is None:
        return f"{column.label}: taken back"
    if field == "use_loop" and value == "0":
        value = "none"
    if field == "exclude" and (is_excluded := parse_flag(value)) is not None:
        value = "all" if is_excluded else "nothing"
    if field == "accept_flags":
        codes = accepted_flags({field: value})
        value = ", ".join(FLAGS[code].title if code in FLAGS else code for code in codes)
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


def compared_branches(stiffness: list[Row], automatic_column: str) -> list[Comparison]:
    """From a test's rows of `stiffness`."""
    rows = {(row["branch"], row["method"]): row for row in stiffness if row["direction"] == "global"}
    compared = []
    for branch, label in _BRANCHES.items():
        if row := rows.get(branch):
            comparison = Comparison.of("k_N_per_mm", {"k_N_per_mm": row[automatic_column]}, row)
            compared.append(replace(comparison, label=label))
    return compared


def automatic_values(test: Row, stiffness: list[Row]) -> list[Comparison]:
    """Those that its corrections changed, and the main ones in any case."""
    if not test.get("corrected"):
        return []
    compared = []
    for name, column in AUTOMATIC_COLUMNS.items():
        if with_unit(test.get(column), name) != with_unit(test.get(name), name):
            compared.append(Comparison.of(name, {name: test.get(column)}, test))
        elif name in _ALWAYS_COMPARED and test.get(name) is not None:
            compared.append(Comparison.of(name, test, test))
    with_automatic = [row for row in stiffness if row["k_automatic_N_per_mm"] is not None]
    branches = compared_branches(with_automatic, "k_automatic_N_per_mm")
    return compared + [each for each in branches if each.automatic != each.corrected]


def automatic_table(test: Row, stiffness: list[Row]) -> Table:
    """A column for each value, since a sheet has more width to spare than height."""
    values = automatic_values(test, stiffness)
    rows = [
        ["Automatic", *(value.automatic for value in values)],
        ["Corrected", *(value.corrected for value in values)],
    ]
    any_differs = any(value.automatic != value.corrected for value in values)
    return Table(["", *(subscripted(value.label) for value in values)], rows if any_differs else [])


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
    by_specimen, frame = _by_specimen(lines), source.results.stiffness
    stiffness = _by_specimen(records(frame[frame.specimen_id.isin([test["specimen_id"] for test in tests])]))
    rows = []
    for test in tests:
        own = by_specimen.get(test["specimen_id"], []) + by_specimen.get(_log_of(test), [])
        compared = automatic_values(test, stiffness.get(test["specimen_id"], []))
        values: str = joined(map(_compared, compared), "; ")
        for group in _saved_together(
            [line for line in own if line["in_force"]] + _given_elsewhere(test, own)
        ):
            line, correction = group[0], _all_described(group)
            reason = line["reason"]
            if line.get("log_changed"):
                reason += " (the log has changed since)"
            rows.append([source.test_link(test), correction, reason, *_signature_cells(line), values])
            values = ""
    headings = ["Test", "Correction", "Reason", "By", "At", "Automatic → corrected"]
    return without_empty_columns(Table(headings, rows, range(len(headings))))


def _signature_cells(line: Row) -> list[str]:
    """Who and when. No line ends inside the date."""
    return [line["by"] or "", tagged("time", when(line["at"])) if line["at"] else ""]


def _by_specimen(rows: list[Row]) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for row in rows:
        found.setdefault(row["specimen_id"], []).append(row)
    return found


def _log_of(test: Row) -> str:
    """For one of several specimens in a log, the log's ID. Else a folder's name, which has no lines."""
    return test["specimen_id"].rpartition("/")[0]


def _compared(value: Comparison) -> str:
    if value.automatic == value.corrected:
        return subscripted(value.label) + f" {value.corrected}, unchanged"
    return subscripted(value.label) + f" {value.automatic} → {value.corrected}"


def _history(lines: list[Row]) -> Table:
    rows = []
    for line in lines:
        state = "Replaced by a later line" if line["value"] is not None else ""
        if line["problem"]:
            state = f"Not used: {line['problem']}"
        correction = described(line["field"], line["value"])
        rows.append([line["specimen_id"], correction, line["reason"] or "", *_signature_cells(line), state])
    headings = ["Test", "Correction", "Reason", "By", "At", "Remark"]
    return without_empty_columns(Table(headings, rows, range(len(headings))))


def change_parts(change: Row) -> list[str]:
    """What the account of changes says about the corrections behind one of its entries."""
    parts: list[str] = [_told(group) for group in _saved_together(change.get("corrections", []))]
    for name, (automatic, corrected) in change.get("automatic", {}).items():
        # After a first correction, the value before it is the automatic one.
        if change.get("values", {}).get(name) != [automatic, corrected]:
            values = f"{with_unit(automatic, name)} automatic, {with_unit(corrected, name)} corrected"
            parts.append(subscripted(column_named(name).label) + f": {values}")
    return parts
