"""What a specimen's sheet says in words and numbers, on the page and in the PDF alike."""

from dataclasses import dataclass

from pipeline.flags import FLAGS, accepted_flags, needing_attention
from pipeline.report.blocks import Table, subscripted, tagged
from pipeline.report.corrections import automatic_table, sheet_remarks
from pipeline.report.sheets.rows import SpecimenRows
from pipeline.report.text import column_named, listed, number
from pipeline.report.values import value_groups, verdicts


@dataclass(frozen=True)
class Remark:
    """Title and sentence are labels, so users' text in them is `literal`."""

    title: str
    sentence: str
    style: str = "warning"
    """`note` for what needs nobody's attention."""

    @property
    def text(self) -> str:
        return tagged("strong", subscripted(f"{self.title}. ")) + subscripted(self.sentence)


@dataclass(frozen=True)
class SheetContent:
    title: str
    source: str
    groups: dict[str, list[tuple[str, str]]]
    remarks: list[Remark]
    tables: dict[str, Table]
    """By their titles."""

    @classmethod
    def of(cls, rows: SpecimenRows) -> "SheetContent":
        specimen = rows.specimen
        source = f"{specimen['source']} · SHA-256 {specimen['sha256'][:12]} · loadslip {specimen['version']}"
        tables = {
            "Stiffness [N/mm]": _stiffness_table(rows),
            "Without and with the corrections": automatic_table(specimen),
        }
        return cls(
            specimen["specimen_id"],
            source,
            value_groups(specimen),
            _remarks(rows),
            {title: table for title, table in tables.items() if table.rows},
        )


def _remarks(rows: SpecimenRows) -> list[Remark]:
    specimen = rows.specimen
    remarks = [Remark(title, sentence) for title, sentence in verdicts(specimen)]
    remarks += [Remark(*remark) for remark in sheet_remarks(specimen, rows.corrections)]
    open_flags, accepted = needing_attention(specimen), accepted_flags(specimen)
    for code in specimen["flags"]:
        flag = FLAGS[code]
        title = f"{flag.title} (accepted)" if code in accepted else flag.title
        remarks.append(Remark(title, flag.sentence, "warning" if code in open_flags else "note"))
    if left_out := specimen.get("left_out_quantities"):
        names = listed(column_named(name).label for name in left_out)
        remarks.append(Remark("Kept out of the statistics", f"{names}, because of the flags.", "note"))
    return remarks + _null_reasons(specimen.get("null_reasons") or [])


def _null_reasons(entries: list[str]) -> list[Remark]:
    """One remark for each reason, with all the values that it accounts for."""
    labels: dict[str, list[str]] = {}
    for entry in entries:
        column, _, reason = entry.partition(": ")
        labels.setdefault(reason, []).append(column_named(column).label)
    return [
        Remark(f"No {listed(names, 'or')}", _sentence(reason), "note") for reason, names in labels.items()
    ]


def _sentence(reason: str) -> str:
    first, _, rest = reason.partition(" ")
    # A symbol or a column's name keeps its case.
    if first.isalpha() and first.islower() and (len(first) > 1 or first == "a"):
        first = first.capitalize()
    return f"{first} {rest}".strip().removesuffix(".") + "."


def _stiffness_table(rows: SpecimenRows) -> Table:
    """A column for each branch and method that has a value, and a row for each direction."""
    found: dict[str, dict[str, float]] = {}
    for row in rows.stiffness:
        if row["k_N_per_mm"] is not None:
            name = f"{row['branch'].replace('_', ' ').capitalize()}, {row['method']}"
            found.setdefault(name, {})[row["direction"]] = row["k_N_per_mm"]
    cells = [
        [title, *(number(values.get(direction)) for values in found.values())]
        for direction, title in (("global", "Total"), ("axial", "Axial"), ("lateral", "Lateral"))
        if any(direction in values for values in found.values())
    ]
    return Table(["Slip", *found], cells)
