"""EN 26891 and EN 12512 on curves whose answers are known in closed form."""

import numpy as np
import pytest
from pytest import approx

from pipeline import evaluate_log
from pipeline.curve.yielding import equal_energy_yield, tangent_yield
from pipeline.simulation.writing import log_text
from tests.support import write

# Time, force and slip: 0.1 mm of play, 4000 N/mm, creep in both holds, and a loop for F_est = 10 kN.
CORNERS = np.array(
    [
        (0, 0, 0),
        (5, 400, 0.2),
        (50, 4000, 1.1),
        (80, 4000, 1.2),
        (110, 1000, 0.8),
        (140, 1000, 0.75),
        (170, 4000, 1.25),
        (220, 8000, 2.25),
        (300, 10000, 12),
        (340, 6000, 20),
    ]
)


def specimen(tmp_path, corners, **inputs):
    time = np.arange(0, corners[-1, 0] + 0.01, 0.1)
    columns = {
        "t [s]": time,
        "F [N]": np.interp(time, *corners.T[:2]),
        "w [mm]": np.interp(time, *corners.T[::2]),
    }
    return evaluate_log(write(tmp_path / "log.txt", log_text(columns)), **inputs).specimen


@pytest.mark.parametrize("inputs", [{}, {"f_est_N": 10000}])
def test_en_26891(tmp_path, inputs):
    expected = {"v01_mm": 0.35, "v04_mm": 1.1, "v14_mm": 1.2, "v11_mm": 0.8, "v21_mm": 0.75, "v24_mm": 1.25}
    expected |= {
        "v_i_mod_mm": 1.0,
        "v_s_mm": 0.1,
        "v_e_mm": 0.6,
        "k_i_N_per_mm": 4000 / 1.1,
        "k_s_N_per_mm": 4000,
    }
    found = specimen(tmp_path, CORNERS, **inputs)
    assert {name: found[name] for name in expected} == approx(expected, rel=1e-4)


def test_a_loop_that_falls_short_of_f_est(tmp_path):
    assert specimen(tmp_path, CORNERS, f_est_N=10400)["v04_mm"] == approx(1.1)
    assert specimen(tmp_path, CORNERS, f_est_N=10600)["k_i_N_per_mm"] is None


def test_yield_and_ductility_of_a_bilinear_curve(tmp_path):
    found = specimen(
        tmp_path, np.array([(0, 0, 0), (80, 8000, 2), (180, 10000, 12), (260, 6000, 20)]), d_mm=8
    )
    w_offset, w_energy = (7600 + 1600) / 3800, 12 - (144 - 2 * 98000 / 4000) ** 0.5
    expected = {"w_u_mm": 16, "w_y_en12512_mm": 2, "f_y_en12512_N": 8000, "ductility_en12512": 8}
    expected |= {
        "w_y_offset_mm": w_offset,
        "f_y_offset_N": 7600 + 200 * w_offset,
        "ductility_offset": 16 / w_offset,
    }
    expected |= {
        "w_y_energy_mm": w_energy,
        "f_y_energy_N": 4000 * w_energy,
        "ductility_energy": 16 / w_energy,
    }
    assert {name: found[name] for name in expected} == approx(expected, rel=1e-5)


def test_the_ultimate_slip_ends_at_30_mm(tmp_path):
    assert (
        specimen(tmp_path, np.array([(0, 0, 0), (80, 8000, 2), (180, 10000, 25), (260, 6000, 45)]))["w_u_mm"]
        == 30
    )


def test_the_tangent_on_an_exponential_curve():
    x = np.linspace(0, 30, 300_001)
    slope = 0.3 / np.log(0.9 / 0.6)
    offset, touch = -np.log(0.9) - 0.1 / slope, -np.log(slope / 6)
    x_yield = (1 - slope / 6 - slope / 6 * touch + slope * offset) / (slope * 5 / 6)
    assert tangent_yield(x, 1 - np.exp(-x)) == approx((x_yield, slope * (x_yield - offset)), rel=1e-6)


def test_a_stiffening_curve_has_no_equal_energy_point():
    x = np.linspace(0, 1, 500)
    assert equal_energy_yield(x, np.interp(x, [0, 0.5, 0.6, 1], [0, 0.4, 0.95, 1])) is None
