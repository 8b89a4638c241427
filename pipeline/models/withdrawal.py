"""Withdrawal capacity of one screw, in N. Equation numbers are those of Burtscher (2021).

`product` is solid, glulam, clt_side or clt_narrow; `wood_type` is softwood, ring_porous or diffuse_porous.
"""

import numpy as np

from pipeline.arrays import Floats, Texts
from pipeline.models.timber import by_name, grain_divisor

_SYSTEM_MEAN = {"solid": 1.0, "glulam": 1.10, "clt_side": 1.07, "clt_narrow": 1.0}
_SYSTEM_K = {"solid": 1.0, "glulam": 1.13, "clt_side": 1.10, "clt_narrow": 1.0}
_GAP_MEAN, _GAP_K = 0.85, 0.90
_BRANDNER_EXPONENT = {"softwood": 1.10, "ring_porous": 1.40, "diffuse_porous": 1.70}
_BRANDNER_DENSITY = {"softwood": 451.0, "ring_porous": 644.0, "diffuse_porous": 621.0}


def ec5_mean(d_mm: Floats, l_ef_mm: Floats, rho_12_kg_m3: Floats, epsilon_deg: Floats) -> Floats:
    """Eurocode 5's formula at mean level (eq. 4.1). For d from 6 to 12 mm, l_ef ≥ 6 d and ε ≥ 30°."""
    return 0.6 * np.sqrt(d_mm) * l_ef_mm**0.9 * rho_12_kg_m3**0.8 / grain_divisor(epsilon_deg, 1.2)


def ec5_k(d_mm: Floats, l_ef_mm: Floats, rho_k_kg_m3: Floats, epsilon_deg: Floats) -> Floats:
    """Characteristic, after EN 1995-1-1 (eq. 2.2 to 2.5). For d from 6 to 12 mm, l_ef ≥ 6 d and ε ≥ 30°."""
    f_ax_k = 0.52 * d_mm**-0.5 * l_ef_mm**-0.1 * rho_k_kg_m3**0.8
    return f_ax_k * d_mm * l_ef_mm * np.minimum(d_mm / 8, 1) / grain_divisor(epsilon_deg, 1.2)


def ec5_2025_k(
    d_mm: Floats,
    l_ef_mm: Floats,
    rho_k_kg_m3: Floats,
    epsilon_deg: Floats,
    wood_type: Texts = "softwood",
    n_laminations: Floats = 1.0,
) -> Floats:
    """Characteristic, after the second-generation EN 1995-1-1. For d from 3.5 to 22 mm and l_ef ≥ 5 d.

    From secondary sources. What it gives below ε = 30°, for hardwood and for laminations rests on one.
    """
    in_softwood = np.where(np.less_equal(epsilon_deg, 5), 0.7, 1.1)
    is_hardwood = by_name(wood_type, {"softwood": 0, "ring_porous": 1, "diffuse_porous": 1})
    k_rho = np.where(is_hardwood, 1.6, in_softwood)
    k_mat = np.minimum(1 + np.log(n_laminations) / 12, 1.15)
    f_w_k = 8.2 * axis_factor(epsilon_deg, 0.3, 30) * k_mat * d_mm**-0.33 * (rho_k_kg_m3 / 350) ** k_rho
    return f_w_k * np.pi * d_mm * l_ef_mm


def eta_k(
    d_mm: Floats, l_ef_mm: Floats, rho_k_kg_m3: Floats, epsilon_deg: Floats, *, f_ax_k_N_per_mm2: float = 13.1
) -> Floats:
    """Characteristic, after ETA-12/0373 (eq. 2.49, 2.50). The default parameter is for d = 8 mm in softwood."""
    k_ax = axis_factor(epsilon_deg, 0.3, 45)
    return k_ax * f_ax_k_N_per_mm2 * l_ef_mm * (rho_k_kg_m3 / 350) ** 0.8 * d_mm


def ringhofer_mean(
    d_mm: Floats,
    l_ef_mm: Floats,
    rho_12_kg_m3: Floats,
    epsilon_deg: Floats,
    product: Texts = "solid",
    moisture_percent: Floats = 12.0,
) -> Floats:
    """Mean, after Ringhofer (2017) (eq. 2.32). For softwood at 8 to 20 % moisture.

    The constants are recovered from the thesis's tables. It gives no mean-level factors for the product, so
    those of Brandner et al. (eq. 2.45, 2.46) stand in.
    """
    k_ax = axis_factor(epsilon_deg, 0.74 * _gap(product, _GAP_MEAN), 45)
    strength = _ringhofer_strength(0.014, 428, d_mm, rho_12_kg_m3, epsilon_deg)
    factors = k_ax * by_name(product, _SYSTEM_MEAN) * moisture_factor(moisture_percent, epsilon_deg, product)
    return factors * strength * np.pi * d_mm * l_ef_mm


