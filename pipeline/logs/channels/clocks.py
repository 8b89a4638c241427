"""The log's time, and channels that were sampled by clocks of their own."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.arrays import Array, Mask
from pipeline.errors import LogError
from pipeline.logs.channels.evidence import converted
from pipeline.logs.channels.lookup import find_columns
from pipeline.logs.channels.roles import Roles
from pipeline.logs.channels.signals import is_dead
from pipeline.logs.table.text_table import LogColumn
from pipeline.logs.words import OF_ROLE, stem_of, words
from pipeline.settings import Channels

_OTHER_ORIGINS = {"running", "elapsed", "total", "absolute", "relative", "test", "step", "system", "pc"}
_X_AXIS = re.compile(r"x (values?|werte?|axis|achse)( \d+)?")
"""Programs that save each channel as x and y call its clock so."""
_FEW_ROWS = 5
"""So many may be damaged, without a channel being shorter."""
_LEAST_OVERLAP = 0.5
"""Clocks that share less of the force's time than this did not start together."""


@dataclass(frozen=True)
class Timing:
    time: LogColumn | None
    notes: list[str] = field(default_factory=list)
    resampled: dict[int, LogColumn] = field(default_factory=dict)
    """By number, the columns that were brought onto the force's clock."""
    in_time: Mask | None = None
    """Where there are such columns: the rows that the force's clock covers, once all others have started."""


def time_columns(columns: list[LogColumn]) -> list[LogColumn]:
    return [column for column in columns if column.unit and column.unit.dimension == "time"]


def find_timing(roles: Roles, channels: Channels) -> Timing:
    if timing := _by_own_clocks(roles):
        return timing
    columns = roles.file_columns
    named = find_columns(columns, channels.time) if channels.time is not None else []
    time = _first_rising(time_columns([*named, *columns]), named)
    notes = []
    if channels.time is not None and not any(time is other for other in named):
        notes.append(
            f"The time column '{channels.time}' is absent, has no unit or does not rise; it is not used."
        )
    timing = _by_turns(roles, time) if time else Timing(None)
    return replace(timing, notes=notes + timing.notes)


def _by_turns(roles: Roles, time: LogColumn) -> Timing:
    """Some loggers give each reading a row of its own, so that no row has both the force and a gauge."""
    has_force = np.isfinite(roles.loads[0].values)
    if has_force.all():
        return Timing(time)
    resampled, in_time = {}, has_force
    for gauge in roles.gauges:
        is_read = np.isfinite(gauge.values)
        if not is_dead(gauge.values) and not (is_read & has_force).any():
            clock = replace(time, values=np.where(is_read, time.values, np.nan))
            resampled[gauge.number] = _on_clock(gauge, clock, time)
            in_time = in_time & np.isfinite(resampled[gauge.number].values)
    return Timing(time, [_paired_note(resampled)], resampled, in_time) if resampled else Timing(time)


def _paired_note(resampled: dict[int, LogColumn]) -> str:
    names = ", ".join(column.label for column in resampled.values())
    return f"These channels have their own clocks, and are paired with the force by time: {names}."


def _steps(column: LogColumn) -> Array:
    return np.diff(column.values[np.isfinite(column.values)])


def _first_rising(times: list[LogColumn], named: list[LogColumn]) -> LogColumn | None:
    coarse = None
    for column in times:
        steps = _steps(column)
        if not steps.any() or steps.min() < 0:
            continue
        if steps.all() or any(column is other for other in named):
            return column
        # A clock that ticks slower than the samples come is the last resort.
        coarse = coarse or column
    return coarse


