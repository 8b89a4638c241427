"""A simulated campaign of the size of a thesis, or a multiple of it."""

import os
from pathlib import Path

import numpy as np

from pipeline.simulation.connection import Joint, simulate
from pipeline.simulation.writing import log_text

LOGS, ROWS, SERIES = 607, 16_000, 52
_TEST_S = 328.1
_LENGTHS_MM = (40, 105, 165, 225)
_SETTINGS = """\
simulated = true

[specimen]
rho_k_kg_m3 = 350

[fasteners.8x240]
d_mm = 8
core_mm = 5.2
f_tens_N = 27000
m_y_Nmm = 26000
"""


def write_campaign(lab: Path, logs: int, rows: int, distinct: int) -> list[Path]:
    """Logs beyond the first `distinct` are hard links to those, which spares gigabytes."""
    folder = lab / "raw_data" / "simulated"
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(0)
    paths, table = [], ["specimen_id,rho_12_kg_m3"]
    for index in range(logs):
        series = index * SERIES // LOGS
        l_e_mm = _LENGTHS_MM[series // 4 % 4]
        path = folder / _name(series, l_e_mm, number=index % 100 + 1)
        strength, stiffness, density = random.lognormal(0, 0.08, 3)
        if not path.exists():
            if index < distinct:
                rate_hz = rows / _TEST_S
                _write_log(
                    path,
                    Joint(14000 * strength, 6000 * stiffness, l_e_mm=l_e_mm, rate_hz=rate_hz, seed=index),
                )
            else:
                os.link(paths[index % distinct], path)
        paths.append(path)
        table.append(f"{path.stem},{420 * density:.0f}")
    (folder / "specimens.csv").write_text("\n".join(table), encoding="utf-8")
    (folder / "campaign.toml").write_text(_SETTINGS, encoding="utf-8")
    return paths


def _name(series: int, l_e_mm: int, number: int) -> str:
    """The series go through four values of γ, then of the length, then of ε."""
    gamma_deg, epsilon_deg = 30 * (series % 4), 30 * (series // 16 % 4)
    return (
        f"B1-({series + 1})-08-{l_e_mm:03}-{gamma_deg:02}-00-{gamma_deg:02}-{epsilon_deg:02}-{number:02}.txt"
    )


def _write_log(path: Path, joint: Joint) -> None:
    # Machines write more digits than they measure, and the size of the file is what is timed.
    text = log_text(simulate(joint).columns, decimal=",", digits=6)
    path.write_text(text, encoding="utf-8", newline="\r\n")
