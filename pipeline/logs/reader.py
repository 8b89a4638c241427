"""A log as channels in N, mm, s, Nmm and degrees: one record for each specimen in it."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pipeline.arrays import Array, Mask
from pipeline.errors import LogError
from pipeline.logs.channels.refusal import key_for
from pipeline.logs.channels.roles import GAUGE_ROLES, Roles, assign_roles, find_columns
from pipeline.logs.channels.signals import is_dead
from pipeline.logs.table.curve_rows import name_lines
from pipeline.logs.table.text_table import LogColumn, Table, read_table
from pipeline.settings import Channels

MIN_ROWS = 10
_SEPARATOR_NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", " ": "spaces", "|": "bar"}


@dataclass(frozen=True)
class Channel:
    name: str
    key: str | int
    """What names it in campaign.toml."""
    values: Array
    scale: float | None = None
    """The factor from the settings, already applied."""


@dataclass(frozen=True)
class Reading:
    """How a log was read. `inspect`, `read_log` and `evaluate_log` show these fields by name."""

    rows: int
    incomplete_rows: int
    channels: dict[str, list[str]]
    encoding: str
    separator: str
    decimal: str
    notes: list[str]


@dataclass(frozen=True)
class Record:
    """One specimen's channels, with the signs and offsets that they have in the file."""

    name: str
    """Empty, unless the file holds several specimens."""
    channels: dict[str, list[Channel]]
    incomplete_rows: int = 0
    machine_travel: bool = False
    notes: list[str] = field(default_factory=list)
    layout: dict[str, str] = field(default_factory=dict)
    kept_rows: Mask | None = None
    """Which of the table's data rows became samples. None where all did."""

    @property
    def rows(self) -> int:
        return len(next(iter(self.channels.values()))[0].values)

    @property
    def row_numbers(self) -> NDArray[np.intp]:
        """For each sample its data row in the file, from 1. Dropped rows leave gaps."""
        if self.kept_rows is None:
            return np.arange(1, self.rows + 1)
        return np.flatnonzero(self.kept_rows) + 1

    def mean(self, role: str) -> Array:
        """The mean of the role's channels."""
        channels = self.channels[role]
        return channels[0].values if len(channels) == 1 else np.mean([c.values for c in channels], axis=0)

    def reading(self) -> Reading:
        names = {role: [channel.name for channel in channels] for role, channels in self.channels.items()}
        return Reading(self.rows, self.incomplete_rows, names, notes=self.notes, **self.layout)


def read_records(
    content: bytes, channels: Channels, *, code_page: str | None = None, allow_bending: bool = False
) -> list[Record]:
    table = read_table(content, code_page=code_page, decimal=channels.decimal)
    groups = _specimens_side_by_side(table.columns, channels)
    return [
        _record(name, table, columns, assign_roles(columns, channels, allow_bending=allow_bending), channels)
        for name, columns in groups.items()
    ]


def _specimens_side_by_side(columns: list[LogColumn], channels: Channels) -> dict[str, list[LogColumn]]:
    """The columns of each specimen. Specimens repeat the names of their load and their slip."""
    present = [column for column in columns if column.name or not is_dead(column.values)]
    counts = Counter((column.name, column.unit) for column in present)
    repeated = [column for column in present if counts[column.name, column.unit] > 1]
    dimensions = {column.unit.dimension for column in repeated if column.unit}
    starts = [
        index
        for index, column in enumerate(repeated)
        if (column.name, column.unit) == (repeated[0].name, repeated[0].unit)
    ]
    groups = [repeated[start:end] for start, end in pairwise([*starts, len(repeated)])]
    alike = len({tuple((column.name, column.unit) for column in group) for group in groups}) == 1
    by_number = any(isinstance(name, int) for name in (*channels.force, *channels.moment))
    named_load = any(find_columns(repeated, name) for name in channels.force)
    if (
        not alike
        or by_number
        or not (dimensions >= {"force", "length"} or dimensions >= {"moment", "angle"} or named_load)
    ):
        return {"": columns}
    if len(groups[0]) < 2:
        return {"": columns}
    shared = [column for column in present if counts[column.name, column.unit] == 1]
    titles = [next((column.title for column in group if column.title), "") for group in groups]
    if not all(titles) or len(set(titles)) < len(titles):
        titles = [f"{title} {number}".strip() for number, title in enumerate(titles, 1)]
    filled = {
        title: group
        for title, group in zip(titles, groups, strict=True)
        if not all(is_dead(c.values) for c in group)
    }
    return {title: group + shared for title, group in filled.items()} or {"": columns}


def _record(name: str, table: Table, columns: list[LogColumn], roles: Roles, settings: Channels) -> Record:
    loads = roles.columns.get("force") or roles.columns["moment"]
    gauges = [column for role in (*GAUGE_ROLES, "angle") for column in roles.columns.get(role, [])]
    for load in loads:
        if is_dead(load.values):
            raise LogError(f"Its column '{load.label}' has no signal. Name another one under [channels].")
    usable = np.logical_and.reduce([np.isfinite(load.values) for load in loads])
    if usable.sum() < MIN_ROWS:
        raise LogError(
            f"Its curve has only {usable.sum()} rows, and {MIN_ROWS} are needed. Export the whole test."
        )
    incomplete = _incomplete_rows(usable, gauges, beside_others=bool(name))
    notes = table.notes + roles.notes
    if incomplete.any():
        lines = [table.line_indices[index] for index in np.flatnonzero(incomplete)]
        notes.append(f"{len(lines)} row(s) lack a readable value, at {name_lines(lines)}.")
    _refuse_stacked_tests(table, gauges[0])
    scales = {
        column.number: factor
        for key, factor in settings.scale.items()
        for column in find_columns(columns, key)
    }
    keep = slice(None) if usable.all() else usable

    def channel(column: LogColumn) -> Channel:
        assert column.unit
        values = column.values[keep] * column.unit.factor
        return Channel(column.label, key_for(column, columns), values, scales.get(column.number))

    order = [role for role in ("time", "force", "moment", *GAUGE_ROLES, "angle") if role in roles.columns]
    layout = {
        "encoding": table.encoding,
        "separator": _SEPARATOR_NAMES[table.separator],
        "decimal": table.decimal,
    }
    channels = {role: [channel(column) for column in roles.columns[role]] for role in order}
    kept_rows = None if usable.all() else usable
    return Record(name, channels, int(incomplete.sum()), roles.machine_travel, notes, layout, kept_rows)


def _incomplete_rows(usable: Mask, gauges: list[LogColumn], *, beside_others: bool) -> Mask:
    read = [np.isfinite(gauge.values) for gauge in gauges if not is_dead(gauge.values)]
    incomplete = ~np.logical_and.reduce([usable, *read])
    if beside_others:
        # Below a shorter specimen the cells are empty, and rightly so.
        incomplete[np.flatnonzero(np.logical_or.reduce([usable, *read]))[-1] + 1 :] = False
    return incomplete


def _refuse_stacked_tests(table: Table, gauge: LogColumn) -> None:
    """A repeated header may continue a curve, but not if the slip starts again."""
    if is_dead(gauge.values):
        return
    values = gauge.values
    for row in table.resumed_at:
        if 0 < row < len(values) and abs(values[row] - values[row - 1]) > 0.3 * (
            np.nanmax(values) - np.nanmin(values)
        ):
            raise LogError(
                f"It holds several tests below each other: the slip starts again at line "
                f"{table.line_indices[row] + 1}. Save each test as a file of its own."
            )
