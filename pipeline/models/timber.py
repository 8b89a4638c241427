"""Density, moisture, lengths and strengths of a specimen."""

import numpy as np

from pipeline.arrays import Floats, Texts


def moisture_content(mass_wet_g: Floats, mass_dry_g: Floats) -> Floats:
    """Moisture of an oven-dry sample, in per cent (Burtscher 2021, eq. 3.74)."""
    return 100 * (mass_wet_g - mass_dry_g) / mass_dry_g


def density(mass_g: Floats, length_mm: Floats, width_mm: Floats, height_mm: Floats) -> Floats:
    """Density of a cuboid, in kg/m³ (Burtscher 2021, eq. 3.72)."""
    return 1e6 * mass_g / (length_mm * width_mm * height_mm)


def density_at_12(rho_u_kg_m3: Floats, moisture_percent: Floats) -> Floats:
    """Density at 12 % moisture, in kg/m³ (Burtscher 2021, eq. 3.73)."""
    return rho_u_kg_m3 * (1 - 0.005 * (moisture_percent - 12))


def effective_length(l_e_mm: Floats, d_mm: Floats) -> Floats:
    """A screw's length in the timber without its tip, in mm (Burtscher 2021, eq. 3.1)."""
    return l_e_mm - 1.17 * d_mm


def shear_strength(f_max_N: Floats, d_mm: Floats, l_ef_mm: Floats) -> Floats:
    """F/(π d l), in N/mm²: a screw's withdrawal strength, or a rod's bond strength (Blaß et al. 1996)."""
    return f_max_N / (np.pi * d_mm * l_ef_mm)


def withdrawal_parameter(f_max_N: Floats, d_mm: Floats, l_ef_mm: Floats) -> Floats:
    """f_1 = F/(d l), in N/mm², after EN 1382 (Blaß & Bejtka 2002, section 3.5)."""
    return f_max_N / (d_mm * l_ef_mm)


def embedment_strength(f_max_N: Floats, d_mm: Floats, thickness_mm: Floats) -> Floats:
    """f_h = F/(d t), in N/mm², after EN 383 (Blaß & Bejtka 2002, eq. 1a)."""
    return f_max_N / (d_mm * thickness_mm)


def head_pull_through_parameter(f_max_N: Floats, head_mm: Floats) -> Floats:
    """f_head = F/d_h², in N/mm², after EN 1383."""
    return f_max_N / head_mm**2


def at_reference_density(
    strength: Floats, rho_12_kg_m3: Floats, reference_kg_m3: Floats, exponent: Floats = 0.8
) -> Floats:
    """The strength times (ρ_ref/ρ_12)^c, in its own unit."""
    return strength * (reference_kg_m3 / rho_12_kg_m3) ** exponent


def section_strength(f_max_N: Floats, width_mm: Floats, thickness_mm: Floats) -> Floats:
    """f_t = F/(b t), in N/mm² (Wiegand 2003, eq. 5.2)."""
    return f_max_N / (width_mm * thickness_mm)


def grain_divisor(angle_deg: Floats, ratio: Floats) -> Floats:
    """Hankinson's term: `ratio` at 0° and 1 at 90°."""
    return 1 + (ratio - 1) * np.cos(np.radians(angle_deg)) ** 2


def by_name(names: Texts, values: dict[str, float]) -> Floats:
    """The value for each name. An unknown name raises, since a default would be silently wrong."""
    names = np.asarray(names, dtype=object)
    if unknown := set(names.flat) - values.keys():
        raise ValueError(f"{sorted(map(str, unknown))} is not among {list(values)}")
    return np.select([names == name for name in values], list(values.values()))[()]
