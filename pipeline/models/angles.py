"""Capacity or strength over an angle in degrees. Results have the unit of the parameters."""

import numpy as np

from pipeline.arrays import Floats


def _cos_sin(angle_deg: Floats) -> tuple[Floats, Floats]:
    return np.abs(np.sin(np.radians(90 - angle_deg))), np.abs(np.sin(np.radians(angle_deg)))


def interaction(gamma_deg: Floats, r_ax_N: Floats, r_lat_N: Floats, exponent: Floats = 2.0) -> Floats:
    """The force F for which (F cos γ/R_ax)^n + (F sin γ/R_lat)^n = 1 (Burtscher 2021, eq. 3.42 for n = 2)."""
    cos, sin = _cos_sin(gamma_deg)
    return ((cos / r_ax_N) ** exponent + (sin / r_lat_N) ** exponent) ** (-1 / exponent)


def straight_line(gamma_deg: Floats, r_ax_N: Floats, r_lat_N: Floats) -> Floats:
    """F linear in the angle (Ehlbeck & Siebert 1984, eq. 8.1). This is not the interaction with n = 1."""
    return r_ax_N + (r_lat_N - r_ax_N) * gamma_deg / 90


def de_bonis(gamma_deg: Floats, r_ax_N: Floats, r_lat_N: Floats, k: Floats) -> Floats:
    """F cos γ/R_ax + F sin γ/R_lat = 1 + K sin 2γ (Ehlbeck & Siebert 1984, eq. 2.3)."""
    cos, sin = _cos_sin(gamma_deg)
    return (1 + 2 * k * sin * cos) / (cos / r_ax_N + sin / r_lat_N)


def hankinson(angle_deg: Floats, at_0: Floats, at_90: Floats) -> Floats:
    """Hankinson's rule with the exponent 2 (Ehlbeck & Siebert 1984, eq. 2.1)."""
    cos, sin = _cos_sin(angle_deg)
    return at_0 * at_90 / (at_0 * sin**2 + at_90 * cos**2)


def hankinson_double_angle(alpha_deg: Floats, f_0: Floats, f_90: Floats) -> Floats:
    """Hankinson's rule at 2α, the angle between a finger joint's members (Wiegand 2003, eq. 5.6)."""
    return hankinson(2 * alpha_deg, f_0, f_90)


def sine_rule(alpha_deg: Floats, f_0: Floats, f_90: Floats) -> Floats:
    """The sine rule after DIN 1052, at 2α (Wiegand 2003, eq. 5.7)."""
    return f_0 - (f_0 - f_90) * np.sin(np.radians(2 * alpha_deg))


def norris(alpha_deg: Floats, f_0: Floats, f_90: Floats, f_v: Floats) -> Floats:
    """Norris's criterion for tension at α to the grain (Wiegand 2003, eq. 5.8a)."""
    cos, sin = _cos_sin(alpha_deg)
    mixed = (sin * cos) ** 2
    return (cos**4 / f_0**2 - mixed / (f_0 * f_90) + sin**4 / f_90**2 + mixed / f_v**2) ** -0.5
