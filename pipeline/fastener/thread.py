"""The cross-section of a screw's thread (Burtscher 2021, eq. 3.51 to 3.63)."""

import math
from typing import NamedTuple

import numpy as np


class ThreadSection(NamedTuple):
    omega: float
    """The share of the pitch that the thread leaves free at the core."""
    a_s_mm2: float
    w_pl_mm3: float
    a_pl_mm2: float


def thread_section(d_mm: float, core_mm: float, pitch_mm: float, flank_deg: float) -> ThreadSection:
    """Area, plastic section modulus and the area effective in tension.

    The section is integrated, because the printed closed forms 3.52, 3.54 and 3.56 have slips.
    """
    tan_psi = math.tan(math.radians(flank_deg / 2))
    eta = core_mm / d_mm
    omega = 1 - d_mm * (1 - eta) * tan_psi / pitch_mm
    if omega <= 0:
        raise ValueError("the thread is wider than its pitch")
    # Gauss quadrature on the flank and on the core apart, since the radius has a kink between them.
    nodes, weights = np.polynomial.legendre.leggauss(16)
    edges = np.array([0, math.pi * (1 - omega), math.pi])
    half = np.diff(edges)[:, None] / 2
    theta, weights = edges[:-1, None] + half * (nodes + 1), half * weights
    radius = np.maximum(d_mm / 2 - theta * pitch_mm / (2 * math.pi * tan_psi), core_mm / 2)
    return ThreadSection(
        omega,
        float((weights * radius**2).sum()),
        float(2 / 3 * (weights * radius**3 * np.sin(theta)).sum()),
        math.pi * core_mm**2 / 4 * omega ** (-0.015 / eta**3.95),
    )