def ringhofer_k(
    d_mm: Floats,
    l_ef_mm: Floats,
    rho_k_kg_m3: Floats,
    epsilon_deg: Floats,
    product: Texts = "solid",
    moisture_percent: Floats = 12.0,
) -> Floats:
    """Characteristic, after Ringhofer (2017) (eq. 2.9 to 2.24, 2.29). For softwood at 8 to 20 % moisture.

    The factors for wide predrilling, gaps and a sunk thread are taken as 1.
    """
    k_ax = axis_factor(epsilon_deg, 0.64 * _gap(product, _GAP_K), 45)
    strength = _ringhofer_strength(0.013, 376, d_mm, rho_k_kg_m3, epsilon_deg)
    factors = k_ax * by_name(product, _SYSTEM_K) * moisture_factor(moisture_percent, epsilon_deg, product)
    return factors * strength * np.pi * d_mm * l_ef_mm


def brandner_mean(
    d_mm: Floats,
    l_ef_mm: Floats,
    rho_12_kg_m3: Floats,
    epsilon_deg: Floats,
    product: Texts = "solid",
    wood_type: Texts = "softwood",
) -> Floats:
    """Mean, after Brandner et al. (2019) (eq. 2.41 to 2.48). For single screws in soft- and hardwood."""
    constant = by_name(wood_type, {"softwood": 0.014, "ring_porous": 0.0031, "diffuse_porous": 0.00042})
    factors = axis_factor(epsilon_deg, 0.75 * _gap(product, _GAP_MEAN), 30) * by_name(product, _SYSTEM_MEAN)
    return factors * constant * _brandner_base(d_mm, l_ef_mm, rho_12_kg_m3, epsilon_deg, wood_type)


def brandner_k(
    d_mm: Floats,
    l_ef_mm: Floats,
    rho_k_kg_m3: Floats,
    epsilon_deg: Floats,
    product: Texts = "solid",
    wood_type: Texts = "softwood",
) -> Floats:
    """Characteristic, after Brandner et al. (2019) (eq. 2.33 to 2.40). For single screws in soft- and hardwood."""
    constant = by_name(wood_type, {"softwood": 0.013, "ring_porous": 0.0029, "diffuse_porous": 0.0004})
    factors = axis_factor(epsilon_deg, 0.70 * _gap(product, _GAP_K), 30) * by_name(product, _SYSTEM_K)
    return factors * constant * _brandner_base(d_mm, l_ef_mm, rho_k_kg_m3, epsilon_deg, wood_type)


def axis_factor(epsilon_deg: Floats, in_end_grain: Floats, full_from_deg: float) -> Floats:
    """k_ax, which rises linearly from its value in end grain to 1."""
    return in_end_grain + (1 - in_end_grain) * np.minimum(epsilon_deg / full_from_deg, 1)


def moisture_factor(moisture_percent: Floats, epsilon_deg: Floats, product: Texts = "solid") -> Floats:
    """η_mc (eq. 2.11, table 2-3): 1 up to 12 % moisture, then falling."""
    solid = np.select([np.equal(epsilon_deg, 0), np.equal(epsilon_deg, 90)], [0.036, 0.031], 0.034)
    gradient = np.where(np.asarray(product, dtype=object) == "clt_side", 0.017, solid)
    return 1 - gradient * np.maximum(moisture_percent - 12, 0)


def _gap(product: Texts, in_narrow_face: float) -> Floats:
    return by_name(product, dict.fromkeys(_SYSTEM_K, 1.0) | {"clt_narrow": in_narrow_face})


def _ringhofer_strength(
    constant: float, rho_ref: float, d_mm: Floats, rho: Floats, epsilon_deg: Floats
) -> Floats:
    k_rho = 1.10 + (0.15 - 0.05 * d_mm) * np.exp(-epsilon_deg / 10)
    return constant * rho_ref**1.11 * d_mm**-0.33 * (rho / rho_ref) ** k_rho


def _brandner_base(
    d_mm: Floats, l_ef_mm: Floats, rho: Floats, epsilon_deg: Floats, wood_type: Texts
) -> Floats:
    exponent, rho_ref = by_name(wood_type, _BRANDNER_EXPONENT), by_name(wood_type, _BRANDNER_DENSITY)
    near_end_grain = (np.asarray(wood_type, dtype=object) == "softwood") & np.less(epsilon_deg, 15)
    k_rho = np.where(near_end_grain, 1.25 - 0.05 * d_mm, exponent)
    return rho_ref**exponent * d_mm**-0.33 * (rho / rho_ref) ** k_rho * np.pi * d_mm * l_ef_mm
