"""Against the tables that Burtscher (2021) prints."""

import numpy as np
import pytest

from pipeline.models.lateral import johansen
from tests.support import printed

EXCLUDED = ["B44-(27)-08-040-30-30-30-60-08", "B35-(39)-08-040-60-60-60-30-07"]


def fit(graz, model):
    return graz.model_fit.set_index(["model", "group"]).loc[model, "all"]


def test_every_printed_outlier_flag(graz):
    flags, ours = (
        printed("graz-2021", "printed-outliers").set_index("specimen_id"),
        graz.specimens.set_index("specimen_id"),
    )
    assert flags.shape == (607, 3)
    assert sorted(ours.index[ours.excluded]) == sorted(EXCLUDED)
    for column in flags:
        assert (ours[column] | ours.excluded).to_dict() == flags[column].to_dict()


def test_every_printed_series(graz):
    both = printed("graz-2021", "printed-series", dtype={"series": str}).merge(
        graz.series, on=["series", "quantity"], suffixes=("_printed", "")
    )
    assert len(both) == 52 * 3
    assert (both.n == both.n_printed).all()
    for column in ("median", "mean", "min", "max", "q05"):
        assert (both[column] - both[f"{column}_printed"]).dropna().abs().max() <= 1, column
    assert both.q05_printed.notna().sum() == 104


def test_81_of_82_printed_withdrawal_predictions(graz):
    table = printed("graz-2021", "printed-withdrawal").set_index("specimen_id")
    ours = graz.predictions.pivot(index="specimen_id", columns="model", values="predicted").loc[table.index]
    missed = [
        (model, name)
        for model in ("ec5_mean", "ringhofer_mean")
        for name, ratio in (ours[model] / table[f"{model}_N"]).items()
        if not abs(ratio - 1) <= 0.0015
    ]
    assert len(table) == 41
    assert [(model, name[:8]) for model, name in missed] == [("ringhofer_mean", "B40-(16)")]
    assert ours.ringhofer_mean[missed[0][1]] == pytest.approx(12472, rel=0.0015)


@pytest.mark.parametrize("mu", [25, 50])
@pytest.mark.parametrize("mode", ["min", "observed"])
def test_printed_lateral_predictions_with_the_printed_thickness(graz, mu, mode):
    table = printed("graz-2021", "printed-lateral")
    tests = graz.specimens.set_index("specimen_id").loc[table.specimen_id]
    means = graz.series.query("quantity == 'f_15_N'").set_index("series")["mean"]
    withdrawal = graz.specimens.query("gamma_deg == 0").groupby("epsilon_deg").series.first().map(means)
    t_mm = tests.l_e_mm + 15 - 9.36
    f_ax_N = np.minimum(tests.epsilon_deg.map(withdrawal) * t_mm / (105 - 9.36), tests.f_tens_N)
    arguments = (
        each.to_numpy()
        for each in (tests.d_mm, t_mm, tests.rho_12_kg_m3, tests.epsilon_deg, tests.m_y_Nmm, f_ax_N)
    )
    ours = johansen(
        *arguments, mu=mu / 100, mode=table.observed_mode.to_numpy() if mode == "observed" else None
    )
    assert len(table) == 173
    np.testing.assert_allclose(ours, table[f"{mode}_mode_mu{mu}_N"], rtol=0.002)


def test_how_well_the_models_fit(graz):
    assert [round(fit(graz, model).r2, 3) for model in ("ringhofer_mean", "ec5_mean")] == [0.826, 0.727]
    assert [
        (fit(graz, model).n, round(fit(graz, model).mean_ratio, 3))
        for model in ("johansen_mu25", "johansen_mu50")
    ] == [(173, 1.213), (173, 0.869)]


def test_interaction_exponents(graz):
    fits = graz.fits.set_index("group").loc[[f"l_e_mm={length}" for length in (40, 105, 165, 225)]]
    assert fits.value.round(2).tolist() == [1.11, 1.38, 2.11, 2.48]
    assert fits.n.tolist() == [60, 67, 67, 63]
    assert ((fits.ci_low < fits.value) & (fits.value < fits.ci_high)).all()
    assert graz.fits.group.str.endswith("end grain").sum() == 4


def test_outliers_and_exclusions_are_predicted_but_not_used(graz):
    rows = graz.predictions.query("model == 'interaction_2'").set_index("specimen_id")
    assert not rows.used[EXCLUDED].any()
    assert rows.predicted[EXCLUDED].notna().all()
    assert fit(graz, "interaction_2").n == rows.used.sum() < len(rows)


def test_a_model_is_computed_outside_its_range_and_says_so(graz):
    rows = graz.predictions.query("model == 'ec5_mean'").merge(graz.specimens, on="specimen_id")
    assert (rows.in_range == (rows.epsilon_deg >= 30)).all()
    assert (rows.predicted > 0).all()


def test_negative_stiffnesses_are_kept_flagged_and_left_out(graz):
    negative = graz.specimens[graz.specimens.k_axial_N_per_mm < 0]
    assert len(negative) == 18
    assert all("stiffness_not_positive" in flags for flags in negative["flags"])
    assert (graz.series.query("quantity == 'k_axial_N_per_mm' and n > 0")["min"] > 0).all()
    assert not (graz.specimens[["k_axial_N_per_mm", "k_lateral_N_per_mm"]] == 0).any().any()
