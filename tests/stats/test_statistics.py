import numpy as np
import pytest
from pytest import approx

from pipeline import LoadslipError, compare_model
from pipeline.models import angles, withdrawal
from pipeline.stats import characteristic
from pipeline.stats.angle_fits import RULES, fit_rule
from pipeline.stats.exponent import fit_exponent
from pipeline.stats.model_fit import annex_d
from pipeline.stats.outliers import whisker_outliers
from tests.support import results_of


def test_k_s_of_en_14358():
    assert [round(characteristic.k_s(n), 2) for n in (3, 5, 10, 30)] == [3.15, 2.46, 2.10, 1.87]


def test_characteristic_value_has_a_floor_on_its_scatter_and_needs_three_values():
    assert characteristic.characteristic_value(np.array([100.0] * 5), "en14358") == approx(
        100 * np.exp(-0.05 * characteristic.k_s(5))
    )
    assert characteristic.characteristic_value(np.exp([1.0, 2, 3]), "en14358") == approx(
        np.exp(2 - characteristic.k_s(3))
    )
    assert characteristic.characteristic_value(np.array([100.0, 101]), "en14358") is None


def test_student_fractiles_of_blass_1996():
    assert [
        round(characteristic.student_fractile(*each, 12), 1) for each in ((42.1, 4.67), (14.2, 2.19))
    ] == [33.7, 10.3]


def test_whiskers():
    values = np.array([100, 110, 121, 133, 146, 161, 222])
    assert not whisker_outliers(values).any()
    assert whisker_outliers(values, lognormal=False).tolist() == [False] * 6 + [True]
    assert not whisker_outliers(np.array([1, 1.1, 1.2, 1000])).any()
    assert not whisker_outliers(np.array([5, 5, 5, 5, 5, 5, 9])).any()


def test_annex_d():
    b, v_delta = annex_d(np.array([2.0, 8.0]), np.array([1.0, 2.0]))
    assert (b, v_delta) == approx((18 / 5, np.expm1(np.log(2) ** 2 / 2) ** 0.5))


def test_the_exponent_is_recovered_and_its_interval_is_seeded():
    gamma, r_ax, r_lat = np.tile([30.0, 60], 20), np.full(40, 15000.0), np.full(40, 9000.0)
    exact = angles.interaction(gamma, r_ax, r_lat, 1.7)
    assert fit_exponent(exact, gamma, r_ax, r_lat)[0] == approx(1.7, abs=1e-4)
    noisy = exact * np.random.default_rng(1).lognormal(0, 0.08, 40)
    _, low, high = found = fit_exponent(noisy, gamma, r_ax, r_lat)
    assert low < 1.7 < high
    assert fit_exponent(noisy, gamma, r_ax, r_lat) == found


@pytest.mark.parametrize("gamma_deg", [5.0, 10.0, 15.0, 80.0, 85.0])
def test_tests_above_every_exponents_capacity_give_none(gamma_deg):
    """Far from 45°, the model stops changing long before the greatest exponent."""
    tests = np.full(5, gamma_deg), np.full(5, 10000.0), np.full(5, 9000.0)
    f_N = angles.interaction(*tests, 20) * np.array([1.05, 1.1, 1.15, 1.2, 1.25])
    assert fit_exponent(f_N, *tests) == (None, None, None)


@pytest.mark.parametrize("seed", range(30))
def test_the_coarse_search_for_the_exponent_misses_nothing(seed, monkeypatch):
    random = np.random.default_rng(seed)
    n = int(random.integers(3, 40))
    tests = random.choice([15.0, 30, 45, 60, 75], n), random.uniform(4e3, 3e4, n), random.uniform(3e3, 9e3, n)
    true_exponent, scatter = np.exp(random.uniform(-1.5, 3.2)), random.choice([0.001, 0.1, 0.4])
    f_N = angles.interaction(*tests, true_exponent) * random.lognormal(0, scatter, n)
    found = fit_exponent(f_N, *tests)
    monkeypatch.setattr("pipeline.stats.exponent._COARSE", 1)
    assert found == approx(fit_exponent(f_N, *tests), abs=2e-6)


@pytest.mark.parametrize(
    ("rule", "parameters"),
    [
        ("hankinson", (900, 1500)),
        ("power_law", (900, 1500, 1.4)),
        ("ellipse", (900, 1500)),
        ("norris", (30, 1.5, 3.5)),
    ],
)
def test_a_rule_is_recovered_from_its_own_curve(rule, parameters):
    angle = np.linspace(0, 90, 13)
    found = fit_rule(rule, angle, RULES[rule].curve(angle, *parameters))
    assert [found[name][0] for name in RULES[rule].parameters] == approx(parameters, rel=1e-6)


def test_the_characteristic_value_keeps_the_outlier_and_the_mean_does_not(tmp_path):
    values = [1000, 1010, 1020, 1030, 1040, 500]
    table = "specimen_id,series,f_max_N\n" + "".join(
        f"t{index},A,{value}\n" for index, value in enumerate(values)
    )
    row = results_of(tmp_path, {"specimens.csv": table}).series.query("quantity == 'f_max_N'").iloc[0]
    assert (row.n, row["mean"], row.n_left_out) == (5, 1020, 1)
    assert row.characteristic == approx(characteristic.en14358(np.array(values)))
    assert row.n_characteristic == 6
    assert row.characteristic_cleaned == approx(characteristic.en14358(np.array(values[:5])))


@pytest.mark.parametrize(
    ("rho_k", "epsilon", "expected"), [(350, 90, 10376.1), (350, 15, 6744.5), (420, 0, 3536.6)]
)
def test_withdrawal_after_the_second_generation_of_eurocode_5(rho_k, epsilon, expected):
    assert withdrawal.ec5_2025_k(8, 100, rho_k, epsilon) == approx(expected, abs=0.05)


def test_its_factors_for_hardwood_and_laminations():
    assert withdrawal.ec5_2025_k(8, 100, 700, 90, "diffuse_porous") == approx(10376.1 * 2**1.6, rel=1e-5)
    through = withdrawal.ec5_2025_k(8, 100, 350, 90, n_laminations=np.array([3, 10]))
    assert through / 10376.1 == approx([1.09155, 1.15], rel=1e-5)


def test_a_missing_input_is_named(tmp_path):
    results = results_of(
        tmp_path,
        {"specimens.csv": "specimen_id,d_mm,l_e_mm,gamma_deg,epsilon_deg,f_15_N\na,8,105,0,90,14000\n"},
    )
    assert list(results.missing_inputs.set_index("model").missing["ec5_mean"]) == ["rho_12_kg_m3"]
    assert results.predictions.empty


def test_a_model_of_ones_own_gets_the_same_comparison(graz):
    own = compare_model(graz, withdrawal.ec5_mean, applies="gamma_deg == 0")
    assert own.model_fit.reset_index(drop=True).equals(
        graz.model_fit.query("model == 'ec5_mean'").reset_index(drop=True)
    )
    with pytest.raises(LoadslipError, match="Did you mean d_mm"):
        compare_model(graz, lambda dmm: dmm)
