"""The results of one tension or bending test."""

from dataclasses import dataclass, field

import numpy as np

from pipeline.arrays import Array, finite
from pipeline.curve.checks.force import clipped_from, starts_loaded, stopped_while_rising
from pipeline.curve.limits import BENDING_END_DEG, LEAST_BENDING_DEG
from pipeline.curve.measurement import Measurement
from pipeline.curve.signal import at, crossing
from pipeline.curve.yielding import equal_energy_yield, without_play
from pipeline.errors import LogError
from pipeline.fastener.thread import thread_section
from pipeline.fastener.yield_moment import (
    plastic_angle,
    yield_moment_a,
    yield_moment_b,
    yield_moment_c,
)
from pipeline.settings import Fastener

_GEOMETRY = ("d_mm", "core_mm", "pitch_mm", "flank_deg")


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
    left_out_quantities: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class FastenerResult:
    values: FastenerValues
    flags: set[str]
    curve: dict[str, Array]
    """The curve on which the yield point was found."""


def evaluate_tension(test: Measurement, fastener: Fastener, *, remove_grip_slip: bool) -> FastenerResult:
    w_mm, force_N = _curve(test)
    if remove_grip_slip:
        # Otherwise the yield force falls as the grips' initial slip grows, which is an artefact.
        w_mm, force_N = without_play(w_mm, force_N)
    w_y_mm, f_y_N = equal_energy_yield(w_mm, force_N) or (None, None)
    missing = [name for name in _GEOMETRY if getattr(fastener, name) is None]
    flags = _flags(test, found_yield=f_y_N is not None)
    if "force_clipped" not in flags and stopped_while_rising(test):
        flags.add("peak_at_end")
    values = FastenerValues(
        "tension",
        missing,
        f_tens_N=test.f_max_N,
        f_y_N=f_y_N,
        w_y_mm=w_y_mm,
        m_y_a_Nmm=None if f_y_N is None or missing else _variant_a(f_y_N, fastener),
        lower_bound=bool(flags & {"peak_at_end", "force_clipped"}),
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
    angle_deg, moment_Nmm = _up_to_the_end_angle(*_curve(test))
    m_max_Nmm, angle_m_max_deg = float(moment_Nmm.max()), finite(angle_deg[moment_Nmm.argmax()])
    angle_c_deg, m_y_c_Nmm = yield_moment_c(angle_deg, moment_Nmm) or (None, None)
    found_yield = m_y_c_Nmm is not None
    angle_b_deg = m_y_b_Nmm = None
    if fastener.d_mm and angle_m_max_deg is not None:
        if variant_b := yield_moment_b(m_max_Nmm, angle_m_max_deg, fastener.d_mm):
            angle_b_deg, m_y_b_Nmm = variant_b[0] + plastic_angle(fastener.d_mm), variant_b[1]
        else:
            found_yield = False
    flags = _flags(test, found_yield=found_yield)
    if np.nanmax(angle_deg, initial=0) < LEAST_BENDING_DEG:
        flags.add("bent_too_little")
    values = FastenerValues(
        "bending",
        [] if fastener.d_mm else ["d_mm"],
        m_max_Nmm=m_max_Nmm,
        angle_m_max_deg=angle_m_max_deg,
        angle_b_deg=angle_b_deg,
        m_y_b_Nmm=m_y_b_Nmm,
        angle_c_deg=angle_c_deg,
        m_y_c_Nmm=m_y_c_Nmm,
        left_out_quantities=["m_y_b_Nmm", "m_y_c_Nmm"]
        if flags & {"bent_too_little", "force_clipped"}
        else [],
    )
    return FastenerResult(values, flags, {"angle_deg": angle_deg, "moment_Nmm": moment_Nmm})


def _curve(test: Measurement) -> tuple[Array, Array]:
    """Without the idle time and the tail."""
    curve = test.whole[test.stretches.test]
    return curve.w_global_mm, curve.force_N


def _up_to_the_end_angle(angle_deg: Array, moment_Nmm: Array) -> tuple[Array, Array]:
    end = crossing(angle_deg, BENDING_END_DEG)
    if end is None:
        return angle_deg, moment_Nmm
    kept = slice(0, int(np.ceil(end)))
    return np.append(angle_deg[kept], BENDING_END_DEG), np.append(moment_Nmm[kept], at(moment_Nmm, end))


def _flags(test: Measurement, *, found_yield: bool) -> set[str]:
    flags = set(test.flags)
    if starts_loaded(test):
        flags.add("starts_loaded")
    if clipped_from(test) is not None:
        flags.add("force_clipped")
    if not found_yield:
        flags.add("no_yield_point")
    return flags
