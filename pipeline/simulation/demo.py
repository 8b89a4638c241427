"""The demo campaign. `python -m pipeline.simulation.demo raw_data/demo` writes it again."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from pipeline.simulation.fastener import bending_test, tension_test
from pipeline.simulation.harsh.history import history_of
from pipeline.simulation.harsh.sensors import recorded
from pipeline.simulation.harsh.traits import JointTraits, MachineTraits, PeopleTraits, SensorTraits, Traits
from pipeline.simulation.writing import log_text

_SETTINGS = """\
title = "Demo: simulated screw tests"
credit = "Simulated by loadslip. These are not measurements."
description = "An 8 mm screw, 105 mm deep and across the grain, loaded at four angles on three rigs. \
One test of series 02 is weak on purpose, a gauge is set back in series 03, and one runs out of travel in \
series 04."
simulated = true

[specimen]
rho_k_kg_m3 = 350

[fasteners.8x120]
d_mm = 8
core_mm = 5.2
pitch_mm = 3.8
flank_deg = 40
"""
_THESIS_MACHINE = MachineTraits(hold="displacement", overshoot=0.02, failure_s=110, f_est_per_s=0.4 / 50)
_SENSORS = SensorTraits(rate_hz=2, force_noise=6e-4, gauge_noise_mm=8e-4, force_hum=5e-4, gauge_step_mm=0.001)
_SERIES = {
    "01": Traits(
        JointTraits(14500, w_40_mm=0.3, w_peak_mm=2.4, knee_share=0.9, softening=0.6, unloading_power=2.5),
        _THESIS_MACHINE,
        sensors=replace(_SENSORS, gauges=2, gamma_deg=0),
    ),
    "02": Traits(
        JointTraits(13200, w_40_mm=0.75, w_peak_mm=7, knee_share=0.8, softening=0.5, unloading_power=1.8),
        _THESIS_MACHINE,
        sensors=replace(_SENSORS, gauges=6, gamma_deg=30, slip_angle_deg=72),
    ),
    "03": Traits(
        JointTraits(11200, w_40_mm=1.3, w_peak_mm=13, knee_share=0.72, teeth=0.02, unloading_power=1.6),
        replace(_THESIS_MACHINE, seating_share=0.08),
        sensors=replace(_SENSORS, gauges=6, gamma_deg=60, slip_angle_deg=82),
    ),
    "04": Traits(
        JointTraits(11400, w_40_mm=1.7, w_peak_mm=19, knee_share=0.68, unloading_power=1.4),
        replace(_THESIS_MACHINE, hold="force"),
        sensors=replace(_SENSORS, gauges=4, gamma_deg=90, slip_angle_deg=86),
    ),
}
_WEAK, _SET_BACK, _OUT_OF_TRAVEL = ("02", 4), ("03", 5), ("04", 6)
_TESTS_PER_SERIES = 7
_SAMPLE_COLUMNS = "mass_wet_g,mass_dry_g,sample_length_mm,sample_width_mm,sample_height_mm"
_TABLE_HEADER = f"specimen_id,{_SAMPLE_COLUMNS},f_est_N,observed_mode"


def _traits_of(series: str, number: int, density: float, random: np.random.Generator) -> Traits:
    typical = _SERIES[series]
    strength = density / 425 * random.normal(1, 0.025)
    if (series, number) == _WEAK:
        strength *= 0.72
    is_brittle = series != "01" and random.uniform() < 0.35
    cracks = ((random.uniform(0.25, 0.7), random.uniform(0.05, 0.14)),) if random.uniform() < 0.4 else ()
    joint = replace(
        typical.joint,
        f_max_N=typical.joint.f_max_N * strength,
        w_40_mm=typical.joint.w_40_mm * random.normal(1, 0.06),
        w_peak_mm=typical.joint.w_peak_mm * random.normal(1, 0.08),
        softening=typical.joint.softening * random.uniform(0.85, 1.25),
        snaps=is_brittle,
        cracks=cracks,
    )
    people = PeopleTraits(
        idle_s=random.uniform(3, 15),
        standing_s=random.uniform(1, 6),
        unloading_s=6,
        reset_at=0.55 if (series, number) == _SET_BACK else None,
    )
    sensors = replace(typical.sensors, end_stop_share=0.9 if (series, number) == _OUT_OF_TRAVEL else None)
    machine = replace(typical.machine, f_est_ratio=1 / strength)
    return Traits(joint, machine, people, sensors, seed=int(series) * 100 + number)


def demo_files() -> dict[str, str]:
    random = np.random.default_rng(7)
    files, table = {"campaign.toml": _SETTINGS}, [_TABLE_HEADER]
    for series, typical in _SERIES.items():
        densities = random.permutation(np.linspace(395, 460, _TESTS_PER_SERIES))
        densities += random.normal(0, 4, _TESTS_PER_SERIES)
        gamma_deg = typical.sensors.gamma_deg
        angles = f"{gamma_deg:02.0f}-{'00' if gamma_deg else '99'}-{gamma_deg:02.0f}-90"
        mode = "e" if gamma_deg == 90 else ""
        for number, density in enumerate(densities, 1):
            traits = _traits_of(series, number, density, random)
            files[f"SIM{number}-({series})-08-105-{angles}-{number:02}.txt"] = log_text(
                recorded(traits, history_of(traits)), separator=";", decimal=","
            )
            dry_g = density * 0.064 / 1.115
            wet_g = dry_g * random.uniform(1.11, 1.12)
            cells = f"{wet_g:.2f},{dry_g:.2f},40,40,40,{typical.joint.f_max_N:.0f},{mode}"
            table.append(f"SIM{number}-({series})-{number:02},{cells}")
    for number in range(1, 6):
        tension = tension_test(random.normal(27500, 350), random.uniform(0.1, 0.7), number)
        files[f"fasteners/8x120/tension-{number}.txt"] = log_text(tension)
        files[f"fasteners/8x120/bending-{number}.txt"] = log_text(
            bending_test(random.normal(40, 1.2), number)
        )
    return files | {"specimens.csv": "\n".join(table) + "\n"}


def write_demo(folder: Path) -> None:
    for name, text in demo_files().items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode("utf-8"))


if __name__ == "__main__":
    write_demo(Path(sys.argv[1]))
