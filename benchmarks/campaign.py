"""A simulated campaign of the size of a thesis, or a multiple of it."""

import os
from pathlib import Path

import numpy as np

from pipeline.simulation.connection import Joint, simulate
from pipeline.simulation.writing import log_text

LOGS, ROWS, SERIES = 607, 16_000, 52
_TEST_S = 328.1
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
    random, paths, table = np.random.default_rng(0), [], ["specimen_id,rho_12_kg_m3"]
    for index in range(logs):
        series, number = divmod(index * SERIES, LOGS)[0], index % 100 + 1
        gamma, l_e, epsilon = 30 * (series % 4), (40, 105, 165, 225)[series // 4 % 4], 30 * (series // 16 % 4)
        path = folder / f"B1-({series + 1})-08-{l_e:03}-{gamma:02}-00-{gamma:02}-{epsilon:02}-{number:02}.txt"
        scatter = random.lognormal(0, 0.08, 3)
        if index >= distinct and not path.exists():
            os.link(paths[index % distinct], path)
        elif not path.exists():
            joint = Joint(
                14000 * scatter[0], 6000 * scatter[1], l_e_mm=l_e, rate_hz=rows / _TEST_S, seed=index
            )
            # Machines write more digits than they measure, and the size of the file is what is timed.
            path.write_text(
                log_text(simulate(joint).columns, decimal=",", digits=6), encoding="utf-8", newline="\r\n"
            )
        paths.append(path)
        table.append(f"{path.stem},{420 * scatter[2]:.0f}")
    (folder / "specimens.csv").write_text("\n".join(table), encoding="utf-8")
    (folder / "campaign.toml").write_text(_SETTINGS, encoding="utf-8")
    return paths
