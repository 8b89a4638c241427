"""A joint's own values, from its history before any sensor has touched it."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array
from pipeline.simulation.harsh.history import History
from pipeline.simulation.harsh.traits import Traits

LOOP_POINTS = ("first_loading_end", "unloading_start", "unloading_end", "reloading_start", "reloading_end")


@dataclass(frozen=True)
class Truth:
    values: dict[str, float | None]
    """By result column. The chord from 10 to 45 % stands in for a best window, which has no exact truth."""
    points_s: dict[str, float]
    stopped: bool


def truth_of(traits: Traits, history: History) -> Truth:
    moments_s = history.moments_s
    in_test = history.time_s <= moments_s["end"]
    time_s, force_N, slip_mm = history.time_s[in_test], history.force_N[in_test], history.slip_mm[in_test]
    stopped, has_loop = traits.people.stop_share is not None, traits.machine.hold != "no_loop"
    f_max_N, f_est_N = float(force_N.max()), traits.machine.f_est_ratio * traits.joint.f_max_N
    scale_N = max(f_max_N, f_est_N) if stopped and has_loop else f_max_N
    loading = time_s >= moments_s["loading_start"]
    loading &= time_s <= moments_s.get("first_loading_end", time_s[force_N.argmax()])

    def first_slip_mm(level_N: float) -> float:
        return float(np.interp(level_N, np.maximum.accumulate(force_N[loading]), slip_mm[loading]))

    low_N, high_N = 0.1 * scale_N, min(0.4 * scale_N, force_N[loading].max())
    chord_mm = np.ptp(history.backbone.slip_at(scale_N * np.array([0.1, 0.45])))
    values = {
        "f_max_N": f_max_N,
        "f_15_N": float(force_N[slip_mm <= 15].max()),
        "w_max_mm": float(slip_mm.max()),
        "w_u_mm": None if stopped else _ultimate_slip_mm(history, time_s, force_N, slip_mm),
        "k_ser_N_per_mm": (high_N - low_N) / (first_slip_mm(high_N) - first_slip_mm(low_N)),
        **_by_direction(traits, 0.35 * scale_N / chord_mm),
    }
    if has_loop:
        v01_mm, v04_mm = first_slip_mm(0.1 * f_est_N), first_slip_mm(0.4 * f_est_N)
        values["k_i_N_per_mm"] = 0.4 * f_est_N / v04_mm
        values["k_s_N_per_mm"] = 0.3 * f_est_N / (v04_mm - v01_mm)
    return Truth(values, {name: moments_s[name] for name in LOOP_POINTS if has_loop}, stopped)


def _ultimate_slip_mm(history: History, time_s: Array, force_N: Array, slip_mm: Array) -> float | None:
    fallen = (time_s > time_s[force_N.argmax()]) & (force_N < 0.8 * force_N.max())
    for first_s, last_s in history.pauses_s:
        fallen &= (time_s < first_s) | (time_s > last_s + 8)
    if fallen.any():
        return min(30.0, float(slip_mm[fallen.argmax()]))
    if history.backbone.joint.snaps or slip_mm.max() >= 30:
        return min(30.0, float(slip_mm.max()))
    return None


def _by_direction(traits: Traits, k_N_per_mm: float) -> dict[str, float | None]:
    sensors = traits.sensors
    gamma = np.radians(sensors.gamma_deg)
    angle = gamma if sensors.gauges <= 2 else np.radians(sensors.slip_angle_deg)
    values: dict[str, float | None] = {}
    if sensors.gamma_deg < 90:
        values["k_axial_N_per_mm"] = k_N_per_mm * np.cos(gamma) / np.cos(angle)
    if sensors.gamma_deg > 0:
        values["k_lateral_N_per_mm"] = k_N_per_mm * np.sin(gamma) / np.sin(angle)
    return values
