"""Against the tables that Burtscher (2021) prints."""

import numpy as np
import pytest

from pipeline.models.lateral import johansen
from pipeline.stats.exponent import exponent_fits
from pipeline.stats.references import with_references
from pipeline.stats.series import is_used
from tests.support import printed

EXCLUDED = ["B44-(27)-08-040-30-30-30-60-08", "B35-(39)-08-040-60-60-60-30-07"]


def fit(graz, model):
    return graz.model_fit.set_index(["model", "group"]).loc[model, "all"]


def with_printed_screws(graz):
    """The thesis takes the means of the screws' tests with their outliers."""
    means = graz.fasteners.groupby("fastener")[["f_tens_N", "m_y_a_Nmm"]].mean()
    screw = graz.specimens.fastener
    return graz.specimens.assign(f_tens_N=screw.map(means.f_tens_N), m_y_Nmm=screw.map(means.m_y_a_Nmm))


def test_the_screws_own_tests_give_the_printed_means(graz):
    assert graz.fasteners.test.value_counts().to_dict() == {"bending": 30, "tension": 18}
    means = with_printed_screws(graz).groupby("fastener")[["f_tens_N", "m_y_Nmm"]].first()
    np.testing.assert_allclose(means, [[27540, 26866], [26746, 25348], [26361, 25918]], atol=0.51)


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
    tests = with_printed_screws(graz).set_index("specimen_id").loc[table.specimen_id]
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
    assert fits.value.round(2).tolist() == [1.11, 1.38, 2.11, 2.46]
    as_printed = exponent_fits(with_references(with_printed_screws(graz)))
    assert [round(each.value, 2) for each in as_printed[:4]] == [1.11, 1.38, 2.11, 2.48]
    assert fits.n.tolist() == [60, 67, 67, 63]
    assert ((fits.ci_low < fits.value) & (fits.value < fits.ci_high)).all()
    assert graz.fits.group.str.endswith("end grain").sum() == 4


def test_an_exponent_for_each_epsilon(graz):
    fits = graz.fits.query("fit == 'interaction_exponent_by_epsilon'").set_index("group")
    assert len(fits) == 16
    assert fits.n[[f"l_e_mm=40, epsilon_deg={angle}" for angle in (30, 60, 90)]].sum() == 60


def test_the_interactions_are_ranked_by_their_logarithmic_error(graz):
    ranking = graz.model_ranking.query("subject == 'Combined load'")
    assert ranking.model.tolist() == ["interaction_1.5", "interaction_2", "interaction_1"]
    assert ranking.rms_log.round(3).tolist()[:2] == [0.184, 0.210]


def test_tests_below_eurocode_5_are_counted_in_its_range_with_the_outliers(graz):
    counts = graz.model_ranking.set_index("model").loc[["ec5_k", "ec5_lateral_k"], ["n_below", "n"]]
    assert counts.to_numpy().tolist() == [[1, 37], [0, 48]]


def test_stiffness_models_are_ranked_by_load_and_only_with_tests_in_range(graz):
    assert graz.model_ranking.query("model == 'k_sia_dowel'")["rank"].isna().tolist() == [True, True]
    assert graz.model_ranking.query("model == 'k_eta'").load.tolist() == ["withdrawal", "combined"]


def test_the_variants_of_the_yield_moment_meet_the_same_tests(graz):
    predicted = graz.predictions.pivot(index="specimen_id", columns="model", values="predicted")
    a, b, c = (predicted[f"johansen_mu25_my_{variant}"].dropna() for variant in "abc")
    assert len(a) == len(b) == len(c) == len(graz.specimens.query("gamma_deg == 90 and l_e_mm < 225"))
    assert a.equals(predicted.johansen_mu25[a.index].rename(a.name))
    assert ((a <= b) & (b <= c)).all()
    assert (a < b).any()


def test_the_ratio_with_and_against_the_grain_is_that_of_a_regression(graz):
    from statsmodels.formula.api import ols

    tests = graz.specimens[is_used(graz.specimens, "f_15_N")].dropna(subset="grain_direction")
    regression = ols("np.log(f_15_N) ~ series + grain_direction", tests).fit()
    term = "grain_direction[T.with]"
    ours = graz.fits.query("fit == 'grain_direction' and group == 'all' and quantity == 'f_15_N'").iloc[0]
    assert [ours.value, ours.ci_low, ours.ci_high] == pytest.approx(
        np.exp([regression.params[term], *regression.conf_int().loc[term]])
    )


def test_the_parts_of_the_force_are_summarised_under_combined_load(graz):
    means = graz.series.pivot(index="series", columns="quantity", values="mean")
    assert means.f_15_axial_N.notna().sum() == 32
    assert means.f_15_axial_N["20"] == pytest.approx(means.f_15_N["20"] * 0.75**0.5)
    assert means.f_max_lateral_N["20"] == pytest.approx(means.f_max_N["20"] / 2)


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
