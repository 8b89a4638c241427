"""How many tests a table holds: none, one, several side by side, or several below each other."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pipeline.arrays import Array
from pipeline.errors import LogError
from pipeline.logs.channels.clocks import time_columns
from pipeline.logs.channels.lookup import find_columns
from pipeline.logs.channels.roles import Roles
from pipeline.logs.channels.signals import is_dead, is_rough, rises_evenly, without_no_signal
from pipeline.logs.table.text_table import LogColumn, Table
from pipeline.logs.table.units import SIGNALS
from pipeline.logs.words import OF_ROLE, names_channels, names_results, words
from pipeline.settings import Channels

MIN_ROWS = 10
_NO_RUNNING_TIME = re.compile(r"delta|step|interval|cycle|zyklus|schritt|segment|remain|rest")
_SPECIMEN_LABEL = re.compile(
    r"(?i)(?<![^\W_])(probe|prüfkörper|pk|versuch|specimen|sample|test|[ée]prouvette|essai|試験体|no\.?)[ _-]?\d+"
)
_OUT_OF_ORDER = 0.1
"""A clock that starts again with each step of the programme falls back in fewer of its rows than this."""
_JUMP = 0.3
"""No gauge moves back by this share of its range between two samples of one test."""
_AT_START = 0.1
"""Within this share of its range from its first value, a channel is back where it began."""
_PAST_PEAK = 0.05
"""Slip after the peak, as a share of its range, that is more than creep in a hold."""
_LEAST_SWING = 0.5
"""A test's load spans at least this share of its highest value, and a list of capacities hardly does."""
_MOST_STEP = 0.5
"""A load's median step, as a share of its scatter. That of unrelated values is near 1."""


def holds_curve(table: Table, channels: Channels) -> bool:
    """Whether it may be a test's record, and is no list of specimens or of their results."""
    columns = [without_no_signal(column) for column in table.columns]
    if names_results(column.name for column in columns):
        return False
    clocks = [each.values for each in time_columns(columns) if np.all(np.diff(each.values) > 0)]
    if any(len(clock) > 2 and clock[0] < _AT_START * clock[-1] for clock in clocks) and any(
        map(_may_be_load, columns)
    ):
        # Even if the test went wrong, which its evaluation then says.
        return True
    columns = [column for column in columns if np.isfinite(column.values).sum() >= MIN_ROWS]
    loads = [column for column in columns if _may_be_load(column)]
    loads += [
        column for key in (*channels.force, *channels.force_sum) for column in find_columns(columns, key)
    ]
    if loads:
        return len(columns) > 1 and any(_runs_like_a_load(column.values) for column in loads)
    if any(column.unit for column in columns) and not any(_is_signal(column) for column in columns):
        return False
    smooth = [column for column in columns if not is_dead(column.values) and not is_rough(column.values)]
    uneven = [column for column in smooth if not rises_evenly(column.values)]
    return len(smooth) > 1 and any(_runs_like_a_load(column.values) for column in uneven)


def _may_be_load(column: LogColumn) -> bool:
    if column.unit and column.unit.dimension != "other":
        return column.unit.dimension in ("force", "moment")
    return bool(OF_ROLE["force"].search(words(column.name)))


def _is_signal(column: LogColumn) -> bool:
    return column.unit is None or column.unit.symbol in SIGNALS


def _runs_like_a_load(values: Array) -> bool:
    """A load changes smoothly, and by much of its size."""
    known = values[np.isfinite(values)]
    if is_dead(known) or np.ptp(known) < _LEAST_SWING * np.abs(known).max():
        return False
    # Its median step says so in spite of spikes.
    return bool(np.median(np.abs(np.diff(known))) < _MOST_STEP * known.std())


def side_by_side(columns: list[LogColumn], channels: Channels) -> dict[str, list[LogColumn]]:
    """The columns of each specimen. Specimens repeat the names of their load and their slip."""
    if not (channels.force or channels.force_sum):
        columns = _with_titles_from_names(columns)
    if len({column.name for column in columns}) == len(columns):
        return {"": columns}
    present = [column for column in columns if column.name or not is_dead(column.values)]
    counts = Counter((column.name, column.unit) for column in present)
    repeated = [column for column in present if counts[column.name, column.unit] > 1]
    starts = [
        index
        for index, column in enumerate(repeated)
        if (column.name, column.unit) == (repeated[0].name, repeated[0].unit)
    ]
    groups = [repeated[start:end] for start, end in pairwise([*starts, len(repeated)])]
    alike = len({tuple((column.name, column.unit) for column in group) for group in groups}) == 1
    if not alike or len(groups[0]) < 2 or not _is_a_test(groups[0], channels):
        return {"": columns}
    shared = [column for column in present if counts[column.name, column.unit] == 1]
    titles = [next((column.title for column in group if column.title), "") for group in groups]
    if not all(titles) or len(set(titles)) < len(titles):
        titles = [f"{title} {number}".strip() for number, title in enumerate(titles, 1)]
    filled = {
        title: group + shared
        for title, group in zip(titles, groups, strict=True)
        if not all(is_dead(column.values) for column in group)
    }
    return filled or {"": columns}


