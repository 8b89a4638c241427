"""Signs of a bad measurement. A check is one function, named after its flag and listed in CHECKS."""

from collections.abc import Callable

import numpy as np

from pipeline.arrays import first_true
from pipeline.curve.capacity import ends_while_rising
from pipeline.curve.gauges import by_role
from pipeline.curve.loops import Loop
from pipeline.curve.measurement import Measurement
from pipeline.curve.results import Stiffness
from pipeline.curve.signal import at, noise_level, resolution
from pipeline.curve.stiffness import secant_ends


def no_loop(test: Measurement, loop: Loop | None) -> bool:
    return loop is None


def gauge_out_of_travel(test: Measurement, loop: Loop | None) -> bool:
    return test.out_of_travel_at is not None


def gauge_disagreement(test: Measurement, loop: Loop | None) -> bool:
    end = min(test.peak + 1, test.out_of_travel_at or test.peak + 1)
    loaded = np.flatnonzero(test.force.raw[:end] > 0.2 * test.f_max_N)
    loaded = loaded[:: max(1, len(loaded) // 1000)]
    for twins in by_role(test.gauges).values():
        if len(twins) > 1 and len(loaded):
            readings = np.array([gauge.values_mm[loaded] for gauge in twins])
            allowed = np.maximum(0.2 * np.abs(readings.mean(axis=0)), 0.1 * np.abs(test.slip.raw[loaded]))
            allowed = np.maximum(allowed, 8 * max(gauge.noise_mm for gauge in twins))
            if np.mean(np.ptp(readings, axis=0) > allowed) > 0.1:
                return True
    return test.dead_gauges > 0


def gauge_jump(test: Measurement, loop: Loop | None) -> bool:
    force = test.force.raw[: test.peak + 1]
    service = first_true(force >= 0.4 * test.f_max_N) or 0
    so_far = np.maximum(np.abs(test.slip.raw[: test.peak]), abs(test.slip.raw[service]))
    for gauge in test.gauges:
        steps = np.abs(np.diff(gauge.values_mm[: test.peak + 1]))
        large = np.flatnonzero(steps > np.maximum(0.05 * so_far, 15 * gauge.noise_mm))
        for index in large[np.argsort(-steps[large])][:20]:
            around = steps[max(0, index - 10) : index + 11]
            force_step = np.ptp(force[max(0, index - 1) : index + 3])
            if (
                steps[index] > 8 * np.percentile(around, 70)
                and force_step
                < 0.03 * test.f_max_N
                + 6 * test.force.noise
                + 3 * np.median(np.abs(np.diff(force[max(0, index - 10) : index + 11])))
                and steps[index] > 2.5 * resolution(gauge.values_mm[: test.peak + 1])
            ):
                return True
    return False


def initial_slip(test: Measurement, loop: Loop | None) -> bool:
    force = test.force.smooth[: (loop.loading_end if loop else test.peak) + 1]
    ends = secant_ends(force, 0.1 * test.f_max_N, 0.4 * test.f_max_N)
    if ends is None:
        return False
    (f_lo, f_hi), (w_lo, w_hi) = ([at(values, end) for end in ends] for values in (force, test.slip.smooth))
    compliance = (w_hi - w_lo) / (f_hi - f_lo)
    play_mm = w_lo - f_lo * compliance
    return compliance > 0 and play_mm > max(0.3 * 0.3 * test.f_max_N * compliance, 10 * test.slip.noise)


def starts_loaded(test: Measurement, loop: Loop | None) -> bool:
    return bool(abs(test.force.raw[0]) > 0.1 * test.f_max_N)


def f_est_off(test: Measurement, loop: Loop | None) -> bool:
    return loop is not None and bool(abs(test.force.raw[loop.loading_end] / 0.4 / test.f_max_N - 1) > 0.3)


def peak_at_end(test: Measurement, loop: Loop | None) -> bool:
    return ends_while_rising(test.force)


def force_spike(test: Measurement, loop: Loop | None) -> bool:
    return test.spikes > 0


def reversed_loading(test: Measurement, loop: Loop | None) -> bool:
    force = test.force.smooth
    signs = np.sign(force[np.abs(force) > 0.2 * test.f_max_N])
    changes = np.flatnonzero(np.diff(signs)) + 1
    # A rig rings for a moment when the joint breaks; a cycle lasts.
    stays = np.diff([0, *changes, len(signs)]) >= max(3, len(force) // 1000)
    lasting = signs[[0, *changes]][stays]
    return int(np.count_nonzero(np.diff(lasting))) >= 2


CHECKS: tuple[Callable[[Measurement, Loop | None], bool], ...] = (
    no_loop,
    gauge_out_of_travel,
    gauge_disagreement,
    gauge_jump,
    initial_slip,
    starts_loaded,
    f_est_off,
    peak_at_end,
    force_spike,
    reversed_loading,
)


def is_below_resolution(test: Measurement, stiffness: Stiffness) -> bool:
    """Whether the slip across a stiffness's window is too small for the gauges."""
    if stiffness.w_lo_mm is None or stiffness.w_hi_mm is None:
        return False
    end = (first_true(test.force.raw >= 0.8 * test.f_max_N) or test.peak) + 1
    direction = stiffness.direction
    gauges = [gauge for gauge in test.gauges if gauge.role == direction] or test.gauges
    step_mm = min(resolution(gauge.values_mm[:end]) or np.inf for gauge in gauges)
    least_mm = max(
        10 * noise_level(test.whole.slips_mm[direction][:end]), 5 * step_mm if step_mm < np.inf else 0
    )
    return bool(abs(stiffness.w_hi_mm - stiffness.w_lo_mm) <= least_mm)
