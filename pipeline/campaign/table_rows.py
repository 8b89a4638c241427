"""A table's rows, and which of those that share an ID are one specimen."""

from collections import defaultdict
from collections.abc import Mapping, Set
from dataclasses import dataclass, field

from pipeline.arrays import Row
from pipeline.campaign.ids import lookup_key, parse_id, plain, same_specimen


@dataclass(eq=False)
class TableRow:
    line: int
    id: str
    values: Row
    """Without its empty cells."""
    fault: str | None = None
    sheet: str = ""
    """Empty unless the table has several."""
    unread: dict[str, str] = field(default_factory=dict)
    """By column, why its cell is not used."""
    shares_id: bool = False
    """Whether the numbers start again in each series or sheet."""
    grouped_by: str = "series"

    @property
    def group(self) -> str:
        return self.values.get(self.grouped_by) or self.sheet

    @property
    def specimen_id(self) -> str:
        return f"{self.group}/{self.id}" if self.shares_id else self.id

    @property
    def place(self) -> str:
        return f"sheet {self.sheet}, line {self.line}" if self.sheet else f"line {self.line}"


@dataclass
class InputTable:
    name: str = ""
    rows: list[TableRow] = field(default_factory=list)
    extra_columns: dict[str, bool] = field(default_factory=dict)
    """The user's own columns, and whether each is numeric."""
    notices: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """On how it was read, with nothing to do."""


def join_repeats(table: InputTable, forms: Mapping[str, Set[object]]) -> None:
    """Rows of one ID are one specimen, unless they belong to different series. `forms` are each sheet's columns."""
    seen: dict[str, list[TableRow]] = defaultdict(list)
    kept = []
    for row in table.rows:
        namesakes = [other for other in seen[lookup_key(row.id)] if same_specimen(other.id, row.id)]
        twins = [other for other in namesakes if not _are_apart(other, row, forms)]
        if len(twins) == 1:
            _join(table, twins[0], row)
            continue
        for each in (*namesakes, row) if namesakes else ():
            each.shares_id = True
        seen[lookup_key(row.id)].append(row)
        kept.append(row)
    table.rows = kept


def _are_apart(first: TableRow, second: TableRow, forms: Mapping[str, Set[object]]) -> bool:
    if parse_id(first.id):
        return False
    if first.grouped_by in first.values and second.grouped_by in second.values:
        return plain(first.group) != plain(second.group)
    # Sheets of one form list different specimens, and sheets of different forms add to the same.
    return first.sheet != second.sheet and forms[first.sheet] == forms[second.sheet]


def _join(table: InputTable, first: TableRow, second: TableRow) -> None:
    shared = first.values.keys() & second.values.keys()
    agree = all(plain(str(first.values[name])) == plain(str(second.values[name])) for name in shared)
    if first.values == second.values and not (first.fault or second.fault):
        table.notices.append(f"{table.name}: {second.place} repeats {first.place} and is not used.")
    elif agree and first.sheet != second.sheet and not first.fault:
        first.values = second.values | first.values
        first.unread |= second.unread
    else:
        clash = (
            f"{table.name}: {first.place} and {second.place} both describe {second.id}. Remove or rename one, or "
            "give each its series."
        )
        first.fault = "\n".join(filter(None, [first.fault, clash]))