def _by_own_clocks(roles: Roles) -> Timing | None:
    """None where the rows pair the channels, as they do in most logs."""
    columns = roles.file_columns
    clocks = _possible_clocks(columns)
    if len(clocks) < 2:
        return None
    clocks = [_without_padding(clock) for clock in clocks]
    clocks = [clock for clock in clocks if not is_dead(clock.values) and _steps(clock).min() > 0]
    if len(clocks) < 2:
        return None
    main = _clock_of(roles.loads[0], clocks, columns)
    time_s, resampled = converted(main), {}
    in_time = np.isfinite(time_s)
    for column in (*roles.loads[1:], *roles.gauges):
        clock = _clock_of(column, clocks, columns)
        if not _run_together(main, clock) and not is_dead(column.values):
            resampled[column.number] = _on_clock(column, clock, main)
            in_time &= time_s >= np.nanmin(converted(clock))
    if not resampled:
        return None
    return Timing(main if main.unit else None, [_paired_note(resampled)], resampled, in_time)


def _possible_clocks(columns: list[LogColumn]) -> list[LogColumn]:
    stated = time_columns(columns)
    if len(stated) > 1:
        return stated
    unstated = [each for each in columns if not each.unit and _names_a_clock(each.name)]
    if len(unstated) > 1 or not stated:
        return unstated
    # `Zeit 2` beside `Zeit 1 [s]` is in seconds too. If it fills the same rows, it may be a stamp in any unit.
    (clock,) = stated
    namesakes = [
        each
        for each in unstated
        if stem_of(each.name) == stem_of(clock.bare_name)
        and abs(len(_steps(each)) - len(_steps(clock))) > _FEW_ROWS
    ]
    return sorted(
        [clock, *(replace(each, unit=clock.unit) for each in namesakes)], key=lambda each: each.number
    )


def _names_a_clock(name: str) -> bool:
    return bool(OF_ROLE["time"].search(words(name)) or _X_AXIS.fullmatch(words(name)))


def _without_padding(clock: LogColumn) -> LogColumn:
    """Some loggers fill a shorter channel up with zeros."""
    last = int(np.nan_to_num(clock.values, nan=-np.inf).argmax())
    if np.nan_to_num(clock.values[last + 1 :]).any():
        return clock
    return replace(clock, values=np.where(np.arange(len(clock.values)) > last, np.nan, clock.values))


def _clock_of(column: LogColumn, clocks: list[LogColumn], columns: list[LogColumn]) -> LogColumn:
    """The nearest to its left, or to its right in a file that writes each value before its time."""
    before = [clock for clock in clocks if clock.number < column.number]
    after = [clock for clock in clocks if clock.number > column.number]
    clocks_follow = clocks[-1].number == columns[-1].number and clocks[0].number != columns[0].number
    return after[0] if after and (clocks_follow or not before) else before[-1]


def _run_together(first: LogColumn, second: LogColumn) -> bool:
    one, other = converted(first), converted(second)
    apart = (one - other)[np.isfinite(one - other)]
    if not apart.size:
        return False
    half_step = np.median(np.diff(one[np.isfinite(one)])) / 2
    if np.abs(apart).max() < half_step:
        return True
    # A running time and a time of day differ by a constant, and still tell of the same rows.
    are_two_kinds = _kind_of(first) != _kind_of(second)
    return bool(are_two_kinds and np.ptp(apart) < half_step)


def _kind_of(clock: LogColumn) -> tuple[bool, list[str]]:
    """Equal for `Zeit 1` and `Zeit Weg`, but not for `Laufzeit`."""
    parts = words(clock.bare_name).split()
    return clock.is_clock, [part for part in parts if OF_ROLE["time"].search(part) or part in _OTHER_ORIGINS]


def _on_clock(column: LogColumn, clock: LogColumn, main: LogColumn) -> LogColumn:
    own_s, time_s = converted(clock), converted(main)
    shared = min(np.nanmax(own_s), np.nanmax(time_s)) - max(np.nanmin(own_s), np.nanmin(time_s))
    if shared < _LEAST_OVERLAP * (np.nanmax(time_s) - np.nanmin(time_s)):
        raise LogError(
            f"'{column.label}' and the force have clocks of their own, '{clock.label}' and '{main.label}', "
            "which hardly overlap. Export all channels against one time."
        )
    known = np.isfinite(own_s)
    values = np.interp(time_s, own_s[known], column.values[known], left=np.nan, right=np.nan)
    return replace(column, values=values)
