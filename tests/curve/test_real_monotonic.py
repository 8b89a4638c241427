"""Real screw and wall tests, which are sound unless a line here says otherwise."""

import pytest
from pytest import approx

from pipeline import evaluate_log
from tests.support import write

FAULTS_OF_MEASUREMENT = {"gauge_out_of_travel", "gauge_jump", "force_spike", "force_clipped", "peak_at_end"}


def test_a_noisy_gauge_before_a_fracture_has_not_run_out_of_travel(real_logs):
    specimen = evaluate_log(real_logs / "monotonic" / "Tao_2016_P297-12-M1.txt").specimen
    assert (specimen["flags"], specimen["w_u_mm"]) == (["no_loop"], approx(13.95, abs=0.05))


def test_a_ductility_across_a_failure_is_flagged(real_logs):
    assert (
        "earlier_peak" in evaluate_log(real_logs / "monotonic" / "Tao_2016_9733-12-M2.txt").specimen["flags"]
    )


def test_a_wall_that_yields_beyond_the_slip_limit_has_no_ductility_under_one(real_logs, tmp_path):
    path = real_logs / "monotonic" / "wall-AM1M2.csv"
    channels = '[channels]\nforce = 2\ndisplacement = 3\nunits = { 2 = "kgf", 3 = "mm" }\n'
    capped = evaluate_log(path, write(tmp_path / "a.toml", channels)).specimen
    assert (capped["ductility_en12512"], "no_yield_point" in capped["flags"]) == (None, True)
    settings = write(tmp_path / "b.toml", channels + "[evaluation]\nultimate_slip_limit_mm = 400\n")
    assert evaluate_log(path, settings).specimen["w_u_mm"] == approx(85, abs=2)


@pytest.mark.parametrize("pattern", ["timber/screw_*", "timber/screws8*noisy*", "monotonic/Tao*"])
def test_sound_screw_tests_raise_no_false_alarm(real_logs, pattern):
    specimens = {path.name: evaluate_log(path).specimen for path in real_logs.glob(pattern)}
    assert len(specimens) >= 2
    for name, specimen in specimens.items():
        assert not FAULTS_OF_MEASUREMENT & set(specimen["flags"]), name
        assert specimen["w_f_max_mm"] <= specimen["w_u_mm"] <= specimen["w_max_mm"], name
        assert specimen["ductility_en12512"] > 1, name
