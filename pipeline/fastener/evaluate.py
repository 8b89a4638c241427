"""The results of one tension or bending test."""

from dataclasses import dataclass

from pipeline.arrays import Array, finite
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
class FastenerValues:
    """A field is named as its column of `fasteners`."""

    test: str
    missing_inputs: list[str]
    f_tens_N: float | None = None
    f_y_N: float | None = None
    w_y_mm: float | None = None
    m_y_a_Nmm: float | None = None
    m_max_Nmm: float | None = None
    angle_m_max_deg: float | None = None
    angle_b_deg: float | None = None
    m_y_b_Nmm: float | None = None
    angle_c_deg: float | None = None
    m_y_c_Nmm: float | None = None
    lower_bound: bool = False


@dataclass(frozen=True)
class FastenerResult:
    values: FastenerValues
    flags: set[str]
    curve: dict[str, Array]
    """The curve on which the yield point was found."""


def evaluate_tension(test: Measurement, fastener: Fastener, *, remove_grip_slip: bool) -> FastenerResult:
    w_mm, force_N = test.whole.w_global_mm, test.force.raw
    if remove_grip_slip:
        w_mm, force_N = without_grip_slip(w_mm, force_N)
    w_y_mm, f_y_N = equal_energy_yield(w_mm, force_N) or (None, None)
    missing = [name for name in _GEOMETRY if getattr(fastener, name) is None]
    flags = _flags(test, found_yield=f_y_N is not None)
    if checks.peak_at_end(test, None):
        flags.add("peak_at_end")
    values = FastenerValues(
        "tension",
        missing,
        f_tens_N=test.f_max_N,
        f_y_N=f_y_N,
        w_y_mm=w_y_mm,
        m_y_a_Nmm=None if f_y_N is None or missing else _variant_a(f_y_N, fastener),
        lower_bound="peak_at_end" in flags,
    )
    return FastenerResult(values, flags, {"w_mm": w_mm, "force_N": force_N})


def _variant_a(f_y_N: float, fastener: Fastener) -> float:
    try:
        section = thread_section(*(getattr(fastener, name) for name in _GEOMETRY))
    except ValueError as error:
        raise LogError(f"By the fastener's settings, {error}. Check pitch_mm and flank_deg.") from None
    return float(yield_moment_a(f_y_N, section))


def evaluate_bending(test: Measurement, fastener: Fastener) -> FastenerResult:
    """`test` holds the moment in place of the force, and the angle in place of the slip."""
    angle_deg, moment_Nmm = test.whole.w_global_mm, test.force.raw
    angle_m_max_deg = finite(angle_deg[test.peak])
    angle_c_deg, m_y_c_Nmm = yield_moment_c(angle_deg, moment_Nmm) or (None, None)
    found_yield = m_y_c_Nmm is not None
    angle_b_deg = m_y_b_Nmm = None
    if fastener.d_mm and angle_m_max_deg is not None:
        if variant_b := yield_moment_b(test.f_max_N, angle_m_max_deg, fastener.d_mm):
            angle_b_deg, m_y_b_Nmm = variant_b[0] + plastic_angle(fastener.d_mm), variant_b[1]
        else:
            found_yield = False
    values = FastenerValues(
        "bending",
        [] if fastener.d_mm else ["d_mm"],
        m_max_Nmm=test.f_max_N,
        angle_m_max_deg=angle_m_max_deg,
        angle_b_deg=angle_b_deg,
        m_y_b_Nmm=m_y_b_Nmm,
        angle_c_deg=angle_c_deg,
        m_y_c_Nmm=m_y_c_Nmm,
    )
    curve = {"angle_deg": angle_deg, "moment_Nmm": moment_Nmm}
    return FastenerResult(values, _flags(test, found_yield=found_yield), curve)


def _flags(test: Measurement, *, found_yield: bool) -> set[str]:
    return {check.__name__ for check in _CHECKS if check(test, None)} | (
        set() if found_yield else {"no_yield_point"}
    )
