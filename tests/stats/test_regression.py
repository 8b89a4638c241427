import numpy as np
import pytest
from pytest import approx

from pipeline.stats.regression import fit_line, fit_trend

ANSCOMBE_X = np.array([10.0, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5])
ANSCOMBE_Y = np.array([8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68])


@pytest.mark.parametrize("fit", [fit_trend, fit_line])
def test_the_first_data_set_of_anscombe_1973(fit):
    line = fit(ANSCOMBE_X, ANSCOMBE_Y)
    low, high = line.slope_interval
    t_of_9_degrees = 2.262

    assert (round(line.intercept, 2), round(line.slope, 3), round(line.r2, 3)) == (3, 0.5, 0.667)
    assert round((high - low) / 2 / t_of_9_degrees, 3) == 0.118


@pytest.mark.parametrize("n", [3, 4, 10, 600])
@pytest.mark.parametrize("scatter_N", [0.01, 500, 50_000])
def test_the_closed_form_equals_statsmodels(n, scatter_N):
    random = np.random.default_rng(n)
    predicted_N = random.uniform(20_000, 25_000, n)
    observed_N = 900 + 1.2 * predicted_N + random.normal(0, scatter_N, n)

    trend, line = fit_trend(predicted_N, observed_N), fit_line(predicted_N, observed_N)

    assert (trend.intercept, trend.slope, trend.r2) == approx((line.intercept, line.slope, line.r2), rel=1e-9)
    assert trend.slope_interval == approx(line.slope_interval, rel=1e-9)


@pytest.mark.parametrize("fit", [fit_trend, fit_line])
@pytest.mark.parametrize(("x", "y"), [([1, 2], [1, 3]), ([5, 5, 5], [1, 2, 3]), ([1, 2, 3], [4, 4, 4])])
def test_no_line_without_three_points_that_vary(fit, x, y):
    assert fit(np.array(x, dtype=float), np.array(y, dtype=float)) is None
