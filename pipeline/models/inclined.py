"""Joints with inclined screws, in N (Blaß & Bejtka 2002).

Not checked against printed numbers: the report shows its results only in figures. `penetration_mm` is the
lesser of the two, at right angles to the joint.
"""

import numpy as np

from pipeline.arrays import Floats, Texts
from pipeline.models.timber import by_name


def inclined_shear_joint(
    d_mm: Floats,
    gamma_deg: Floats,
    penetration_mm: Floats,
    f_1_N_per_mm2: Floats,
    f_h_N_per_mm2: Floats,
    m_y_Nmm: Floats,
    n_screws: Floats,
    embedment_ratio: Floats = 1.0,
) -> Floats:
    """Screws at γ to the load, with two hinges and no friction (eq. 1c). Tested from 45° to 90°."""
    gamma = np.radians(gamma_deg)
    axial_N = f_1_N_per_mm2 * d_mm * penetration_mm / np.tan(gamma)
    lateral_N = np.sqrt(
        4 * embedment_ratio / (1 + embedment_ratio) * m_y_Nmm * d_mm * f_h_N_per_mm2
    ) * np.sin(gamma)
    return n_screws * (axial_N + lateral_N)


def inclined_joist_joint(
    d_mm: Floats,
    epsilon_deg: Floats,
    penetration_mm: Floats,
    f_1_N_per_mm2: Floats,
    n_screws: Floats,
    support: Texts,
    eccentricity_mm: Floats = np.nan,
    header_depth_mm: Floats = np.nan,
    y_bottom_mm: Floats = np.nan,
    y_top_mm: Floats = np.nan,
) -> Floats:
    """One screw or a crossed pair at ε to the joist's grain (eq. 2a to 2e). Tested from 30° to 60°.

    A pinned header needs the eccentricity and the screws' heights, and with one screw its depth.
    """
    tangent = np.tan(np.radians(epsilon_deg))
    shift_mm = eccentricity_mm * tangent
    single = np.minimum(1, 2 / 3 * (header_depth_mm - y_bottom_mm) / shift_mm)
    ratio = np.maximum(y_top_mm - shift_mm, 1e-9) / (y_bottom_mm + shift_mm)
    pinned = np.where(n_screws == 1, single, 1 + np.minimum(ratio, 1 / ratio))
    k = np.where(by_name(support, {"clamped": 1, "pinned": 0}), n_screws, pinned)
    return k * f_1_N_per_mm2 * d_mm * penetration_mm * tangent
