"""The two ends of a hold, from the force alone."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pipeline.arrays import Array, first_true, last_true, median, spread_indices
from pipeline.curve.clock import index_after, index_before
from pipeline.curve.noise import Trace
from pipeline.curve.signal import at, crossing, value_arriving_at
from pipeline.curve.stretches.hold_fit import fit_hold

_ARRIVAL_TILT = 0.45
"""Of the ramp's slope: between that ramp and a level hold, with room for hum on both."""
_DEPARTURE_TILT = 0.6
"""Of the next ramp's slope. Relaxation falls too, but more slowly by the hold's end."""
_SLOW_RAMP_TILT = 0.8
_PAUSED_SLOPE = 0.4
"""Of the ramp's usual slope: a part that rises more slowly holds a pause, which is left out."""
_UNEVEN = 3
"""Times the usual step between samples."""
_SHORTEST_HOLD = 0.05
"""Of the time from high on the one ramp to well down the other."""
_RINGING_SPAN = 0.06
"""Of the time that the ramp takes for the loop's height: a controller rings out within a few seconds."""
_LEAST_OVERSHOOT, _MOST_OVERSHOOT = 0.012, 0.15
"""Of the loop's height."""
_QUIET = 0.002
"""Of the loop's height: under less noise, each corner can be read from the samples around it."""
_CANDIDATES = 41
_MOST_HUM = 0.02
"""Of the loop's height. More is the shape of a record that is all corners."""
_LEAST_FITTED, _FITTED_SAMPLES = 15, 300


@dataclass(frozen=True)
class Hold:
    """Sample indices, which coincide where the force turns without a hold."""

    first: int
    last: int
    level_N: float
    """Where the ramp arrives, without noise and overshoot."""


@dataclass(frozen=True)
class _Turn:
    """The force from high on a rising ramp to well down the falling one."""

    time: Array
    smooth_N: Array
    raw_N: Array
    top: int
    rise: float
    fall: float
    height_N: float
    is_uneven: bool
    """The samples were taken on events."""


def find_hold(clock: Array, force: Trace, start: int, top: int, end: int, base_N: float) -> Hold:
    """The ends of the hold around `top`, between a rising ramp after `start` and a falling one before `end`.

    Tilted by a part of a ramp's slope, the force has its maximum where that ramp meets the hold, whether the
    hold is level or relaxes.
    """
    first, turn = _turn(clock, force, start, top, end, base_N)
    time, values = turn.time, turn.smooth_N
    arrival = values - _ARRIVAL_TILT * turn.rise * time
    departure = values - _DEPARTURE_TILT * turn.fall * time
    left = int(arrival[: turn.top + 1].argmax())
    rung_out = _rung_out(turn, force, left)
    right = max(rung_out + int(departure[rung_out:].argmax()), _relaxed_until(turn, force, rung_out))
    can_be_fitted = len(time) >= _LEAST_FITTED
    if can_be_fitted and (_hums(turn, force, right) or turn.is_uneven):
        return _fitted(turn, force, first, left)
    if _is_rounded_tip(turn, force, left, right):
        tip = first + left + int(turn.raw_N[left : max(right, turn.top) + 1].argmax())
        return Hold(tip, tip, float(force.raw[tip]))
    if can_be_fitted and force.smooth_noise > _QUIET * turn.height_N:
        return _fitted(turn, force, first, left)
    shortest = max(_SHORTEST_HOLD * np.ptp(time), (max(3, 2 * force.window) - 0.5) * median(np.diff(time)))
    ends_level = _slope(time, values, (left + 2 * right) / 3, right) > _DEPARTURE_TILT * turn.fall
    if time[right] - time[left] <= shortest or not ends_level:
        corner = first + _sharpen(turn, force, values, turn.top, 0, len(values) - 1)
        return Hold(corner, corner, value_arriving_at(force.raw, corner, force.window))
    middle = (left + right) // 2
    departed = first + _sharpen(turn, force, departure, right, middle, len(values) - 1)
    arrived = _before_overshoot(turn, force, left)
    if arrived is None:
        arrived = _sharpen(turn, force, arrival, left, 0, middle)
        return Hold(first + arrived, departed, value_arriving_at(force.raw, first + arrived, force.window))
    on_ramp = max(0, arrived - force.window)
    return Hold(first + arrived, departed, values[on_ramp] + turn.rise * (time[arrived] - time[on_ramp]))


