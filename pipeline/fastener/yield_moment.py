"""The yield moment by three variants (Burtscher 2021, eq. 3.45 to 3.71)."""

import numpy as np

from pipeline.arrays import Array, Floats
from pipeline.curve.yielding import equal_energy_yield
from pipeline.fastener.thread import ThreadSection


def yield_moment_a(f_y_N: Floats, section: ThreadSection) -> Floats:
    """Variant A, in Nmm: the plastic moment at the yield stress of a tension test."""
    return section.w_pl_mm3 * f_y_N / section.a_pl_mm2


def model_moment(angle_deg: Floats, m_max_Nmm: float) -> Floats:
    """The curve that variant B puts in place of the measured one, in Nmm."""
    return m_max_Nmm * (0.866 + 0.00295 * angle_deg) * (1 - np.exp(-0.248 * angle_deg / 0.866))


def plastic_angle(d_mm: float) -> float:
    """The bending angle beyond yield at which variant B reads the moment, in degrees."""
    return float(45 / d_mm**0.7)


def yield_moment_b(m_max_Nmm: float, angle_at_max_deg: float, d_mm: float) -> tuple[float, float] | None:
    """Variant B: the model curve's yield angle in degrees, and the yield moment in Nmm."""
    angles = np.linspace(0, angle_at_max_deg, 4001)
    point = equal_energy_yield(angles, np.asarray(model_moment(angles, m_max_Nmm)))
    return (
        None if point is None else (point[0], float(model_moment(point[0] + plastic_angle(d_mm), m_max_Nmm)))
    )


def yield_moment_c(angle_deg: Array, moment_Nmm: Array) -> tuple[float, float] | None:
    """Variant C: the measured curve's equal-energy yield angle in degrees, and moment in Nmm."""
    return equal_energy_yield(angle_deg, moment_Nmm)
