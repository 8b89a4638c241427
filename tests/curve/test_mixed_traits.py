"""A small part of `benchmarks.records`: simulated tests with traits mixed at random."""

from dataclasses import replace

import pytest

from benchmarks.records import Score, score
from pipeline.simulation.harsh.traits import (
    JointTraits,
    MachineTraits,
    PeopleTraits,
    SensorTraits,
    Traits,
    mixed_traits,
)

SEEDS = [seed for seed in range(70) if mixed_traits(seed).sensors.rate_hz <= 20]


def test_mixed_traits_give_right_values_or_honest_flags(tmp_path):
    scores = {seed: score(mixed_traits(seed), tmp_path) for seed in SEEDS}
    assert len(scores) >= 45
    for fault, most in {"wrong": 0.03, "false_alarms": 0.02, "lost": 0.03}.items():
        faulty = {seed: getattr(each, fault) for seed, each in scores.items() if getattr(each, fault)}
        assert len(faulty) <= most * len(scores), (fault, faulty)


HUM = SensorTraits(rate_hz=5, force_hum=0.005, gauge_hum_mm=0.01, mains_hz=50.06)
HARD = {
    "hum on both holds": Traits(sensors=HUM),
    "hum and no holds": Traits(machine=MachineTraits(hold="none"), sensors=HUM),
    "hum at 1 kHz": Traits(
        machine=MachineTraits(f_est_per_s=0.02, failure_s=30), sensors=replace(HUM, gauges=1, rate_hz=1000)
    ),
    "overshoot at 1 Hz": Traits(machine=MachineTraits(overshoot=0.08), sensors=SensorTraits(rate_hz=1)),
    "play at a slow drive": Traits(
        JointTraits(play_mm=0.8), MachineTraits(force_control=False), PeopleTraits(idle_s=80, touched_mm=2)
    ),
    "a stop and a quick unloading": Traits(people=PeopleTraits(stop_share=0.88, unloading_s=5)),
    "a stop among saw teeth": Traits(
        JointTraits(teeth=0.07), people=PeopleTraits(stop_share=0.9, standing_s=9)
    ),
    "a pause just above 0.8 F_max": Traits(
        JointTraits(settling=0.12), people=PeopleTraits(pauses=((1.5, 50),))
    ),
    "an end stop past the peak": Traits(JointTraits(softening=0.7), sensors=SensorTraits(end_stop_share=1.2)),
    "an end stop just before a snap": Traits(
        JointTraits(snaps=True, knee_share=0.85), sensors=SensorTraits(gauges=1, end_stop_share=0.88)
    ),
    "a stop after one twin ran out": Traits(
        people=PeopleTraits(stop_share=0.9, standing_s=25), sensors=SensorTraits(end_stop_share=0.4), seed=1
    ),
    "a lone gauge of short travel is taken off": Traits(
        JointTraits(w_40_mm=0.3, w_peak_mm=2),
        people=PeopleTraits(unloading_s=10, gauges_taken_off=True),
        sensors=SensorTraits(gauges=1, on_events=True),
    ),
    "a snap with ringing": Traits(JointTraits(snaps=True), sensors=SensorTraits(gauges=6, rate_hz=50)),
}


@pytest.mark.parametrize("name", HARD)
def test_a_hard_trait_on_its_own(tmp_path, name):
    assert score(HARD[name], tmp_path) == Score()


def test_the_score_sees_a_wrong_value(tmp_path, monkeypatch):
    monkeypatch.setattr("benchmarks.records.L_E_MM", 2000)
    assert "k_ser_N_per_mm" in score(Traits(sensors=SensorTraits(gauges=6)), tmp_path).wrong