def _turn(clock: Array, force: Trace, start: int, top: int, end: int, base_N: float) -> tuple[int, _Turn]:
    values = force.smooth
    height_N = values[top] - base_N

    def rising_through(share: float) -> float:
        below = last_true(values[start : top + 1] < base_N + share * height_N)
        if below is None:
            return start
        return crossing(values, base_N + share * height_N, start + below, top) or top

    def falling_through(share: float) -> float:
        found = crossing(-values[top : end + 1], -(base_N + share * height_N))
        return end if found is None else top + found

    on_rise, on_fall = rising_through(0.55), falling_through(0.25)
    marks = [on_rise, *map(rising_through, (0.64, 0.73, 0.82))]
    slopes = [_slope(clock, values, earlier, later) for earlier, later in pairwise(marks)]
    rise = sorted(slopes)[1]
    for slope, part_end in zip(slopes, marks[1:], strict=True):
        if slope < _PAUSED_SLOPE * rise:
            on_rise = part_end
    fall = _slope(clock, values, falling_through(0.6), on_fall)
    span = slice(int(on_rise), min(end, int(on_fall) + 1) + 1)
    steps = np.diff(clock[span])
    is_uneven = bool(len(steps) and steps.max() > _UNEVEN * median(steps))
    # Smoothing across uneven samples would round off a whole hold.
    judged_N = force.raw[span] if is_uneven else values[span]
    turn = _Turn(clock[span], judged_N, force.raw[span], top - span.start, rise, fall, height_N, is_uneven)
    return span.start, turn


def _fitted(turn: _Turn, force: Trace, first: int, left: int) -> Hold:
    nearly_there = first_true(turn.smooth_N >= turn.smooth_N[turn.top] - _MOST_OVERSHOOT * turn.height_N) or 0
    fitted = fit_hold(turn.time, turn.raw_N, turn.time[nearly_there])
    arrived, departed = (
        int(np.abs(turn.time - each).argmin()) for each in (fitted.arrival, fitted.departure)
    )
    level_N = fitted.level_N
    # Ringing marks the arrival more sharply than a fit through hum does.
    shot_from = _shot_above_ramp(turn, force, left, least_N=3 * _LEAST_OVERSHOOT * turn.height_N)
    if shot_from is not None and shot_from < departed and arrived < departed:
        level_N = min(level_N, level_N - turn.rise * (fitted.arrival - turn.time[shot_from]) / 2)
        arrived = shot_from
    return Hold(first + arrived, first + departed, level_N)


def _relaxed_until(turn: _Turn, force: Trace, since: int) -> int:
    """A hold may lose as much as a slow ramp does. But its loss dies away, and the ramp then sets in afresh."""
    tilted_N = (turn.smooth_N - _SLOW_RAMP_TILT * turn.fall * turn.time)[since:]
    regained_N = tilted_N - np.minimum.accumulate(tilted_N)
    least_N = 1.5 * _LEAST_OVERSHOOT * turn.height_N + 8 * force.smooth_noise + 3 * force.noise.beat
    return since + int(regained_N.argmax()) if regained_N.max() > least_N else since


def _slope(time: Array, values: Array, first: float, last: float) -> float:
    """Between two fractional indices."""
    duration = at(time, last) - at(time, first)
    return (at(values, last) - at(values, first)) / duration if duration > 0 else 0.0


