"""Axial capacity of a glued-in rod, in N (Blaß, Eberhart, Ehlbeck & Gerold 1996).

The formulas are empirical and hold only in mm and kg/m³. `adhesive` is brittle or non_brittle; none of them
holds for unglued rods. The tests behind them have d from 12 to 40 mm and glued lengths up to 1000 mm.
"""

import numpy as np

from pipeline.arrays import Floats, Texts
from pipeline.models.timber import by_name


def rod_riberholt_mean(d_mm: Floats, l_ef_mm: Floats, rho_12_kg_m3: Floats, adhesive: Texts) -> Floats:
    """Riberholt's capacity at mean level (section 2.2.2)."""
    f_ws = by_name(adhesive, {"brittle": 0.627, "non_brittle": 0.784})
    return _capacity(d_mm, l_ef_mm, rho_12_kg_m3, f_ws, 200)


def rod_riberholt_k(d_mm: Floats, l_ef_mm: Floats, rho_k_kg_m3: Floats, adhesive: Texts) -> Floats:
    """Riberholt's characteristic capacity (section 2.2.2)."""
    f_ws = by_name(adhesive, {"brittle": 0.520, "non_brittle": 0.650})
    return _capacity(d_mm, l_ef_mm, rho_k_kg_m3, f_ws, 200)


def rod_modified_mean(d_mm: Floats, l_ef_mm: Floats, rho_12_kg_m3: Floats) -> Floats:
    """The modified capacity at mean level, for all adhesives (section 2.4.7)."""
    return _capacity(d_mm, l_ef_mm, rho_12_kg_m3, 0.627, 250)


def rod_modified_k(d_mm: Floats, l_ef_mm: Floats, rho_k_kg_m3: Floats) -> Floats:
    """The modified characteristic capacity, for all adhesives (section 2.4.7)."""
    return _capacity(d_mm, l_ef_mm, rho_k_kg_m3, 0.520, 250)


def _capacity(d_mm: Floats, l_g_mm: Floats, rho: Floats, f_ws: Floats, limit_mm: float) -> Floats:
    # The report rounds the short rods' parameter, and its counts depend on that.
    f_wl = np.round(f_ws / np.sqrt(limit_mm), 3)
    return rho * d_mm * np.where(l_g_mm < limit_mm, f_wl * l_g_mm, f_ws * np.sqrt(l_g_mm))
