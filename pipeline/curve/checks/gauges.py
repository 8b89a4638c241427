"""How far the gauges can be trusted, and whether twins agree."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Array, Mask, first_true
from pipeline.curve.checks.in_cycles import without_jumps
from pipeline.curve.checks.jumps import JumpSearch, joined, without_blips
from pipeline.curve.checks.travel import stuck_at, stuck_in_cycles_at
from pipeline.curve.gauges import Gauge, by_role
from pipeline.curve.limits import TWIN_SAMPLES, TWIN_TOLERANCE, TWIN_TOLERANCE_OF_TOTAL
from pipeline.curve.stretches.ending import Course, is_still_driven

_BRIDGED_SAMPLES, _BRIDGED_SHARE = 3, 0.02
"""A gap up to the larger of these, the second of the test's samples, is bridged."""
_LOADED_SHARE = 0.2
_JUDGED_SAMPLES = 1000


@dataclass(frozen=True)
class Loss:
    """From this sample on, the slips are not known."""

    index: int
    flag: str


@dataclass(frozen=True)
class CheckedGauges:
    gauges: list[Gauge]
    """With their jumps joined up."""
    flags: set[str]
    loss: Loss | None
    last: int
    """The last sample that may belong to the test: after it, the gauges are handled or the load is gone."""


def check_gauges(gauges: list[Gauge], course: Course, last: int, *, fractured: bool) -> CheckedGauges:
    mended, flags, losses = list(gauges), set(), []
    for number, gauge in enumerate(gauges):
        if (bridged_mm := without_blips(gauge, course, last)) is not None:
            flags.add("gauge_jump")
            mended[number] = replace(gauge, values_mm=bridged_mm)
    search = JumpSearch(course, mended, last)
    events = [(jump, number) for number, gauge in enumerate(mended) for jump in search.jumps_of(gauge)]
    for jump, number in sorted(events, key=lambda event: event[0].first):
        if fractured and course.instant_after(jump.first) >= last:
            # It flew off a moment before the force fell.
            mended[number] = mended[number].held(jump.first, last)
            continue
        if jump.first >= course.peak and not is_still_driven(course, jump.first, last):
            last = jump.first
            break
        if not jump.settles:
            continue
        flags.add("gauge_jump")
        if jump.offset_mm is None:
            losses.append(Loss(jump.first + 1, "gauge_jump"))
            break
        mended[number] = replace(mended[number], values_mm=joined(mended[number].values_mm, jump))
    trusted = min([last, *(loss.index - 1 for loss in losses)])
    for gauge in mended:
        silent = _silent_at(gauge.missing, course.start, last)
        if silent is not None and (silent < course.peak or is_still_driven(course, silent, last)):
            losses.append(Loss(silent, "gauge_out_of_travel"))
        elif (stuck := stuck_at(gauge, mended, course, trusted)) is not None:
            losses.append(Loss(stuck, "gauge_out_of_travel"))
    return _with_first_loss(mended, flags, losses, last)


def check_gauges_in_cycles(gauges: list[Gauge], course: Course, last: int) -> CheckedGauges:
    mended, flags, losses = list(gauges), set(), []
    for number, gauge in enumerate(gauges):
        if (joined_mm := without_jumps(gauge, course, last)) is not None:
            flags.add("gauge_jump")
            mended[number] = replace(gauge, values_mm=joined_mm)
    for gauge in mended:
        for index in (_silent_at(gauge.missing, course.start, last), stuck_in_cycles_at(gauge, course, last)):
            if index is not None:
                losses.append(Loss(index, "gauge_out_of_travel"))
    return _with_first_loss(mended, flags, losses, last)


def _with_first_loss(gauges: list[Gauge], flags: set[str], losses: list[Loss], last: int) -> CheckedGauges:
    first_loss = min(losses, key=lambda loss: loss.index, default=None)
    return CheckedGauges(gauges, flags | {loss.flag for loss in losses}, first_loss, last)


def _silent_at(missing: Mask | None, start: int, last: int) -> int | None:
    """The start of the first gap in the test that is too long to bridge."""
    if missing is None:
        return None
    known = np.flatnonzero(~missing[start : last + 1])
    edges = np.concatenate([[-1], known, [last + 1 - start]])
    gaps = np.diff(edges) - 1
    # A gauge that is read more slowly than the force has a gap after every sample.
    longest = max(_BRIDGED_SAMPLES, _BRIDGED_SHARE * (last - start), 3 * float(np.median(gaps)))
    long = first_true(gaps > longest)
    return None if long is None else start + int(edges[long]) + 1


def twins_disagree(gauges: list[Gauge], force_N: Array, slip_mm: Array, span: slice) -> bool:
    size_N = np.abs(force_N[span])
    loaded = span.start + np.flatnonzero(size_N > _LOADED_SHARE * size_N.max(initial=0))
    loaded = loaded[:: max(1, len(loaded) // _JUDGED_SAMPLES)]
    if not len(loaded):
        return False
    so_far_mm = np.maximum.accumulate(np.abs(slip_mm[loaded]))
    for twins in by_role(gauges).values():
        if len(twins) < 2:
            continue
        readings = np.array([gauge.values_mm[loaded] for gauge in twins])
        allowed = np.maximum(
            TWIN_TOLERANCE * np.abs(readings.mean(axis=0)), TWIN_TOLERANCE_OF_TOTAL * so_far_mm
        )
        allowed = np.maximum(allowed, 8 * max(gauge.noise.total for gauge in twins))
        if np.mean(np.ptp(readings, axis=0) > allowed) > TWIN_SAMPLES:
            return True
    return False
