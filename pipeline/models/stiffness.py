"""Slip moduli of one screw between steel and timber, in N/mm. Equations as in Burtscher (2021)."""

import numpy as np

from pipeline.arrays import Floats, Texts
from pipeline.models.lateral import effective_diameter
from pipeline.models.timber import by_name
from pipeline.models.withdrawal import axis_factor


def k_ringhofer(d_mm: Floats, l_ef_mm: Floats, rho_12_kg_m3: Floats, epsilon_deg: Floats) -> Floats:
    """Axial, after Ringhofer et al. (2015) (eq. 2.73 to 2.78). For solid softwood."""
    reference = 24.7 * rho_12_kg_m3**0.75 * d_mm**-1.7 * l_ef_mm**-0.6
    return (
        reference * axis_factor(epsilon_deg, 0.75, 45) * (rho_12_kg_m3 / 428) ** 0.75 * np.pi * d_mm * l_ef_mm
    )


def k_blass(d_mm: Floats, l_ef_mm: Floats, rho_12_kg_m3: Floats) -> Floats:
    """Axial, after Blaß et al. (2006) (eq. 2.71). For softwood at ε = 90°."""
    return 234 * (rho_12_kg_m3 * d_mm) ** 0.2 * l_ef_mm**0.4


def k_eta(d_mm: Floats, l_ef_mm: Floats, wood_type: Texts = "softwood") -> Floats:
    """Axial, after ETA-12/0373 (eq. 2.72). For soft- and hardwood at any ε."""
    return by_name(wood_type, {"softwood": 25, "ring_porous": 30, "diffuse_porous": 30}) * d_mm * l_ef_mm


def k_burtscher(d_mm: Floats, l_ef_mm: Floats, rho_12_kg_m3: Floats) -> Floats:
    """Axial, an empirical fit from TU Graz (eq. 2.79). For softwood."""
    return 125.46 * (rho_12_kg_m3 / 420) ** 0.85 * d_mm * l_ef_mm**0.58


def k_sia_nail(core_mm: Floats, alpha_deg: Floats) -> Floats:
    """Lateral, as a nail after SIA 265 (table 2-6), linear in α. For d_ef = 1.1 d_c up to 6 mm."""
    return 120 * (1 - alpha_deg / 180) * effective_diameter(core_mm) ** 1.7


def k_sia_dowel(core_mm: Floats, alpha_deg: Floats, rho_k_kg_m3: Floats) -> Floats:
    """Lateral, as a dowel after SIA 265 (table 2-7), linear in α. For d_ef = 1.1 d_c above 6 mm."""
    return 6 * (1 - alpha_deg / 180) * np.sqrt(rho_k_kg_m3) * effective_diameter(core_mm) ** 1.7


def k_ec5(d_mm: Floats, rho_12_kg_m3: Floats) -> Floats:
    """Lateral, after EN 1995-1-1 (eq. 2.80 to 2.83), with the mean density. For screws across the grain."""
    return 2 * rho_12_kg_m3**1.5 * d_mm / 23
