"""What the numbers say about a column's role, whatever its name."""

from itertools import combinations, pairwise

import numpy as np

from pipeline.arrays import Array
from pipeline.logs.channels.signals import is_dead, is_rough
from pipeline.logs.table.text_table import LogColumn

_SAME_SIGNAL = 1e-3
"""Two columns that differ by less than this share of their range are one signal, written twice."""
_IDLE_SHARE = 0.2
"""Noise that spans less than this share of another channel's range comes from a sensor that is not in use."""
_TWIN_CORRELATION = 0.97
_TWIN_RATIO = 2.0
"""A specimen that tilts moves one twin more than the other, but hardly twice as far."""
_FOLLOWS = 0.5
"""The least correlation of a gauge on the specimen with the machine's travel."""
_IN_PROPORTION = 0.995
_ELASTIC = 0.95
"""Travel that correlates less with the force holds slip that the rig's give cannot explain."""
_SUM_TOLERANCE = 0.01
_MAX_SAMPLES = 2000


def converted(column: LogColumn) -> Array:
    return column.values * column.unit.factor if column.unit else column.values


def extent(column: LogColumn) -> float:
    """Its range in N or mm, and 0 if it has no values."""
    if is_dead(column.values):
        return 0.0
    factor = column.unit.factor if column.unit else 1.0
    return column.value_range * factor


def are_one_signal(first: LogColumn, second: LogColumn, *, any_offset: bool) -> bool:
    difference = converted(first) - converted(second)
    if not np.isfinite(difference).any():
        return False
    spread = np.nanmax(difference) - np.nanmin(difference) if any_offset else np.nanmax(np.abs(difference))
    return bool(spread <= _SAME_SIGNAL * extent(first))


def idle_among(columns: list[LogColumn]) -> list[LogColumn]:
    if len(columns) < 2:
        return []
    widest = max(map(extent, columns))
    return [column for column in columns if extent(column) < _IDLE_SHARE * widest and is_rough(column.values)]


def correlation(first: Array, second: Array) -> float:
    """Without its sign, since a gauge may be mounted either way."""
    return abs(signed_correlation(first, second))


def signed_correlation(first: Array, second: Array) -> float:
    """0 where one of them stands still."""
    stride = max(1, len(first) // _MAX_SAMPLES)
    first, second = first[::stride], second[::stride]
    known = np.isfinite(first) & np.isfinite(second)
    if known.sum() < 3 or is_dead(first[known]) or is_dead(second[known]):
        return 0.0
    return float(np.corrcoef(first[known], second[known])[0, 1])


def follows(gauge: LogColumn, other: LogColumn, force: LogColumn) -> bool:
    """Whether a gauge moves with another channel up to the peak, or until it is taken off on the way."""
    load = np.nan_to_num(np.abs(force.values))
    ends = (int(load.argmax()), int(np.argmax(load >= 0.6 * load.max())), len(load))
    return any(
        max(correlation(gauge.values[:end], each.values[:end]) for each in (other, force)) >= _FOLLOWS
        for end in ends
    )


def is_mere_noise(gauge: LogColumn, force: LogColumn) -> bool:
    """A log of only the turning points is rough too, but in its force as well."""
    if not is_rough(gauge.values) or is_rough(force.values):
        return False
    return correlation(gauge.values, force.values) < _FOLLOWS


def is_side_effect(gauge: LogColumn, machine: LogColumn, force: LogColumn) -> bool:
    """Whether it stays one share of the travel while the joint yields, where the slip's share would grow."""
    has_yielded = correlation(machine.values, force.values) < _ELASTIC
    return has_yielded and correlation(gauge.values, machine.values) > _IN_PROPORTION


def are_opposed(first: LogColumn, second: LogColumn) -> bool:
    return signed_correlation(first.values, second.values) < -_TWIN_CORRELATION


def total_among(forces: list[LogColumn]) -> LogColumn | None:
    """The column that is the sum of all the others."""
    if len(forces) < 3:
        return None
    total = max(forces, key=extent)
    rest = sum(converted(column) for column in forces if column is not total)
    return total if np.fmax.reduce(np.abs(converted(total) - rest)) < _SUM_TOLERANCE * extent(total) else None


def find_twins(gauges: list[LogColumn]) -> list[list[LogColumn]]:
    """Pairs that move together. Twins are mostly wired next to each other, so neighbours are tried first."""
    neighbours = list(pairwise(gauges))
    others = sorted(combinations(gauges, 2), key=lambda pair: abs(extent(pair[0]) - extent(pair[1])))
    twins: list[list[LogColumn]] = []
    paired: set[int] = set()
    for first, second in (*neighbours[::2], *neighbours[1::2], *others):
        if not paired & {first.number, second.number} and _move_together(first, second):
            twins.append([first, second])
            paired |= {first.number, second.number}
    return sorted(twins, key=lambda pair: pair[0].number)


def _move_together(first: LogColumn, second: LogColumn) -> bool:
    less, more = sorted((extent(first), extent(second)))
    return more < _TWIN_RATIO * less and correlation(first.values, second.values) > _TWIN_CORRELATION
