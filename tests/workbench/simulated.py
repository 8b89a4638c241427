"""Simulated logs whose six gauges have names that tell nothing."""

from pipeline.simulation.connection import Joint, simulate
from pipeline.simulation.writing import log_text

ROLES = '[channels]\naxial = ["WA1", "WA2"]\nlateral = ["WA3", "WA4"]\nrotation = ["WA5", "WA6"]\n'
SETTINGS = f"simulated = true\n{ROLES}[specimen]\nl_e_mm = 105\n"


def six_gauge_log(*, wa3_gain=1.0, **joint):
    time, force, *gauges = simulate(Joint(**{"rate_hz": 5} | joint)).columns.values()
    gauges[2] = gauges[2] * wa3_gain
    named = {f"WA{number} [mm]": values for number, values in enumerate(gauges, 1)}
    return log_text({"Zeit [s]": time, "Kraft [N]": force, **named})


def series_with_a_bad_gauge():
    """In A/2, WA3 reads twice what it should."""
    return {
        "A/1.txt": six_gauge_log(k_N_per_mm=5900, seed=1),
        "A/2.txt": six_gauge_log(k_N_per_mm=6000, seed=2, wa3_gain=2),
        "A/3.txt": six_gauge_log(k_N_per_mm=6100, seed=3),
    }
