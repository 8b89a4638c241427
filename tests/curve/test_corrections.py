"""Each correction changes the evaluation as it says, and one that cannot apply changes nothing."""

import pytest
from pytest import approx

from pipeline.flags import needing_attention
from tests.curve.corners import PLAIN, RISE, evaluated, later

TWO_LOOPS = [
    *[(0, 0, 0), (30, 3000, 0.75), (50, 700, 0.4), (70, 3000, 0.75)],
    *[(90, 5000, 1.25), (120, 1200, 0.7), (150, 5000, 1.25), *later(PLAIN[1:], 100)],
]


@pytest.mark.parametrize(
    "part", [{"use_from_s": 50, "use_to_s": 250}, {"use_from_row": 501, "use_to_row": 2501}]
)
def test_only_the_chosen_part_is_evaluated_and_the_rest_stays_in_the_curve(tmp_path, part):
    false_start = [(0, 0, 5), (20, 15000, 9), (40, 0, 0)]
    result = evaluated(tmp_path, [*false_start, *later(PLAIN, 50)], **part)
    assert [result.specimen[name] for name in ("f_max_N", "k_ser_N_per_mm", "w_max_mm")] == approx(
        [10000, 4000, 14]
    )
    assert result.curve.row.tolist() == list(range(1, 3102))
    assert result.curve.phase.astype(str).iloc[[499, 500, 2500, 2501]].tolist() == [
        "idle",
        "first_loading",
        "post_peak",
        "tail",
    ]


def test_a_bad_gauge_is_left_out(tmp_path):
    corners = [(time, force, slip, 0.5 * slip) for time, force, slip in PLAIN]
    assert needing_attention(evaluated(tmp_path, corners).specimen) == ["gauge_disagreement"]
    specimen = evaluated(tmp_path, corners, ignore_gauges="Displacement_South").specimen
    assert (specimen["k_ser_N_per_mm"], needing_attention(specimen)) == (approx(4000), [])


@pytest.mark.parametrize("sign", [1, -1])
def test_an_offset_is_taken_off_as_the_file_signs_it(tmp_path, sign):
    corners = [
        (time, sign * (force + 800), sign * slip) for time, force, slip in [(0, 0, 0), *later(PLAIN, 9)]
    ]
    specimen = evaluated(tmp_path, corners, force_offset_N=sign * 800).specimen
    assert (specimen["f_max_N"], needing_attention(specimen)) == (10000, [])


@pytest.mark.parametrize(
    ("use_loop", "f_est_N"), [({}, 7500), ({"use_loop": 2}, 12500), ({"use_loop": 0}, None)]
)
def test_the_loop_is_picked(tmp_path, use_loop, f_est_N):
    specimen = evaluated(tmp_path, TWO_LOOPS, **use_loop).specimen
    assert specimen["f_est_used_N"] == approx(f_est_N)
    assert specimen["k_lateral_N_per_mm"] == approx(4000, rel=1e-3)


def test_a_window_replaces_the_search(tmp_path):
    specimen = evaluated(tmp_path, PLAIN, window_from_N=4000, window_to_N=9000).specimen
    assert specimen["k_lateral_N_per_mm"] == approx(5000 / 6)


def test_an_accepted_flag_stays_and_gives_back_what_it_kept_out(tmp_path):
    specimen = evaluated(tmp_path, RISE, accept_flags="peak_at_end").specimen
    assert "peak_at_end" in specimen["flags"]
    assert (specimen["lower_bound"], specimen["left_out_quantities"], needing_attention(specimen)) == (
        False,
        [],
        [],
    )


@pytest.mark.parametrize(
    "correction",
    [
        {"use_from_s": 5000},
        {"ignore_gauges": "displacement 7"},
        {"ignore_gauges": "displacement_north"},
        {"use_loop": 3},
        {"window_from_N": 2000},
        {"window_from_N": 2000, "window_to_N": 20000},
    ],
)
def test_a_correction_that_cannot_apply_changes_nothing(tmp_path, correction):
    assert evaluated(tmp_path, PLAIN, **correction).stiffness.equals(evaluated(tmp_path, PLAIN).stiffness)
