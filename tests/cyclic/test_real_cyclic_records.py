"""Real cyclic records against their facts, as they are and as a poorer rig would have recorded them."""

import csv

import numpy as np
import pytest
from pytest import approx

from pipeline import evaluate_log
from pipeline.curve.cyclic.evaluate import evaluate_cyclic
from pipeline.curve.cyclic.protocol import is_cyclic
from tests.support import write

NEWTONS_PER = {"kgf": 9.80665, "lbf": 4.4482216152605}
# Counted on plots of the slip over the rows.
CYCLES = {
    "Peterman_et_al_2014_c54o6_1.txt": 50,
    "Peterman_et_al_2014_c97g6_1.txt": 50,
    "SPC1.csv": 28,
    "Tao_2016_4397-08-C2.txt": 12,
    "Tao_2016_O233-10-C2.txt": 21,
    "Tao_2016_P254-12-C3.txt": 25,
    "Zhang_2020_119.txt": 27,
    "Zhang_2020_45.txt": 27,
    "Zhang_2020_52.txt": 27,
    "wall-3BM2C1.csv": 4,
    "wall-AM1R1.csv": 7,
    "wall-PM2C1.csv": 4,
}
FACTS = {
    "positive_f_y_eeep_N": "f_y_eeep_positive_N",
    "negative_f_y_eeep_N": "f_y_eeep_negative_N",
    "positive_w_u_mm": "w_u_positive_mm",
    "negative_w_u_mm": "w_u_negative_mm",
}

FLAGS = {
    "SPC1.csv": {"machine_travel"},
    "Tao_2016_O233-10-C2.txt": {"gauge_out_of_travel"},
    "Tao_2016_P254-12-C3.txt": {"starts_loaded"},
    "wall-PM2C1.csv": {"peak_at_end"},
}
WALL_CHANNELS = '[channels]\nforce = 2\ndisplacement = 3\nunits = { 2 = "kgf", 3 = "mm" }\n'


def force_and_slip(path):
    if path.name.startswith("wall"):
        lines = [line for line in path.read_text(encoding="cp932").splitlines()[1:] if line[:1].isdigit()]
        force, slip = (np.loadtxt(lines, delimiter=",", usecols=(1, 2)) * [NEWTONS_PER["kgf"], 1]).T
    elif path.suffix == ".csv":
        force, slip = (np.loadtxt(path, delimiter=",", skiprows=2) * [1000, 1]).T
    else:
        units = [25.4, NEWTONS_PER["lbf"]] if path.name.startswith("Peterman") else 1
        slip, force = (np.loadtxt(path, skiprows=1) * units).T
    return force, slip - slip[0]


def facts_of(real_logs, name):
    with (real_logs / "cyclic" / "facts.csv").open(encoding="utf-8") as file:
        return next(row for row in csv.DictReader(file) if row["file"] == name)


def degraded(force, slip):
    random = np.random.default_rng(0)
    force_noise = random.normal(0, 0.005 * np.abs(force).max(), len(force))
    yield -force, -slip
    yield force, -slip
    yield force[::2], slip[::2]
    yield force + 0.06 * force.max(), slip
    yield force + force_noise, slip + random.normal(0, 0.001 * np.ptp(slip), len(slip))


@pytest.mark.parametrize("name", CYCLES)
def test_a_record_meets_its_facts_without_a_false_alarm(real_logs, tmp_path, name):
    facts = facts_of(real_logs, name)
    settings = write(tmp_path / "campaign.toml", WALL_CHANNELS) if name.startswith("wall") else None
    result = evaluate_log(real_logs / "cyclic" / name, settings)
    specimen = result.specimen
    assert (specimen["loading_protocol"], specimen["n_cycles"]) == ("cyclic", CYCLES[name])
    assert set(specimen["flags"]) - {"reversed_loading"} == FLAGS.get(name, set())
    f_max_N = max(float(facts["highest_force_N"]), -float(facts["lowest_force_N"]))
    assert specimen["f_max_N"] == approx(f_max_N, rel=1e-5)
    assert specimen["energy_Nmm"] == approx(float(facts["energy_Nmm"]), rel=0.015)
    for fact, column in FACTS.items():
        if facts[fact]:
            assert specimen[column] == approx(float(facts[fact]), rel=0.01), fact
    if name == "SPC1.csv":
        assert (result.cycles.repeat == 1).sum() == specimen["n_steps"] == 8


@pytest.mark.parametrize("name", CYCLES)
def test_its_cycles_are_found_on_a_poorer_rig_too(real_logs, name):
    record = force_and_slip(real_logs / "cyclic" / name)
    for force, slip in [record, *degraded(*record)]:
        assert is_cyclic(force, slip)
        assert evaluate_cyclic(force, slip, ultimate_slip_limit_mm=30).values.n_cycles == CYCLES[name]


def test_monotonic_records_of_the_same_labs_are_not_cyclic(real_logs):
    paths = list((real_logs / "monotonic").iterdir())
    assert len(paths) == 3
    for path in paths:
        record = force_and_slip(path)
        assert not any(is_cyclic(force, slip) for force, slip in [record, *degraded(*record)]), path.name
