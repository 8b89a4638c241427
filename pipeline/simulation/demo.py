"""The demo campaign. `python -m pipeline.simulation.demo raw_data/demo` writes it again."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from pipeline.simulation.connection import Joint, simulate
from pipeline.simulation.fastener import bending_test, tension_test
from pipeline.simulation.writing import log_text

_SETTINGS = """\
title = "Demo: simulated screw tests"
credit = "Simulated by loadslip. These are not measurements."
description = "An 8 mm screw, 105 mm deep and across the grain, loaded at four angles on three rigs. \
One test of series 02 is weak on purpose, and one gauge in series 04 runs out of travel."
simulated = true

[specimen]
rho_k_kg_m3 = 350

[fasteners.8x120]
d_mm = 8
core_mm = 5.2
pitch_mm = 3.8
flank_deg = 40
"""
_SERIES = {
    "01": Joint(14500, 20000, w_peak_mm=2.4, gamma_deg=0, gauges=2),
    "02": Joint(13200, 7000, w_peak_mm=7, gamma_deg=30, slip_angle_deg=72, gauges=6),
    "03": Joint(
        11200, 3400, w_peak_mm=13, gamma_deg=60, slip_angle_deg=82, rotation_deg_per_mm=0.05, gauges=6
    ),
    "04": Joint(11400, 2600, w_peak_mm=19, gamma_deg=90, slip_angle_deg=86, gauges=4, hold="force"),
}
_TESTS_PER_SERIES = 7
_SAMPLE_COLUMNS = "mass_wet_g,mass_dry_g,sample_length_mm,sample_width_mm,sample_height_mm"
_TABLE_HEADER = f"specimen_id,{_SAMPLE_COLUMNS},f_est_N,observed_mode"


def demo_files() -> dict[str, str]:
    random = np.random.default_rng(7)
    files, table = {"campaign.toml": _SETTINGS}, [_TABLE_HEADER]
    for series, typical in _SERIES.items():
        densities = random.permutation(np.linspace(395, 460, _TESTS_PER_SERIES)) + random.normal(
            0, 4, _TESTS_PER_SERIES
        )
        for number, density in enumerate(densities, 1):
            strength = (
                density / 425 * random.normal(1, 0.025) * (0.68 if (series, number) == ("02", 4) else 1)
            )
            joint = replace(
                typical,
                f_max_N=typical.f_max_N * strength,
                k_N_per_mm=typical.k_N_per_mm * density / 425 * random.normal(1, 0.05),
                w_peak_mm=typical.w_peak_mm * random.normal(1, 0.06),
                f_est_ratio=1 / strength,
                rate_hz=4,
                seed=int(series) * 100 + number,
            )
            columns = simulate(joint).columns
            if (series, number) == ("04", 6):
                gauge = columns["lateral_north [mm]"]
                np.minimum(gauge, gauge[0] + 17, out=gauge)
            angles = f"{joint.gamma_deg:02.0f}-{'00' if joint.gamma_deg else '99'}-{joint.gamma_deg:02.0f}-90"
            files[f"SIM{number}-({series})-08-105-{angles}-{number:02}.txt"] = log_text(
                columns, separator=";", decimal=","
            )
            dry_g = density * 0.064 / 1.115
            mode = "e" if joint.gamma_deg == 90 else ""
            wet_g = dry_g * random.uniform(1.11, 1.12)
            table.append(
                f"SIM{number}-({series})-{number:02},{wet_g:.2f},{dry_g:.2f},40,40,40,{typical.f_max_N:.0f},{mode}"
            )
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
