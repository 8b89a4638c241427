"""Check values of Burtscher (2021), and values worked out by hand."""

import numpy as np
import pytest
from pytest import approx

from pipeline.models import angles, inclined, lateral, rods, stiffness, timber, withdrawal
from pipeline.models.catalogue import MODELS
from pipeline.models.planning import estimate_capacity


@pytest.mark.parametrize(
    ("name", "expected_N"),
    [("ec5_k", 9144.8), ("eta_k", 8436.4), ("brandner_k", 10859.9), ("ringhofer_k", 10149.6)],
)
def test_characteristic_withdrawal(name, expected_N):
    assert getattr(withdrawal, name)(8, 105, 350, 30) == approx(expected_N, abs=0.05)


def test_stiffness():
    assert stiffness.k_ringhofer(8, 105, 350, 90) == approx(8103.6, abs=0.05)
    values = [stiffness.k_blass(8, 105, 350), stiffness.k_eta(8, 105), stiffness.k_burtscher(8, 105, 350)]
    values += [stiffness.k_sia_nail(5.2, 0), stiffness.k_sia_dowel(5.2, 0, 350), stiffness.k_ec5(8, 402.5)]
    assert values == approx([7364.16, 21000, 12781.48, 2326.78, 2176.50, 5617.47], abs=0.005)
    assert stiffness.k_sia_nail(5.2, 90) == approx(2326.78 / 2, abs=0.005)


def test_factors_for_product_moisture_and_wood():
    solid = withdrawal.ringhofer_k(8, 105, 350, 90)
    assert withdrawal.ringhofer_k(8, 105, 350, 90, "glulam") == approx(1.13 * solid)
    assert withdrawal.ringhofer_k(8, 105, 350, 90, moisture_percent=18) == approx((1 - 6 * 0.031) * solid)
    assert withdrawal.ringhofer_k(8, 105, 350, 90, moisture_percent=9) == approx(solid)
    assert withdrawal.brandner_mean(8, 100, 700, 90, wood_type="diffuse_porous") == approx(
        0.00042 * 700**1.7 * 8**-0.33 * np.pi * 800
    )
    with pytest.raises(ValueError, match="plastic"):
        withdrawal.brandner_mean(8, 100, 700, 90, "plastic")


def test_formulas_take_arrays():
    lengths, products = np.array([40.0, 105.0]), np.array(["solid", "glulam"])
    assert withdrawal.ringhofer_mean(8, lengths, 400, 30, products) == approx(
        [
            withdrawal.ringhofer_mean(8, *each[:1], 400, 30, each[1])
            for each in zip(lengths, products, strict=True)
        ]
    )


def test_the_governing_mode_follows_the_length():
    modes = lateral.johansen_modes(8, np.array([10, 40, 200]), 420, 90, 26000, 3000, mu=0.25)
    assert modes.governing().tolist() == ["c", "d", "e"]


def test_eurocode_lateral_capacity_and_the_cap_on_its_rope_effect():
    f_h = 0.082 * 350 * 5.72**-0.3
    bare_N = 2.3 * (26000 * f_h * 5.72) ** 0.5
    assert lateral.ec5_lateral_modes(8, 5.2, 105, 350, 90, 26000).e == approx(
        bare_N + withdrawal.ec5_k(8, 105, 350, 90) / 4
    )
    assert lateral.ec5_lateral_modes(8, 5.2, 400, 350, 90, 26000).e == approx(2 * bare_N)
    assert lateral.ec5_lateral_modes(8, 5.2, 105, 350, 90, 26000).c == approx(f_h * 105 * 5.72)


@pytest.mark.parametrize("exponent", [1, 1.5, 2])
def test_interaction_satisfies_its_equation(exponent):
    gamma = np.array([0.0, 30, 60, 90])
    force = angles.interaction(gamma, 15000, 9000, exponent)
    assert (force * np.abs(np.cos(np.radians(gamma))) / 15000) ** exponent + (
        force * np.sin(np.radians(gamma)) / 9000
    ) ** exponent == approx(1)


def test_density_from_an_oven_dry_sample():
    moisture = timber.moisture_content(27.5, 25)
    assert (moisture, timber.density_at_12(timber.density(27.5, 40, 40, 40), moisture)) == approx(
        (10, 429.6875 * 1.01)
    )


def test_rods_on_both_sides_of_the_limit():
    assert rods.rod_modified_k(20, np.array([100, 400]), 380) == approx(
        [0.033 * 380 * 20 * 100, 0.520 * 380 * 20 * 20]
    )
    assert rods.rod_riberholt_mean(20, 100, 450, "non_brittle") == approx(0.055 * 450 * 20 * 100)


def test_inclined_screws_by_hand():
    assert inclined.inclined_shear_joint(8, 90, 60, 20, 25, 30000, 2) == approx(
        2 * (2 * 30000 * 8 * 25) ** 0.5
    )
    assert inclined.inclined_shear_joint(8, 45, 60, 20, 25, 30000, 1) == approx(
        9600 + (30000 * 8 * 25) ** 0.5
    )
    assert inclined.inclined_joist_joint(8, 45, 60, 20, 2, "clamped") == approx(2 * 9600)
    assert inclined.inclined_joist_joint(8, 45, 60, 20, 1, "pinned", 50, 200, 140) == approx(0.8 * 9600)
    assert inclined.inclined_joist_joint(8, 45, 60, 20, 2, "pinned", 50, 200, 30, 150) == approx(1.8 * 9600)
    assert [model.name for model in MODELS if not model.checked] == [
        "inclined_shear_joint",
        "inclined_joist_joint",
    ]


def test_planning():
    given = {"d_mm": 8, "l_ef_mm": 105, "epsilon_deg": 30, "rho_k_kg_m3": 350, "cov": 0.1}
    estimate = estimate_capacity(gamma_deg=0, **given)
    assert (estimate.f_est_N, estimate.failure_mode) == (approx(8436.4 / 0.8355, abs=0.1), "withdrawal")
    assert (estimate.upper_N, estimate.lower_N) == approx((0.4 * estimate.f_est_N, 0.1 * estimate.f_est_N))
    assert (
        estimate_capacity(gamma_deg=0, f_tens_N=9000, **given).failure_mode == "the screw breaks in tension"
    )
    shear, combined = (
        estimate_capacity(gamma_deg=gamma, m_y_Nmm=26000, **given).f_est_N for gamma in (90, 45)
    )
    assert combined == approx((0.5 / shear**2 + 0.5 / estimate.f_est_N**2) ** -0.5)
