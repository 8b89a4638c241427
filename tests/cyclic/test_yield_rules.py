"""The three rules, against check values and on curves that leave them no answer."""

import numpy as np
import pytest
from pytest import approx

from pipeline.curve.cyclic.yield_rules import yield_points

SLIP_MM = np.array([0, 1, 2, 4, 8, 14, 20, 26.0])
FORCE_KN = np.array([0, 3, 5, 7.5, 9.5, 10, 9, 6])
CHECK_VALUES = {
    "eeep": (2.66667, 9.09069, 3.40901, 6.45349),
    "en12512": (2.57143, 7.25714, 2.76667, 7.95181),
    "japanese": (2.16954, 5.89844, 2.71875, 5.13746),
}


def by_rule(slip, force, limit=30.0, **more):
    slip, force = np.array(slip, dtype=float), np.array(force, dtype=float)
    return {p.rule: p for p in yield_points(slip, force, "positive", ultimate_slip_limit_mm=limit, **more)}


@pytest.mark.parametrize("samples", [None, 2601])
@pytest.mark.parametrize("w_u_mm", [None, 22.0])
def test_the_check_values(samples, w_u_mm):
    slip = SLIP_MM if samples is None else np.linspace(0, 26, samples)
    points = by_rule(slip, np.interp(slip, SLIP_MM, FORCE_KN), w_u_mm=w_u_mm)
    for rule, point in points.items():
        found = (point.k_N_per_mm, point.f_y_N, point.w_y_mm, point.ductility)
        assert found == approx(CHECK_VALUES[rule], abs=5e-6)
        assert (point.f_max_N, point.w_u_mm, point.w_u_at_end) == (approx(10), approx(22), False)
    assert points["japanese"].f_u_N == approx(9.29056, abs=5e-6)


def test_the_limit_holds_for_en12512_only():
    points = by_rule(SLIP_MM, FORCE_KN, limit=15)
    assert [point.w_u_mm for point in points.values()] == approx([22, 15, 22])
    assert points["en12512"].ductility == approx(15 / 2.76667, rel=1e-5)


def test_a_yield_slip_beyond_the_limit_gives_null_and_never_a_ductility_under_one():
    point = by_rule(20 * SLIP_MM, FORCE_KN)["en12512"]
    assert (point.f_y_N, point.ductility) == (None, None)
    assert "beyond w_u" in point.null_reason


def test_an_ideal_elasto_plastic_curve_is_its_own_yield_line():
    points = by_rule([0, 2, 10], [0, 5, 5])
    for rule in ("eeep", "en12512"):
        assert (points[rule].f_y_N, points[rule].w_y_mm, points[rule].ductility) == approx((5, 2, 5))
        assert points[rule].w_u_at_end
    assert points["japanese"].f_y_N is None


def test_eeep_takes_85_percent_where_its_root_is_not_real():
    assert by_rule([0, 4, 5, 9], [0, 4, 9.9, 10])["eeep"].f_y_N == approx(8.5)


@pytest.mark.parametrize(
    ("slip", "force"), [([0], [0]), ([0, 1], [0, 0]), ([0, 0, 0], [0, 1, 2]), ([0, np.nan, 2], [0, 1, 2])]
)
def test_curves_without_a_rise_say_why(slip, force):
    assert all(point.f_y_N is None and point.null_reason for point in by_rule(slip, force).values())
