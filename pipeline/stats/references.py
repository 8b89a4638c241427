"""Inputs of the models that come from the campaign's own tests."""

import numpy as np
import pandas as pd

from pipeline.models.withdrawal import ec5_mean
from pipeline.stats.series import is_used


def with_references(specimens: pd.DataFrame) -> pd.DataFrame:
    """The specimens with R_ax (the F_ax of the rope effect), R_lat, f_1 and f_h."""
    return specimens.assign(**_screw_references(specimens), **_joint_references(specimens))


def _mean_of_alike(
    specimens: pd.DataFrame, values: pd.Series, among: pd.Series, keys: list[str]
) -> pd.Series:
    """For each specimen, the mean of the values over those in `among` that share its keys."""
    return values.where(among).groupby([specimens[key] for key in keys]).transform("mean").astype(float)


def _screw_references(specimens: pd.DataFrame) -> dict[str, pd.Series]:
    is_screw = specimens.kind == "screw"
    sound = is_screw & is_used(specimens, "f_15_N")
    per_mm = _mean_of_alike(
        specimens,
        specimens.f_15_N / specimens.l_ef_mm,
        sound & (specimens.gamma_deg == 0),
        ["d_mm", "epsilon_deg"],
    )
    by_model = ec5_mean(specimens.d_mm, specimens.l_ef_mm, specimens.rho_12_kg_m3, specimens.epsilon_deg)
    withdrawal_N = (per_mm * specimens.l_ef_mm).fillna(by_model).where(is_screw & (specimens.gamma_deg > 0))
    r_ax_N = withdrawal_N.clip(upper=specimens.f_tens_N.fillna(np.inf))
    source = np.select([r_ax_N < withdrawal_N, per_mm.notna()], ["f_tens", "withdrawal tests"], "ec5_mean")
    r_lat_N = _mean_of_alike(
        specimens, specimens.f_15_N, sound & (specimens.gamma_deg == 90), ["d_mm", "l_e_mm", "epsilon_deg"]
    )
    return {
        "r_ax_N": r_ax_N,
        "r_ax_source": pd.Series(source, index=specimens.index, dtype=object).where(r_ax_N.notna(), None),
        "r_lat_N": r_lat_N.where(is_screw & (specimens.gamma_deg > 0)),
    }


def _joint_references(specimens: pd.DataFrame) -> dict[str, pd.Series]:
    strength, sound = specimens.strength_N_per_mm2, is_used(specimens, "strength_N_per_mm2")
    pulled = (specimens.kind == "withdrawal") & sound
    f_1 = _mean_of_alike(specimens, strength, pulled, ["d_mm", "epsilon_deg"])
    # In the header of a joist joint the screw lies across the grain, and the weaker member governs.
    across = _mean_of_alike(specimens, strength, pulled & (specimens.epsilon_deg == 90), ["d_mm"])
    f_1 = f_1.where(
        specimens.kind == "shear_joint", np.minimum(f_1, across).where(specimens.kind == "joist_joint")
    )
    f_h = _mean_of_alike(
        specimens, strength, (specimens.kind == "embedment") & sound, ["fastener", "alpha_deg"]
    )
    return {
        "f_1_N_per_mm2": specimens.f_1_N_per_mm2.fillna(f_1),
        "f_h_N_per_mm2": specimens.f_h_N_per_mm2.fillna(f_h.where(specimens.kind == "shear_joint")),
    }
