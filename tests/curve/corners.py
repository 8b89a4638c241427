"""Logs that run straight between a few corners, so that their answers are known in closed form."""

import numpy as np

from pipeline import evaluate_log
from pipeline.simulation.writing import log_text
from tests.support import write

# Time, force and slip. 4000 N/mm up to 8 kN, F_max = 10 kN at 12 mm, and w_u = 16 mm.
RISE = [(0, 0, 0), (80, 8000, 2), (180, 10000, 12)]
PLAIN = [*RISE, (260, 6000, 20)]


def later(corners, seconds, slip_mm=0):
    return [(time + seconds, force, slip + slip_mm) for time, force, slip in corners]


def columns_through(corners, step_s=0.1):
    """A corner may have a slip for each of two gauges."""
    corners = np.array(corners, dtype=float)
    time = np.arange(0, corners[-1, 0] + step_s / 2, step_s)
    names = ["F [N]", "displacement_north [mm]", "displacement_south [mm]"]
    columns = zip(names, corners.T[1:], strict=False)
    return {"t [s]": time} | {name: np.interp(time, corners[:, 0], values) for name, values in columns}


def evaluated(tmp_path, log, **inputs):
    columns = log if isinstance(log, dict) else columns_through(log)
    return evaluate_log(write(tmp_path / "log.txt", log_text(columns)), **{"gamma_deg": 90} | inputs)