def _with_titles_from_names(columns: list[LogColumn]) -> list[LogColumn]:
    """`Probe 1 Kraft` as `Kraft` under the title `Probe 1`, if each such title has a test of its own."""
    titled = []
    by_title: dict[str, list[LogColumn]] = defaultdict(list)
    for column in columns:
        if label := _SPECIMEN_LABEL.search(column.name):
            rest = column.name[: label.start()] + column.name[label.end() :]
            column = replace(column, name=" ".join(rest.strip(" _-:").split()), title=label[0])
            by_title[column.title].append(column)
        titled.append(column)
    forms = {tuple((column.name, column.unit) for column in group) for group in by_title.values()}
    if (
        len(by_title) > 1
        and len(forms) == 1
        and all(_is_a_test(group, Channels()) for group in by_title.values())
    ):
        return titled
    return columns


def _is_a_test(group: list[LogColumn], channels: Channels) -> bool:
    loads = (*channels.force, *channels.force_sum)
    if any(isinstance(name, int) for name in (*loads, *channels.moment)):
        return False
    dimensions = {column.unit.dimension for column in group if column.unit}
    return (
        dimensions >= {"force", "length"}
        or dimensions >= {"moment", "angle"}
        or any(find_columns(group, name) for name in loads)
        or names_channels(column.name for column in group)
    )


def refuse_stacked_tests(table: Table, roles: Roles, *, has_time: bool) -> None:
    """A repeated header or a new clock may continue a curve, but not if the test starts again."""
    gauges = [gauge for gauge in roles.gauges if not is_dead(gauge.values)]
    if not gauges:
        return
    widest = max(gauges, key=lambda gauge: gauge.value_range)
    slip, travel = widest.values, widest.value_range
    force = roles.loads[0].values
    breaks = set(table.resumed_at)
    for clock in [] if has_time else time_columns(roles.file_columns):
        breaks |= set((np.flatnonzero(np.diff(clock.values) < -_AT_START * clock.value_range) + 1).tolist())
    jumps = set((np.flatnonzero(np.abs(np.diff(slip)) > _JUMP * travel) + 1).tolist())
    for row in sorted(row for row in breaks | jumps if 0 < row < len(slip)):
        if row in breaks and row in jumps:
            starts_again = True
        elif row in breaks:
            starts_again = _is_loaded_twice(force, row) and _has_failed(force[:row], slip[:row], travel)
        else:
            starts_again = (
                _is_loaded_twice(force, row)
                and _is_back(slip, row)
                and _range(slip[row:]) > _AT_START * travel
            )
        if starts_again:
            raise LogError(
                f"It holds several tests below each other: the record starts again at line "
                f"{table.line_indices[row] + 1}. Save each test as a file or a sheet of its own."
            )


def refuse_unordered_rows(columns: list[LogColumn]) -> None:
    """For a log without a rising clock: some loggers write the newest row first, and spreadsheets sort."""
    for clock in time_columns(columns):
        name, steps = words(clock.bare_name), np.diff(clock.values)
        is_the_time = clock.is_clock or (OF_ROLE["time"].search(name) and not _NO_RUNNING_TIME.search(name))
        if is_the_time and np.mean(steps < 0) > _OUT_OF_ORDER:
            raise LogError(
                f"Its rows are not in the order of '{clock.label}'. Sort them by time, the earliest first."
            )


def _range(values: Array) -> float:
    return float(np.fmax.reduce(values) - np.fmin.reduce(values))


def _is_back(values: Array, row: int) -> bool:
    return bool(abs(values[row] - values[np.isfinite(values)][0]) < _AT_START * _range(values))


def _is_loaded_twice(force: Array, row: int) -> bool:
    """Whether the force starts from nothing at this row, with a whole test on either side."""
    if min(row, len(force) - row) < MIN_ROWS or not _is_back(force, row):
        return False
    low, high = np.fmin.reduce(force), np.fmax.reduce(force)
    if min(-low, high) > _JUMP * max(-low, high):
        # A reversed load passes its start in every cycle.
        return False
    parts = (force[:row], force[row:])
    return all(_range(part) > _AT_START * _range(force) and not is_rough(part) for part in parts)


def _has_failed(force: Array, slip: Array, slip_range: float) -> bool:
    """Whether the slip grew on after the peak, which it does not in a loop or a cycle."""
    peak = int(np.nan_to_num(np.abs(force)).argmax())
    beyond = np.fmax.reduce(np.abs(slip[peak:] - slip[0])) - abs(slip[peak] - slip[0])
    return bool(beyond > _PAST_PEAK * slip_range)
