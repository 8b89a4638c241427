"""The results of one tension or bending test."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array, Row, finite
from pipeline.curve import checks
from pipeline.curve.measurement import Measurement
from pipeline.curve.yielding import equal_energy_yield
from pipeline.errors import LogError
from pipeline.fastener.thread import thread_section
from pipeline.fastener.yield_moment import (
    plastic_angle,
    without_grip_slip,
    yield_moment_a,
    yield_moment_b,
    yield_moment_c,
)
from pipeline.settings import Fastener

_GEOMETRY = ("d_mm", "core_mm", "pitch_mm", "flank_deg")
_CHECKS = (checks.force_spike, checks.gauge_out_of_travel, checks.gauge_disagreement, checks.starts_loaded)


@dataclass(frozen=True)
class FastenerResult:
    values: Row
    flags: set[str]
    curve: dict[str, Array]
    """The curve on which the yield point was found."""


def evaluate_tension(test: Measurement, fastener: Fastener, *, remove_grip_slip: bool) -> FastenerResult:
    w_mm, force_N = test.whole.w_global_mm, test.force.raw
    if remove_grip_slip:
        w_mm, force_N = without_grip_slip(w_mm, force_N)
    point = equal_energy_yield(w_mm, force_N)
    missing = [name for name in _GEOMETRY if getattr(fastener, name) is None]
    values: Row = {"test": "tension", "f_tens_N": test.f_max_N, "missing_inputs": missing}
    if point:
        values |= {"w_y_mm": point[0], "f_y_N": point[1]}
    if point and not missing:
        try:
            section = thread_section(*(getattr(fastener, name) for name in _GEOMETRY))
        except ValueError as error:
            raise LogError(f"By the fastener's settings, {error}. Check pitch_mm and flank_deg.") from None
        values["m_y_a_Nmm"] = yield_moment_a(point[1], section)
    flags = _flags(test, found_yield=point is not None)
    if checks.peak_at_end(test, None):
        flags.add("peak_at_end")
    return FastenerResult(
        values | {"lower_bound": "peak_at_end" in flags}, flags, {"w_mm": w_mm, "force_N": force_N}
    )


def evaluate_bending(test: Measurement, fastener: Fastener) -> FastenerResult:
    """`test` holds the moment in place of the force, and the angle in place of the slip."""
    angle_deg, moment_Nmm = test.whole.w_global_mm, test.force.raw
    values: Row = {
        "test": "bending",
        "m_max_Nmm": test.f_max_N,
        "angle_m_max_deg": finite(angle_deg[test.peak]),
    }
    values["missing_inputs"] = [] if fastener.d_mm else ["d_mm"]
    found = variant_c = yield_moment_c(angle_deg, moment_Nmm)
    if variant_c:
        values |= {"angle_c_deg": variant_c[0], "m_y_c_Nmm": variant_c[1]}
    if fastener.d_mm and np.isfinite(angle_deg[test.peak]):
        variant_b = yield_moment_b(test.f_max_N, float(angle_deg[test.peak]), fastener.d_mm)
        found = found and variant_b
        if variant_b:
            values |= {"angle_b_deg": variant_b[0] + plastic_angle(fastener.d_mm), "m_y_b_Nmm": variant_b[1]}
    curve = {"angle_deg": angle_deg, "moment_Nmm": moment_Nmm}
    return FastenerResult(values, _flags(test, found_yield=found is not None), curve)


def _flags(test: Measurement, *, found_yield: bool) -> set[str]:
    return {check.__name__ for check in _CHECKS if check(test, None)} | (
        set() if found_yield else {"no_yield_point"}
    )
