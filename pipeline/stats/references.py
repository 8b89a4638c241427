"""Inputs of the models that come from the campaign's own tests, each only from tests that are alike."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pipeline.arrays import Array, Mask
from pipeline.models.withdrawal import ec5_mean
from pipeline.stats.quantities import DENSITY, STRENGTH, count_of, is_cyclic
from pipeline.stats.series import is_listed, is_used
from pipeline.stats.setups import setups

BREAKS_FROM_F_TENS = 0.9
"""A withdrawal test that comes this near the screw's tensile capacity measured the steel, not the timber."""
_TIMBER = ["wood_type", "product"]


@dataclass(frozen=True)
class _Pooled:
    """For each specimen, the mean over its like and the series that they belong to."""

    mean: Array
    series: list[list[str]]

    def series_where(self, wanted: Mask) -> list[list[str]]:
        return [names if keep else [] for names, keep in zip(self.series, wanted, strict=True)]

    def or_else(self, other: "_Pooled", where: Mask | bool = True) -> "_Pooled":
        """The other's mean for the specimens that have none."""
        takes_other = np.isnan(self.mean) & where
        series = [
            other.series[position] if takes_other[position] else names
            for position, names in enumerate(self.series)
        ]
        return _Pooled(np.where(takes_other, other.mean, self.mean), series)


def with_references(specimens: pd.DataFrame) -> pd.DataFrame:
    """The specimens with `screw_broke`, R_ax (the F_ax of the rope effect), R_lat, f_1 and f_h."""
    specimens = specimens.assign(screw_broke=_screw_broke(specimens))
    setup = setups(specimens).assign(series=specimens.series)
    return specimens.assign(
        **_axial_reference(specimens, setup),
        **_lateral_reference(specimens, setup),
        **_joint_references(specimens, setup),
    )


def _screw_broke(specimens: pd.DataFrame) -> pd.Series:
    is_pulled = (specimens.kind == "withdrawal") | ((specimens.kind == "screw") & (specimens.gamma_deg == 0))
    highest_N = specimens.f_max_N.fillna(specimens.f_15_N) / count_of(specimens, "n_fasteners")
    return is_pulled & (highest_N >= BREAKS_FROM_F_TENS * specimens.f_tens_N)


def _counts(specimens: pd.DataFrame, kind: str, quantity: str) -> pd.Series:
    return (specimens.kind == kind) & is_used(specimens, quantity) & ~is_cyclic(specimens)


def _is_sound(specimens: pd.DataFrame, kind: str, quantity: str) -> pd.Series:
    return _counts(specimens, kind, quantity) & ~specimens.screw_broke


def _is_loaded_across(specimens: pd.DataFrame) -> Mask:
    is_screw = (specimens.kind == "screw") & ~is_cyclic(specimens)
    return (is_screw & (specimens.gamma_deg > 0)).to_numpy()


def _pool(setup: pd.DataFrame, values: pd.Series, among: pd.Series, keys: list[str]) -> _Pooled:
    """Over the tests in `among` that share the keys; only over those of the same fastener, if there are any.

    A key that is not given matches only tests that lack it too.
    """
    columns = setup[[*keys, "fastener"]].astype(object)
    rows = list(columns.where(columns.notna(), None).itertuples(index=False, name=None))
    members: dict[tuple, list[int]] = defaultdict(list)
    for position in np.flatnonzero(among & values.notna()):
        members[rows[position]].append(int(position))
        members[rows[position][:-1]].append(int(position))
    numbers, series = values.to_numpy(dtype=float), setup.series.to_numpy()
    pools = {key: (numbers[own].mean(), list(dict.fromkeys(series[own]))) for key, own in members.items()}
    chosen = [pools.get(row) or pools.get(row[:-1]) or (np.nan, []) for row in rows]
    return _Pooled(np.array([mean for mean, _ in chosen], dtype=float), [names for _, names in chosen])


