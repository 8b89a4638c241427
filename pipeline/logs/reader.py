"""A log as channels in N, mm, s, Nmm and degrees: one record for each specimen in it."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from pipeline.arrays import Array, Mask
from pipeline.errors import LogError
from pipeline.logs.channels.calibration import scale_factors
from pipeline.logs.channels.clocks import Timing, find_timing
from pipeline.logs.channels.lookup import GAUGE_ROLES, key_for
from pipeline.logs.channels.question import question_of
from pipeline.logs.channels.refusal import refusal
from pipeline.logs.channels.roles import Roles, find_roles
from pipeline.logs.channels.signals import is_dead
from pipeline.logs.sheets import in_sheet, read_tables
from pipeline.logs.specimens import MIN_ROWS, refuse_stacked_tests, refuse_unordered_rows, side_by_side
from pipeline.logs.table.curve_rows import name_lines
from pipeline.logs.table.text_table import LogColumn, Table
from pipeline.refusals import COLUMN_LIST
from pipeline.settings import Channels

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
    records = []
    for sheet, table in read_tables(content, channels, code_page).items():
        try:
            # So few rows tell no signal from noise, and no setting would help.
            _refuse_too_few(len(table.line_indices))
            for title, columns in side_by_side(table.columns, channels).items():
                roles = find_roles(columns, channels, allow_bending=allow_bending)
                if not roles.are_settled:
                    raise refusal(question_of(roles), channels)
                record = _record(table, roles, channels, beside_others=bool(title))
                records.append(replace(record, name=" ".join(filter(None, (sheet, title)))))
        except LogError as error:
            raise in_sheet(sheet, error if code_page else _with_encoding_hint(error, table)) from None
    return _without_repeated_sheets(records) if sheet else records


def _refuse_too_few(rows: int) -> None:
    if rows < MIN_ROWS:
        raise LogError(
            f"Its curve has only {rows} {'row' if rows == 1 else 'rows'}, and {MIN_ROWS} are needed. Export the "
            "whole test; if it is not a log, list it under ignore in campaign.toml."
        )


def _with_encoding_hint(error: LogError, table: Table) -> LogError:
    if not table.has_guessed_names:
        return error
    hint = (
        f"It was read as {table.encoding}. If the names below are garbled, write its code page at the top of "
        'campaign.toml, as in encoding = "cp1250".'
    )
    return LogError(str(error).replace(COLUMN_LIST, f"{hint}\n{COLUMN_LIST}"), cause=error.cause)


def _without_repeated_sheets(records: list[Record]) -> list[Record]:
    """A sheet that works on another's readings is no second test."""
    kept: dict[bytes, Record] = {}
    for record in records:
        measured = [channels[0].values for role, channels in record.channels.items() if role != "time"]
        first = kept.setdefault(np.round(measured, 6).tobytes(), record)
        if first is not record:
            first.notes.append(f"{record.name} repeats the curve of {first.name}, and is not used.")
    distinct = list(kept.values())
    return distinct if len(distinct) > 1 else [replace(distinct[0], name="")]


def _record(table: Table, roles: Roles, settings: Channels, *, beside_others: bool) -> Record:
    for load in roles.loads:
        if is_dead(load.values):
            raise LogError(
                f"Its column '{load.label}' has no signal. Name another one under [channels].", cause="role"
            )
    timing = find_timing(roles, settings)
    for role, named in roles.columns.items():
        roles.columns[role] = [timing.resampled.get(column.number, column) for column in named]
    usable = np.logical_and.reduce([np.isfinite(load.values) for load in roles.loads])
    if timing.in_time is not None:
        usable &= timing.in_time
    _refuse_too_few(int(usable.sum()))
    if timing.time is None:
        refuse_unordered_rows(roles.file_columns)
    refuse_stacked_tests(table, roles, has_time=timing.time is not None)
    incomplete = _incomplete_rows(usable, roles.gauges, timing, beside_others=beside_others)
    notes = table.notes + roles.notes + timing.notes
    if incomplete.any():
        lines = [table.line_indices[index] for index in np.flatnonzero(incomplete)]
        notes.append(f"{len(lines)} row(s) lack a readable value, at {name_lines(lines)}.")
    if timing.time and (untimed := usable & ~np.isfinite(timing.time.values)).any():
        lines = [table.line_indices[index] for index in np.flatnonzero(untimed)]
        notes.append(f"{len(lines)} row(s) lack a readable time, at {name_lines(lines)}.")
    layout = {
        "encoding": table.encoding,
        "separator": _SEPARATOR_NAMES.get(table.separator, table.separator),
        "decimal": table.decimal,
    }
    kept_rows = None if usable.all() else usable
    channels = _channels(roles, timing.time, settings, kept_rows)
    return Record("", channels, int(incomplete.sum()), roles.machine_travel, notes, layout, kept_rows)


def _channels(
    roles: Roles, time: LogColumn | None, settings: Channels, kept_rows: Mask | None
) -> dict[str, list[Channel]]:
    scales = scale_factors(roles.file_columns, settings)

    def channel(column: LogColumn) -> Channel:
        assert column.unit
        values = column.values if kept_rows is None else column.values[kept_rows]
        key = key_for(column, roles.file_columns)
        if column.unit.factor != 1:
            values = values * column.unit.factor
        return Channel(column.label, key, values, scales.get(column.number))

    channels = {"time": [channel(time)]} if time else {}
    if cells := [channel(column) for column in roles.columns.get("force_sum", [])]:
        total = np.sum([cell.values for cell in cells], axis=0)
        channels["force"] = [Channel(" + ".join(cell.name for cell in cells), cells[0].key, total)]
    for role in ("force", "moment", *GAUGE_ROLES, "angle"):
        if role in roles.columns:
            channels[role] = [channel(column) for column in roles.columns[role]]
    return channels


def _incomplete_rows(usable: Mask, gauges: list[LogColumn], timing: Timing, *, beside_others: bool) -> Mask:
    read = [np.isfinite(gauge.values) for gauge in gauges if not is_dead(gauge.values)]
    incomplete = ~np.logical_and.reduce([usable, *read])
    if timing.in_time is not None:
        incomplete &= timing.in_time
    if beside_others:
        # Below a shorter specimen the cells are empty, and rightly so.
        incomplete[np.flatnonzero(np.logical_or.reduce([usable, *read]))[-1] + 1 :] = False
    return incomplete
