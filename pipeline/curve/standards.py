"""The values that labs report after EN 26891 and EN 12512."""

import numpy as np

from pipeline.arrays import finite
from pipeline.curve.branches import Branch
from pipeline.curve.loops import Loop
from pipeline.curve.results import DuctilityValues, En26891Values
from pipeline.curve.signal import at, crossing
from pipeline.curve.yielding import equal_energy_yield, offset_yield, tangent_yield

MAX_ULTIMATE_SLIP_MM = 30.0


def en26891_values(whole: Branch, loop: Loop | None, peak: int, f_est_N: float | None) -> En26891Values:
    """The slips at the loop's levels, and k_i and k_s. Without F_est, the loop's top stands for 0.4 F_est."""
    force, slip = whole.force_N, whole.w_global_mm
    end = loop.loading_end if loop else peak
    if f_est_N is None and loop is None:
        return En26891Values()
    f_est_N = f_est_N or float(force[end]) / 0.4
    if force[end] < 0.95 * 0.4 * f_est_N:
        return En26891Values()
    upper_N = min(0.4 * f_est_N, float(force[end]))

    def slip_at(level_N: float, start: int, stop: int) -> float:
        position = crossing(force, level_N, start, stop) if force[start] <= level_N else None
        return np.nan if position is None else at(slip, position)

    v01, v04 = slip_at(0.1 * f_est_N, 0, end), slip_at(upper_N, 0, end)
    v_i_mod = 4 / 3 * (v04 - v01)
    values = {"f_est_used_N": f_est_N, "v01_mm": v01, "v04_mm": v04, "v_i_mm": v04}
    values |= {"v_i_mod_mm": v_i_mod, "v_s_mm": v04 - v_i_mod}
    values |= {"k_i_N_per_mm": upper_N / v04 if v04 > 0 else np.nan}
    values |= {"k_s_N_per_mm": upper_N / v_i_mod if v_i_mod > 0 else np.nan}
    if loop:
        v14, v11, v21 = slip[[loop.unloading_start, loop.unloading_end, loop.reloading_start]]
        v24 = slip_at(upper_N, loop.reloading_start, len(force) - 1)
        values |= {"v14_mm": v14, "v11_mm": v11, "v21_mm": v21, "v24_mm": v24}
        values |= {"v_e_mm": 2 / 3 * (v14 + v24 - v11 - v21)}
    return En26891Values(**{name: finite(value) for name, value in values.items()})


def ductility_values(envelope: Branch, peak: int, d_mm: float | None) -> DuctilityValues:
    """Yield points by three rules, the ultimate slip and the ductilities, from the envelope."""
    force, slip = envelope.force_N, envelope.w_global_mm
    if not np.isfinite(slip[: peak + 1]).all():
        return DuctilityValues()
    fallen = crossing(-force, -0.8 * force[peak], peak)
    w_u_mm = None if fallen is None else finite(at(slip, fallen))
    if (slip[: None if fallen is None else int(fallen) + 1] >= MAX_ULTIMATE_SLIP_MM).any():
        w_u_mm = MAX_ULTIMATE_SLIP_MM
    elif w_u_mm is not None:
        # A gauge springs back when the joint breaks, but the slip reached stays reached.
        w_u_mm = min(MAX_ULTIMATE_SLIP_MM, max(w_u_mm, float(slip[peak])))
    rising = slip[: peak + 1], force[: peak + 1]
    points = {
        "en12512": tangent_yield(*rising),
        "offset": offset_yield(*rising, 0.05 * d_mm) if d_mm else None,
        "energy": equal_energy_yield(*rising),
    }
    values = {"w_u_mm": w_u_mm}
    for rule, point in points.items():
        w_y_mm, f_y_N = point or (None, None)
        ductility = w_u_mm / w_y_mm if w_u_mm and w_y_mm and w_y_mm > 0 else None
        values |= {f"w_y_{rule}_mm": w_y_mm, f"f_y_{rule}_N": f_y_N, f"ductility_{rule}": ductility}
    return DuctilityValues(**values)
