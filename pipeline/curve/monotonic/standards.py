"""The slips and moduli that labs report after EN 26891."""

import numpy as np

from pipeline.arrays import finite
from pipeline.curve.measurement import Measurement
from pipeline.curve.results import En26891Values
from pipeline.curve.signal import at, crossing
from pipeline.curve.verdicts import LOSS_REASONS, Verdicts

UPPER_SHARE, LOWER_SHARE = 0.4, 0.1
"""Of F_est."""
_SHORTFALL = 0.05
"""A top that falls short of 0.4 F_est by less stands in for it."""
_MODULI = ("k_i_N_per_mm", "k_s_N_per_mm")


def estimated_load_N(test: Measurement, given_N: float | None) -> float | None:
    """As given. Else the loop's top stands for 0.4 F_est."""
    loop = test.stretches.loop
    return given_N or (loop.top_N / UPPER_SHARE if loop else None)


def en26891_values(test: Measurement, f_est_N: float | None, verdicts: Verdicts) -> En26891Values:
    stretches, force_N, slip_mm = test.stretches, test.force.raw, test.whole.w_global_mm
    loop, start, end = stretches.loop, stretches.loading_start, stretches.loading_end
    if f_est_N is None:
        verdicts.explain("there is no loop, and f_est_N is not given", *_MODULI)
        return En26891Values()
    top_N = loop.top_N if loop else test.f_max_N
    if top_N < (1 - _SHORTFALL) * UPPER_SHARE * f_est_N:
        verdicts.explain("the first loading ends short of 0.4 F_est", *_MODULI)
        return En26891Values()
    upper_N = min(UPPER_SHARE * f_est_N, top_N, float(force_N[start : end + 1].max()))

    def slip_at(level_N: float, first: int, last: int) -> float:
        position = crossing(force_N, level_N, first, last) if force_N[first] <= level_N else None
        return np.nan if position is None else at(slip_mm, position)

    v01, v04 = slip_at(LOWER_SHARE * f_est_N, start, end), slip_at(upper_N, start, end)
    v_i_mod = 4 / 3 * (v04 - v01)
    values = {
        "f_est_used_N": f_est_N,
        "v01_mm": v01,
        "v04_mm": v04,
        "v_i_mm": v04,
        "v_i_mod_mm": v_i_mod,
        "v_s_mm": v04 - v_i_mod,
        "k_i_N_per_mm": upper_N / v04 if v04 > 0 else np.nan,
        "k_s_N_per_mm": upper_N / v_i_mod if v_i_mod > 0 else np.nan,
    }
    if loop:
        v14, v11, v21 = slip_mm[[loop.unloading_start, loop.unloading_end, loop.reloading_start]]
        v24 = slip_at(upper_N, loop.reloading_start, stretches.end)
        values |= {"v14_mm": v14, "v11_mm": v11, "v21_mm": v21, "v24_mm": v24}
        values["v_e_mm"] = 2 / 3 * (v14 + v24 - v11 - v21)
    if test.loss and test.loss.index <= end:
        verdicts.explain(LOSS_REASONS[test.loss.flag], *_MODULI)
    if force_N[start] > LOWER_SHARE * f_est_N:
        verdicts.explain("the first loading starts above 0.1 F_est", *_MODULI)
    verdicts.explain("the slip did not grow with the force", *_MODULI)
    return En26891Values(**{name: finite(value) for name, value in values.items()})
