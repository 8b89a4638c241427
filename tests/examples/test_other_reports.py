"""Against the four older reports, as far as their own numbers agree with each other."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pipeline import load_results
from pipeline.stats.angle_fits import RULES
from pipeline.stats.characteristic import rank_fractile
from pipeline.stats.series import summarise
from tests.support import printed, results_of, simple_log

JOINED_TO = {"glulam_glulam": "glulam", "glulam_plywood": "plywood", "glulam_lvl": "LVL"}


def fixture_of(name):
    return pytest.fixture(scope="module")(lambda examples: load_results(examples.processed / name))


nails, rods, fingers, inclined = map(
    fixture_of, ("nails-1984", "glued-rods-1996", "finger-joints-2003", "inclined-screws-2002")
)


def digits_off(ours, text):
    """The difference in units of the last printed digit."""
    return abs(ours - float(text)) * 10 ** len(text.partition(".")[2])


def test_nail_means(nails):
    means = nails.series.query("quantity == 'f_max_N'").set_index("series")["mean"]
    table = printed("nails-1984", "printed-means")
    assert (len(nails.specimens), len(table)) == (558, 112)
    assert [means[f"{row.series} at {row.alpha_deg:g}°"] for row in table.itertuples()] == approx(
        table.f_mean_N.tolist(), abs=0.005
    )


def test_120_nail_capacities(nails):
    ours = nails.fits.set_index(["group", "fit", "parameter"]).value
    table = printed("nails-1984", "printed-fits").query("series != 'II.2'")
    differences = [
        ours[row.series, row.model, name] - value
        for row in table.itertuples()
        for name, value in (("r_ax", row.r_ax_N), ("r_lat", row.r_la_N))
    ]
    assert len(differences) == 120
    assert np.abs(differences).max() <= 0.001
    # The report counts a missing test of this series as 0 N.
    assert [ours["II.2", "line", name] for name in ("r_ax", "r_lat")] == approx(
        [1449.9958, 2024.7101], abs=0.001
    )


def test_the_legible_slopes_and_scatter_of_the_nail_fits(nails):
    ours = nails.fits.set_index(["group", "fit", "parameter"]).value
    columns = {"k": ("k", 1), "a1_N_deg": ("slope_per_deg", 1), "cov_pct": ("cov", 100), "r_abs": ("r", 1)}
    rows = (
        printed("nails-1984", "printed-fits", dtype=str)
        .fillna("")
        .query("series != 'II.2'")
        .to_dict("records")
    )
    off = [
        digits_off(factor * ours[row["series"], row["model"], name], row[column])
        for row in rows
        for column, (name, factor) in columns.items()
        if row[column] and column not in row["do_not_test"].split(";")
    ]
    assert len(off) == 20 + 8 + 54 + 56
    assert max(off) <= 1


def test_the_nonlinear_nail_fit_beats_the_ellipse_and_has_intervals(nails):
    errors = nails.fits.query("parameter == 'sse'").pivot(index="group", columns="fit", values="value")
    assert (errors.power_law <= errors.ellipse).all()
    capacities = nails.fits.query("fit in ['hankinson', 'power_law'] and parameter in ['r_ax', 'r_lat']")
    assert len(capacities) == 84
    assert ((capacities.ci_low < capacities.value) & (capacities.value < capacities.ci_high)).all()


def test_461_bond_strengths(rods):
    table = printed("glued-rods-1996", "printed-bond-strength")
    assert len(table) == 461
    assert rods.specimens.set_index("specimen_id").strength_N_per_mm2[table.specimen].tolist() == approx(
        table.tau_N_mm2.tolist(), abs=0.005
    )


def test_rods_below_the_curves(rods):
    fits = rods.model_fit.set_index(["model", "group"])[["n_below", "n"]]
    assert fits.loc["rod_modified_k", "all"].tolist() == [23, 439]
    assert fits.loc["rod_riberholt_k", "group=own, brittle"].tolist() == [29, 287]
    assert fits.loc["rod_riberholt_k", "group=own, non-brittle"].tolist() == [14, 15]


def test_rod_densities(rods):
    own = rods.specimens.query("origin == 'own'").groupby("adhesive").rho_12_kg_m3
    for row in printed("glued-rods-1996", "printed-density").itertuples():
        values = own.get_group(row.adhesive_group)
        assert (len(values), round(values.mean()), round(values.std(), 1)) == (
            row.n,
            row.rho_mean_kg_m3,
            row.rho_sd_kg_m3,
        )
        # The third printed fractile lies below every value of its group.
        assert round(rank_fractile(values.to_numpy())) == (
            407 if row.adhesive_group == "none" else row.rho_05_kg_m3
        )


@pytest.fixture
def as_printed():
    table = printed("finger-joints-2003", "printed-strength")
    return table.f_t_N_mm2.set_axis(
        [f"{JOINED_TO[row.joint_type]}-{row.angle_deg:g}-{row.specimen_no}" for row in table.itertuples()]
    )


def test_finger_joint_strengths(fingers, as_printed):
    differences = (
        (fingers.specimens.set_index("specimen_id").strength_N_per_mm2 - as_printed).dropna().abs().round(9)
    )
    assert (len(differences), (differences <= 0.05).sum()) == (223, 220)
    assert differences.max() <= 0.07


def test_finger_joint_series(fingers, as_printed):
    ours = fingers.series.query("quantity == 'strength_N_per_mm2'").set_index("series")
    table = (
        printed("finger-joints-2003", "series_statistics_printed", dtype=str)
        .fillna("")
        .query("subset != 'excluded'")
    )
    strengths = fingers.specimens[~fingers.specimens.excluded].groupby("series").strength_N_per_mm2
    assert len(table) == 12
    for row in table.itertuples():
        found = ours.loc[f"{JOINED_TO[row.joint_type]} at {row.angle_deg}°"]
        assert found.lower_bound == (row.mean_is_lower_bound == "true")
        assert found["mean"] == approx(float(row.mean_N_mm2), abs=0.25)
        values = strengths.get_group(found.name)
        assert (found.n, found["mean"]) == (len(values), approx(values.mean()))
        # The dissertation works on with the strengths as it prints them.
        rounded = summarise(as_printed[fingers.specimens.specimen_id[values.index]].to_numpy())
        for name, value, text in (
            ("n", found.n, row.n),
            ("mean", rounded.mean, row.mean_N_mm2),
            ("cov", 100 * rounded.cov, row.cov_pct),
        ):
            assert not text or name in row.not_reproduced.split() or digits_off(value, text) <= 0.5, (
                row,
                name,
            )


def test_angle_fits_are_no_worse_than_the_printed_ones(fingers):
    ours = fingers.fits.set_index(["group", "fit", "parameter"]).value
    means = fingers.series.query("quantity == 'strength_N_per_mm2'").set_index("series")["mean"]
    angles = np.array([0, 7.5, 15, 22.5])
    for row in printed("finger-joints-2003", "angle_fits_printed").itertuples():
        group, rule = (
            JOINED_TO[row.joint_type],
            {"hankinson": "hankinson_double_angle", "din_sine": "sine"}.get(row.model, row.model),
        )
        curve = RULES[rule].curve(
            angles, *(row.f_t_0_N_mm2, row.f_t_90_N_mm2, row.f_v_N_mm2)[: len(RULES[rule].parameters)]
        )
        assert (
            ours[group, rule, "sse"]
            <= ((means[[f"{group} at {angle:g}°" for angle in angles]] - curve) ** 2).sum()
        )


def test_inclined_screw_statistics(inclined):
    names = {
        "f_1_N_mm2": "strength_N_per_mm2",
        "f_h_outer_N_mm2": "strength_N_per_mm2",
        "f_h_core_N_mm2": "f_h_core_N_per_mm2",
        "rho_kg_m3": "rho_12_kg_m3",
        "rho_joist_kg_m3": "rho_12_kg_m3",
        "moisture_joist_pct": "moisture_percent",
        "moisture_header_pct": "moisture_header_percent",
        "m_y_Nm": "m_y_Nmm",
    }
    ours = pd.concat(
        [inclined.series, inclined.fastener_series.rename(columns={"fastener": "series"})]
    ).set_index(["series", "quantity"])
    table = printed("inclined-screws-2002", "printed-statistics")
    assert (len(table), (inclined.specimens.kind == "withdrawal").sum()) == (210, 109)
    for row in table.itertuples():
        quantity = names.get(row.quantity) or row.quantity.replace("_kN_mm", "_N_per_mm").replace("_kN", "_N")
        found = ours.loc["embedment " * (row.file == "embedment.csv") + row.series, quantity]
        factor = 1000 if "_kN" in row.quantity or row.quantity == "m_y_Nm" else 1
        assert found.n == row.n
        assert found["mean"] == approx(
            factor * row.mean, rel={"joist-joints.csv": 0.009, "shear-joints.csv": 0.005}.get(row.file, 0.003)
        ), row
        if row.quantity == "m_y_Nm":
            # The report takes the factor for ten tests, where there are five.
            assert round(found.characteristic / 1000, 1) == {27.5: 25.9, 31.6: 30.0}[row.characteristic]
        elif not np.isnan(row.characteristic):
            assert found.characteristic == approx(factor * row.characteristic, rel=0.006), row


def test_the_same_methods_apply_to_logs(tmp_path):
    settings = (
        '[specimen]\nkind = "glued_rod"\nd_mm = 20\nl_e_mm = 100\nrho_k_kg_m3 = 380\nadhesive = "brittle"\n'
    )
    results = results_of(
        tmp_path, {"campaign.toml": settings, "rod.txt": simple_log(30000, k_N_per_mm=20000)}
    )
    assert results.specimens.strength_N_per_mm2[0] == approx(30000 / (np.pi * 2000), rel=0.002)
    assert results.predictions.set_index("model").predicted["rod_modified_k"] == approx(0.033 * 380 * 2000)
