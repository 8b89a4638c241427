"""What a specimen's sheet says in words and numbers, on the page and in the PDF alike."""

from dataclasses import dataclass

from pipeline.arrays import Row
from pipeline.flags import FLAGS, accepted_flags, needing_attention
from pipeline.report.blocks import Table, subscripted, tagged
from pipeline.report.corrections import automatic_table, sheet_remarks
from pipeline.report.sheets.rows import SpecimenRows
from pipeline.report.sheets.yield_table import why_null, yield_table
from pipeline.report.text import column_named, listed, number
from pipeline.report.values import value_groups, verdicts

_EXPLAINED_IF_CYCLIC = ("w_f_max_mm", "w_max_mm", "energy_Nmm", "n_cycles", "damping_at_peak")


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
    missing: list[Remark]
    """Why values are missing."""
    tables: dict[str, Table]
    """By their titles."""

    @classmethod
    def of(cls, rows: SpecimenRows) -> "SheetContent":
        specimen = rows.specimen
        source = f"{specimen['source']} · SHA-256 {specimen['sha256'][:12]} · loadslip {specimen['version']}"
        tables = {
            "Without and with the corrections": automatic_table(specimen, rows.stiffness),
            "Stiffness [N/mm]": _stiffness_table(rows),
            "Yield points by the rules for cyclic tests": yield_table(rows.yield_points),
        }
        return cls(
            specimen["specimen_id"],
            source,
            value_groups(specimen),
            _remarks(rows),
            null_remarks(specimen, rows.yield_points),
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
    return remarks


def null_remarks(specimen: Row, yield_points: list[Row]) -> list[Remark]:
    """Why values are missing. What no cyclic test has is not listed value by value."""
    entries = specimen.get("null_reasons") or []
    remarks = []
    if specimen.get("loading_protocol") == "cyclic":
        entries = [entry for entry in entries if entry.partition(":")[0] in _EXPLAINED_IF_CYCLIC]
        remarks.append(
            Remark("Cyclic test", "It has no K_ser, no F_15 and no values after EN 26891.", "note")
        )
    remarks += _null_reasons(entries)
    return remarks + [
        Remark(title, _sentence(reason), "note") for reason, title in why_null(yield_points).items()
    ]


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