def _hums(turn: _Turn, force: Trace, departure: int) -> bool:
    quiet_N = _QUIET * turn.height_N
    if not quiet_N < force.noise.beat < _MOST_HUM * turn.height_N:
        return False
    # Many loops in a row pass for a beat too, so it must show on this very ramp.
    ramp = slice(departure + (len(turn.time) - departure) // 4, None)
    time, ramp_N = turn.time[ramp] - turn.time[departure], turn.smooth_N[ramp]
    if len(time) < _LEAST_FITTED:
        return True
    return bool(np.std(ramp_N - np.polyval(np.polyfit(time, ramp_N, 2), time)) > quiet_N / 2)


def _ringing_time(turn: _Turn) -> float:
    return _RINGING_SPAN * turn.height_N / turn.rise if turn.rise > 0 else 0.0


def _rung_out(turn: _Turn, force: Trace, tip: int) -> int:
    """The bottom of the first swing after an overshoot, whose tip could pass for the hold's end."""
    after_N = turn.smooth_N[tip : index_after(turn.time, tip, _ringing_time(turn)) + 1]
    rebound_N = after_N - np.minimum.accumulate(after_N)
    swung = first_true(rebound_N > _LEAST_OVERSHOOT / 2 * turn.height_N + 6 * force.smooth_noise)
    if swung is not None:
        return tip + int(after_N[:swung].argmin())
    falls_N = after_N[0] - after_N + turn.fall * (turn.time[tip : tip + len(after_N)] - turn.time[tip])
    # A force that first falls faster than the ramp ahead, and then less, has not reached that ramp.
    if falls_N.max() > 2 * _LEAST_OVERSHOOT * turn.height_N + 6 * force.smooth_noise:
        return tip + int(falls_N.argmax())
    return tip


def _shot_above_ramp(turn: _Turn, force: Trace, tip: int, least_N: float) -> int | None:
    """The last sample on the ramp, if the force then leaps above that ramp's line."""
    since = min(index_before(turn.time, tip, _ringing_time(turn)), max(0, tip - 3))
    # Smoothing would hide an overshoot of one or two samples.
    is_brief = tip - since < 3 * force.window
    near_N, noise_N = (turn.raw_N, force.noise.fast) if is_brief else (turn.smooth_N, force.smooth_noise)
    above_ramp_N = near_N[since : tip + 2] - turn.rise * turn.time[since : tip + 2]
    on_ramp_N = median(above_ramp_N[: max(1, len(above_ramp_N) // 2)])
    excess_N = above_ramp_N.max() - on_ramp_N
    if excess_N <= least_N + 5 * noise_N:
        return None
    before_N = above_ramp_N[: above_ramp_N.argmax()]
    return since + (last_true(before_N <= on_ramp_N + 0.2 * excess_N) or 0)


def _before_overshoot(turn: _Turn, force: Trace, tip: int) -> int | None:
    """Where the ramp reached the hold's level, if the controller then shot past it."""
    shot_from = _shot_above_ramp(turn, force, tip, _LEAST_OVERSHOOT * turn.height_N)
    if shot_from is not None:
        return shot_from
    least_N = _LEAST_OVERSHOOT * turn.height_N + 5 * force.smooth_noise
    after_N = turn.smooth_N[tip : index_after(turn.time, tip, 3 * _ringing_time(turn)) + 1]
    swung = first_true(after_N - np.minimum.accumulate(after_N) > least_N + 3 * force.noise.beat)
    if swung is None:
        return None
    # It ran on at the ramp's own pace. The first swing is centred a little above the middle of tip and trough.
    level_N = 0.4 * after_N[0] + 0.6 * after_N[:swung].min()
    return last_true(turn.smooth_N[: tip + 1] <= level_N)


def _is_rounded_tip(turn: _Turn, force: Trace, left: int, right: int) -> bool:
    """The tip of a cycle is brief, and goes on rising for a good part of what seems its hold."""
    held, climbing = turn.time[right] - turn.time[left], turn.time[turn.top] - turn.time[left]
    gained_N = turn.smooth_N[turn.top] - turn.smooth_N[left]
    return bool(
        0.2 * held <= climbing
        and held < 0.2 * np.ptp(turn.time)
        and gained_N > max(0.08 * turn.rise * climbing, 2 * force.smooth_noise)
        and turn.top - left > 1
        and turn.smooth_N[turn.top] - turn.smooth_N[left + 1] > 0.04 * turn.rise * climbing
    )


def _sharpen(turn: _Turn, force: Trace, tilted: Array, guess: int, low: int, high: int) -> int:
    """Among the samples that noise leaves in doubt, the one where two fitted curves meet best."""
    doubtful = low + np.flatnonzero(tilted[low : high + 1] >= tilted[guess] - 5 * force.smooth_noise)
    earliest = max(low + 1, doubtful[0] - force.window // 2)
    latest = min(high - 1, doubtful[-1] + force.window // 2)
    if latest <= earliest:
        return guess
    margin = max(8, 3 * (latest - earliest))
    first, last = max(low, earliest - margin), min(high, latest + margin)
    stride = max(1, (last - first) // _FITTED_SAMPLES)
    span = slice(first, last + 1, stride)
    x = (turn.time[span] - turn.time[guess]) / (turn.time[last] - turn.time[first])
    y = (turn.raw_N if stride == 1 else turn.smooth_N)[span] - turn.raw_N[guess]
    if len(x) < 8:
        return guess
    candidates = spread_indices(earliest, latest, _CANDIDATES)
    corners = (turn.time[candidates] - turn.time[guess]) / (turn.time[last] - turn.time[first])
    distance = x - corners[:, None]
    before = np.minimum(distance, 0)
    after = distance - before
    design = np.array([np.ones_like(distance), before, before**2, after, after**2]).swapaxes(0, 1)
    moments = design @ y
    normal = design @ design.transpose(0, 2, 1) + 1e-12 * np.eye(5)
    explained = (np.linalg.solve(normal, moments[..., None])[..., 0] * moments).sum(axis=1)
    return int(candidates[explained.argmax()])
