"""The named points of a test, and the signals that they and the stored curve share."""

import numpy as np

from pipeline.arrays import Array, finite
from pipeline.curve.measurement import Measurement
from pipeline.curve.results import Point, Unloading
from pipeline.curve.signal import at, crossing

_LEVELS_PERCENT = {"first_loading": (10, 25, 40), "envelope": (80,), "reloading": (10, 17.5, 32.5, 40)}
_LATEST_START = 0.2
"""Of F_max: where the first loading starts in a joint that is too weak for `start_force_N`."""


def shown_sign(test: Measurement) -> int:
    """A cyclic test keeps the signs of its file."""
    return test.file_sign if test.stretches.cyclic else 1


def signals(test: Measurement) -> dict[str, Array | None]:
    signed = {"force_N": test.force.raw, "rotation_deg": test.slips.rotation_deg}
    for direction in ("global", "axial", "lateral"):
        signed[f"w_{direction}_mm"] = test.slips.by_direction_mm.get(direction)
    if shown_sign(test) < 0:
        signed = {name: None if values is None else -values for name, values in signed.items()}
    return {"time_s": test.time_s, **signed}


def stored_signals(test: Measurement) -> dict[str, np.ndarray | None]:
    """By column of `curves`."""
    columns: dict[str, np.ndarray | None] = signals(test) | {
        "row": test.rows,
        "w_uncorrected_mm": test.slips.w_uncorrected_mm,
    }
    for number, gauge in enumerate(test.gauges, 1):
        columns[f"gauge_{number}_mm"] = gauge.values_mm
    if shown_sign(test) < 0:
        for name, values in columns.items():
            if values is not None and name.startswith(("gauge_", "w_uncorrected")):
                columns[name] = -values
    return columns


def loading_positions(test: Measurement, scale_N: float, start_force_N: float) -> dict[str, float | None]:
    force_N, stretches = test.force.raw, test.stretches
    start, loop = stretches.loading_start, stretches.loop
    start_N = min(start_force_N, _LATEST_START * test.f_max_N)
    positions: dict[str, float | None] = {
        "first_loading_start": crossing(force_N, start_N, start),
        "first_loading_end": stretches.loading_end,
    }
    spans = {"first_loading": (start, stretches.loading_end), "envelope": (start, stretches.peak)}
    if loop:
        positions |= {
            "unloading_start": loop.unloading_start,
            "unloading_end": loop.unloading_end,
            "reloading_start": loop.reloading_start,
            "reloading_end": loop.reloading_end,
        }
        spans["reloading"] = (loop.reloading_start, loop.reloading_end)
    for branch, (first, last) in spans.items():
        for percent in _LEVELS_PERCENT[branch]:
            level_N = percent / 100 * scale_N
            if force_N[first] <= level_N:
                positions[f"{branch}_{percent:g}"] = crossing(force_N, level_N, first, last)
    return positions


def points_at(test: Measurement, positions: dict[str, float | None]) -> list[Point]:
    points, columns = [], signals(test)
    for name, position in positions.items():
        if position is not None:
            values = {
                key: None if each is None else finite(at(each, position)) for key, each in columns.items()
            }
            points.append(Point(name, **values))
    return points


def unloadings_of(test: Measurement) -> list[Unloading]:
    found = []
    for number, each in enumerate(test.stretches.unloadings, 1):
        time_s = None if test.time_s is None else finite(test.time_s[each.loading_end])
        row = int(test.rows[each.loading_end])
        found.append(Unloading(number, each.top_N, time_s, row))
    return found