def _axial_reference(specimens: pd.DataFrame, setup: pd.DataFrame) -> dict[str, Any]:
    """For one screw."""
    keys = ["d_mm", "epsilon_deg", *_TIMBER]
    pulled = _counts(specimens, "screw", "f_15_N") & (specimens.gamma_deg == 0)
    pulled &= setup[keys].notna().all(axis=1)
    per_mm = specimens.f_15_N / setup.n_fasteners / specimens.l_ef_mm
    density = specimens[DENSITY].mask(is_listed(specimens, "excluded_quantities", DENSITY))
    by_model_N = pd.Series(ec5_mean(specimens.d_mm, specimens.l_ef_mm, density, specimens.epsilon_deg))
    # The timber holds at least what it held when a screw broke, so the model must not stand in with less.
    broken = _pool(setup, per_mm, pulled & specimens.screw_broke, keys)
    refutes_model = (broken.mean * specimens.l_ef_mm > by_model_N.fillna(0)).to_numpy()
    tested = _pool(setup, per_mm, pulled & ~specimens.screw_broke, keys).or_else(broken, refutes_model)
    withdrawal_N = (tested.mean * specimens.l_ef_mm).fillna(by_model_N).where(_is_loaded_across(specimens))
    r_ax_N = withdrawal_N.clip(upper=specimens.f_tens_N.fillna(np.inf))
    source = np.select(
        [r_ax_N < withdrawal_N, np.isfinite(tested.mean)], ["f_tens", "withdrawal tests"], "ec5_mean"
    )
    return {
        "r_ax_N": r_ax_N,
        "r_ax_source": pd.Series(source, index=specimens.index, dtype=object).where(r_ax_N.notna(), None),
        "r_ax_series": _lists(specimens, tested.series_where(r_ax_N.notna().to_numpy())),
    }


def _lateral_reference(specimens: pd.DataFrame, setup: pd.DataFrame) -> dict[str, Any]:
    """For one screw, with all its shear planes."""
    keys = ["d_mm", "l_e_mm", "epsilon_deg", *_TIMBER]
    sheared = _is_sound(specimens, "screw", "f_15_N") & (specimens.gamma_deg == 90)
    sheared &= setup[keys].notna().all(axis=1)
    per_plane_N = specimens.f_15_N / setup.n_fasteners / setup.n_shear_planes
    # Labs give α for some series only. One that is not given contradicts none, but cannot choose among several.
    lacks_alpha = setup.alpha_deg.isna()
    n_alphas = setup.alpha_deg.where(sheared).groupby([setup[key] for key in keys]).transform("nunique")
    same_alpha = _pool(setup, per_plane_N, sheared, [*keys, "alpha_deg"])
    without_alpha = _pool(setup, per_plane_N, sheared & lacks_alpha, keys)
    only_alpha = _pool(setup, per_plane_N, sheared & (n_alphas == 1), keys)
    tested = same_alpha.or_else(without_alpha).or_else(only_alpha, lacks_alpha.to_numpy())
    wanted = _is_loaded_across(specimens)
    return {
        "r_lat_N": (tested.mean * setup.n_shear_planes).where(wanted),
        "r_lat_series": _lists(specimens, tested.series_where(wanted)),
    }


def _lists(specimens: pd.DataFrame, lists: list[list[str]]) -> pd.Series:
    return pd.Series(lists, index=specimens.index, dtype=object)


def _joint_references(specimens: pd.DataFrame, setup: pd.DataFrame) -> dict[str, pd.Series]:
    strength = specimens[STRENGTH]
    is_shear_joint, is_joist_joint = specimens.kind == "shear_joint", specimens.kind == "joist_joint"
    pulled = _is_sound(specimens, "withdrawal", STRENGTH) & setup[["d_mm", "epsilon_deg"]].notna().all(axis=1)
    f_1 = _pool(setup, strength, pulled, ["d_mm", "epsilon_deg", *_TIMBER]).mean
    # In the header of a joist joint the screw lies across the grain, and the weaker member governs.
    in_header = _pool(setup, strength, pulled & (setup.epsilon_deg == 90), ["d_mm", *_TIMBER]).mean
    f_1 = np.select([is_shear_joint, is_joist_joint], [f_1, np.minimum(f_1, in_header)], np.nan)
    pressed = _is_sound(specimens, "embedment", STRENGTH) & setup[["d_mm", "alpha_deg"]].notna().all(axis=1)
    f_h = _pool(setup, strength, pressed, ["d_mm", "alpha_deg", *_TIMBER]).mean
    return {
        "f_1_N_per_mm2": specimens.f_1_N_per_mm2.fillna(pd.Series(f_1, specimens.index)),
        "f_h_N_per_mm2": specimens.f_h_N_per_mm2.fillna(
            pd.Series(f_h, specimens.index).where(is_shear_joint)
        ),
    }
