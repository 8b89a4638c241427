"""Lateral capacity of one screw through a thick steel plate, in N. Equations as in Burtscher (2021)."""

from typing import Literal, NamedTuple

import numpy as np

from pipeline.arrays import Bools, Floats, Texts
from pipeline.models.timber import by_name, grain_divisor
from pipeline.models.withdrawal import ec5_k

NAIL_LIKE_UP_TO_MM = 6
"""EN 1995-1-1 treats a screw as a nail up to this d_ef, and as a dowel above it."""


class Modes(NamedTuple):
    """Johansen's modes: c is embedment alone, d has one plastic hinge, and e two."""

    c: Floats
    d: Floats
    e: Floats

    def capacity(self, mode: Texts | None = None) -> Floats:
        """The capacity of the given mode, or the least."""
        if mode is None:
            return np.minimum(self.c, np.minimum(self.d, self.e))
        index = by_name(mode, {"c": 0, "d": 1, "e": 2})
        return np.choose(np.asarray(index, dtype=int), np.broadcast_arrays(*self))[()]

    def governing(self) -> Texts:
        """The letter of the least mode."""
        return np.array(self._fields)[np.argmin(np.broadcast_arrays(*self), axis=0)]


def effective_diameter(core_mm: Floats) -> Floats:
    """d_ef = 1.1 d_c, in mm (eq. 2.58)."""
    return 1.1 * core_mm


def embedment_blass(rho_kg_m3: Floats, d_mm: Floats, epsilon_deg: Floats, constant: float = 0.022) -> Floats:
    """f_h of softwood in N/mm², after Blaß et al. (2006) (eq. 2.59): 0.022 at mean level, 0.019 at 5 %."""
    return constant * rho_kg_m3**1.24 * d_mm**-0.3 / grain_divisor(epsilon_deg, 2.5)


def embedment_eta(
    rho_k_kg_m3: Floats, d_mm: Floats, epsilon_deg: Floats, predrilled: Bools = False
) -> Floats:
    """f_h,k in N/mm², after ETA-11/0190 (eq. 2.60 for softwood, and 2.61 where predrilled)."""
    return _nail_embedment(rho_k_kg_m3, d_mm, predrilled) / grain_divisor(epsilon_deg, 2.5)


def embedment_ec5(
    rho_k_kg_m3: Floats,
    d_ef_mm: Floats,
    alpha_deg: Floats,
    wood_type: Texts = "softwood",
    predrilled: Bools = False,
) -> Floats:
    """f_h,k in N/mm², after EN 1995-1-1 (eq. 2.52 to 2.57): as a nail up to d_ef = 6 mm, then as a dowel."""
    k_90 = by_name(wood_type, {"softwood": 1.35, "ring_porous": 0.9, "diffuse_porous": 0.9}) + 0.015 * d_ef_mm
    dowel = _nail_embedment(rho_k_kg_m3, d_ef_mm, True) / grain_divisor(90 - alpha_deg, k_90)
    return np.where(d_ef_mm <= NAIL_LIKE_UP_TO_MM, _nail_embedment(rho_k_kg_m3, d_ef_mm, predrilled), dowel)[
        ()
    ]


def johansen_modes(
    d_mm: Floats,
    l_ef_mm: Floats,
    rho_12_kg_m3: Floats,
    epsilon_deg: Floats,
    m_y_Nmm: Floats,
    r_ax_N: Floats,
    *,
    mu: float,
) -> Modes:
    """Johansen's (1949) modes at mean level, with the rope effect μ R_ax and t = l_ef. For softwood."""
    c, d, e = _bare_modes(embedment_blass(rho_12_kg_m3, d_mm, epsilon_deg), l_ef_mm, d_mm, m_y_Nmm, 2.0)
    return Modes(c, d + mu * r_ax_N, e + mu * r_ax_N)


def johansen(
    d_mm: Floats,
    l_ef_mm: Floats,
    rho_12_kg_m3: Floats,
    epsilon_deg: Floats,
    m_y_Nmm: Floats,
    r_ax_N: Floats,
    *,
    mu: float = 0.25,
    mode: Texts | None = None,
) -> Floats:
    """The least of `johansen_modes`, or the one given as "c", "d" or "e"."""
    return johansen_modes(d_mm, l_ef_mm, rho_12_kg_m3, epsilon_deg, m_y_Nmm, r_ax_N, mu=mu).capacity(mode)


def ec5_lateral_modes(
    d_mm: Floats,
    core_mm: Floats,
    l_ef_mm: Floats,
    rho_k_kg_m3: Floats,
    epsilon_deg: Floats,
    m_y_Nmm: Floats,
    alpha_deg: Floats = np.nan,
    f_tens_N: Floats = np.inf,
    wood_type: Texts = "softwood",
    predrilled: Bools = False,
    *,
    embedment: Literal["ec5", "blass", "eta"] = "ec5",
) -> Modes:
    """The characteristic modes after EN 1995-1-1 (eq. 2.51 to 2.61). For screws across the grain.

    The rope effect is a quarter of `ec5_k` or of F_tens, and at most the Johansen part. The code's embedment
    goes with d_ef, and needs α above d_ef = 6 mm; the two made for screws go with the outer diameter.
    """
    diameter_mm = effective_diameter(core_mm) if embedment == "ec5" else d_mm
    if embedment == "ec5":
        f_h = embedment_ec5(rho_k_kg_m3, diameter_mm, alpha_deg, wood_type, predrilled)
    elif embedment == "blass":
        f_h = embedment_blass(rho_k_kg_m3, d_mm, epsilon_deg, 0.019)
    else:
        f_h = embedment_eta(rho_k_kg_m3, d_mm, epsilon_deg, predrilled)
    rope_N = np.minimum(ec5_k(d_mm, l_ef_mm, rho_k_kg_m3, epsilon_deg), f_tens_N) / 4
    c, d, e = _bare_modes(f_h, l_ef_mm, diameter_mm, m_y_Nmm, 2.3)
    return Modes(c, d + np.minimum(rope_N, d), e + np.minimum(rope_N, e))


def _nail_embedment(rho_k_kg_m3: Floats, d_mm: Floats, predrilled: Bools) -> Floats:
    return 0.082 * rho_k_kg_m3 * np.where(predrilled, 1 - 0.01 * d_mm, d_mm**-0.3)


def _bare_modes(f_h: Floats, t_mm: Floats, d_mm: Floats, m_y_Nmm: Floats, two_hinges: float) -> Modes:
    bearing_N = f_h * t_mm * d_mm
    one_hinge_N = bearing_N * (np.sqrt(2 + 4 * m_y_Nmm / (bearing_N * t_mm)) - 1)
    return Modes(bearing_N, one_hinge_N, two_hinges * np.sqrt(m_y_Nmm * f_h * d_mm))
