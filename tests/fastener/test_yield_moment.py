import numpy as np
import pytest
from pytest import approx

from pipeline.fastener.thread import thread_section
from pipeline.fastener.yield_moment import yield_moment_b
from pipeline.simulation.writing import log_text
from tests.support import results_of

SCREW = "[fasteners.s]\nd_mm = 8\ncore_mm = 5.2\npitch_mm = 3.8\nflank_deg = 40\n"


def bilinear(x_yield, y_yield, x_end, y_end):
    x = np.linspace(0, 1.2 * x_end, 1201)
    return x, np.interp(x, [0, x_yield, x_end, 1.2 * x_end], [0, y_yield, y_end, 0.7 * y_end])


def equal_energy(x_yield, y_yield, x_end, y_end):
    k, area = y_yield / x_yield, x_yield * y_yield / 2 + (x_end - x_yield) * (y_yield + y_end) / 2
    return k * (x_end - (x_end**2 - 2 * area / k) ** 0.5)


def test_thread_section():
    section = thread_section(8, 5.2, 3.8, 40)
    assert round(section.omega, 5) == 0.73181
    assert [round(value, 4) for value in section[1:]] == [24.8545, 26.2486, 21.7896]


def test_variant_b():
    angle_deg, moment_Nmm = yield_moment_b(41460, 43.86, 8)
    assert (round(angle_deg, 2), round(moment_Nmm / 1000, 2)) == (5.22, 37.41)


@pytest.mark.parametrize("grip_slip_mm", [0, 0.6])
def test_variant_a_does_not_depend_on_the_grips(tmp_path, grip_slip_mm):
    w, force = bilinear(1, 24000, 4, 27000)
    log = log_text(
        {"Force [N]": force, "Elongation [mm]": w + grip_slip_mm * np.minimum(force / 1000, 1).clip(w > 1)}
    )
    test = results_of(tmp_path, {"campaign.toml": SCREW, "fasteners/s/1.txt": log}).fasteners.iloc[0]
    assert (test.test, test.f_tens_N) == ("tension", 27000)
    assert test.m_y_a_Nmm == approx(equal_energy(1, 24000, 4, 27000) * 26.2486 / 21.7896, rel=1e-4)


def test_variant_c(tmp_path):
    angle, moment = bilinear(5, 35, 40, 41)
    test = results_of(
        tmp_path,
        {"campaign.toml": SCREW, "fasteners/s/1.txt": log_text({"M [Nm]": moment, "phi [deg]": angle})},
    ).fasteners.iloc[0]
    assert (test.test, test.m_y_c_Nmm) == ("bending", approx(1000 * equal_energy(5, 35, 40, 41), rel=1e-4))
    assert test.m_y_b_Nmm == approx(yield_moment_b(41000, 40, 8)[1])


@pytest.mark.parametrize("variant", ["B", "C"])
def test_the_models_take_the_chosen_variant(tmp_path, variant):
    angle, moment = bilinear(5, 35, 40, 41)
    files = {
        "campaign.toml": f'[evaluation]\nyield_variant = "{variant}"\n{SCREW}',
        "specimens.csv": "specimen_id,f_max_N\na,9000\n",
    }
    results = results_of(
        tmp_path, files | {"fasteners/s/1.txt": log_text({"M [Nm]": moment, "phi [deg]": angle})}
    )
    assert results.specimens.m_y_Nmm[0] == results.fasteners[f"m_y_{variant.lower()}_Nmm"][0]


def bent(tmp_path, angle, moment):
    log = log_text({"M [Nm]": moment, "phi [deg]": angle})
    return results_of(tmp_path, {"campaign.toml": SCREW, "fasteners/s/1.txt": log})


def test_a_longer_bending_test_is_used_up_to_45_degrees(tmp_path):
    test = bent(tmp_path, *bilinear(5, 35, 85, 47)).fasteners.iloc[0]
    assert (test.m_max_Nmm, test.angle_m_max_deg, list(test["flags"])) == (approx(41000, rel=1e-4), 45, [])
    assert test.m_y_b_Nmm == approx(yield_moment_b(41000, 45, 8)[1], rel=1e-4)


def test_a_bending_test_that_ends_early_stays_out_of_the_statistics(tmp_path):
    results = bent(tmp_path, *bilinear(5, 35, 26, 39))
    assert list(results.fasteners["flags"][0]) == ["bent_too_little"]
    assert results.fasteners.m_y_b_Nmm[0] > 0
    assert results.fastener_series.n.sum() == 0
