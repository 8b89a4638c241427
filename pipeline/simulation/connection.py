"""A simulated connection test. It shares no code with the evaluation, so that each can check the other."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pipeline.arrays import Array

LINEAR_SHARE = 0.62
"""The share of F_max up to which the joint is linear."""


@dataclass(frozen=True)
class Joint:
    """A joint, its loading and its rig. All stiffnesses are along the total slip."""

    f_max_N: float = 14000
    k_N_per_mm: float = 6000
    reloading_factor: float = 1.6
    w_peak_mm: float = 9.0
    gamma_deg: float = 30
    slip_angle_deg: float = 50
    """The direction of the slip, from the screw's axis."""
    rotation_deg_per_mm: float = 0.08
    l_e_mm: float = 105
    gauge_spacing_mm: float = 55
    plate_arm_mm: float = 83
    gauges: Literal[1, 2, 4, 6] = 6
    f_est_ratio: float = 1.0
    hold: Literal["displacement", "force", "none", "no_loop"] = "displacement"
    relaxation: float = 0.07
    """The share of the force that a held displacement loses, or of the slip that a held force gains."""
    rate_hz: float = 10
    force_noise_N: float = 3.0
    gauge_noise_mm: float = 0.0005
    side_difference: float = 0.02
    preload_N: float = 50
    seed: int = 0


@dataclass(frozen=True)
class Simulated:
    columns: dict[str, Array]
    """As the machine would log them, with the units in their names."""
    w_global_mm: Array
    times_s: dict[str, float]
    """The true moments of the points."""
    stiffness_N_per_mm: dict[str, float]
    """The true global stiffness of each branch."""


def simulate(joint: Joint) -> Simulated:
    corners = _corner_times(joint)
    time = np.arange(0, corners["f_max"] + 40, 1 / joint.rate_hz)
    force, slip, k_reloading = _force_and_slip(joint, time, corners)
    random = np.random.default_rng(joint.seed)
    columns = {"Time [s]": time, "Force [N]": force + random.normal(0, joint.force_noise_N, len(time))}
    for role, reading in plate_readings(joint, slip).items():
        for side, sign in (("north", 1), ("south", -1))[: joint.gauges]:
            gain = 1 + sign * joint.side_difference / 2 if joint.gauges > 1 else 1
            noise = random.normal(0, joint.gauge_noise_mm, len(time))
            columns[f"{role}_{side} [mm]"] = random.uniform(-2, 2) + gain * reading + noise
    stiffness = {"first_loading": joint.k_N_per_mm, "envelope": joint.k_N_per_mm}
    if joint.hold != "no_loop":
        stiffness["reloading"] = k_reloading
    return Simulated(columns, slip, corners, stiffness)


def _corner_times(joint: Joint) -> dict[str, float]:
    if joint.hold == "no_loop":
        return {"f_max": 200.0}
    hold_s = 0 if joint.hold == "none" else 30
    names = (
        "first_loading_end",
        "unloading_start",
        "unloading_end",
        "reloading_start",
        "reloading_end",
        "f_max",
    )
    return dict(zip(names, np.cumsum([48.3, hold_s, 34.1, hold_s, 35.7, 110]).tolist(), strict=True))


def _backbone(joint: Joint, slip: Array) -> Array:
    """Linear, then bending over without a kink, to a distinct peak and a steady fall."""
    knee_N = LINEAR_SHARE * joint.f_max_N
    knee_mm = (knee_N - joint.preload_N) / joint.k_N_per_mm
    length_mm, rest_N = joint.w_peak_mm - knee_mm, joint.f_max_N - knee_N
    along = np.clip((slip - knee_mm) / length_mm, 0, 1)
    power = max(1.0, (joint.k_N_per_mm * length_mm / rest_N - 0.4) / 0.6)
    rising = knee_N + rest_N * (0.4 * along + 0.6 * (1 - (1 - along) ** power))
    falling = joint.f_max_N * (1 - 0.9 * (slip - joint.w_peak_mm) / joint.w_peak_mm)
    linear = joint.preload_N + joint.k_N_per_mm * slip
    return np.select([slip <= knee_mm, slip <= joint.w_peak_mm], [linear, rising], falling)


def _force_and_slip(joint: Joint, time: Array, corners: dict[str, float]) -> tuple[Array, Array, float]:
    top_N, bottom_N = (share * joint.f_est_ratio * joint.f_max_N for share in (0.4, 0.1))
    top_mm = (top_N - joint.preload_N) / joint.k_N_per_mm
    knee_mm = (LINEAR_SHARE * joint.f_max_N - joint.preload_N) / joint.k_N_per_mm
    t_peak = corners["f_max"]
    loop_times = list(corners.values())[:5] if joint.hold != "no_loop" else [48.3] * 5
    t1, t2, t3, t4, t5 = loop_times
    path_times = [0, t1, t5, t5 + 48.3 * (knee_mm / top_mm - 1), t_peak, t_peak + 40]
    path = np.interp(time, path_times, [0, top_mm, top_mm, knee_mm, joint.w_peak_mm, 1.5 * joint.w_peak_mm])
    force, slip = _backbone(joint, path), path.copy()
    if joint.hold == "no_loop":
        return force, slip, np.nan

    def settled(start: float, end: float) -> Array:
        return np.log1p(np.clip(time - start, 0, end - start) / 2) / np.log1p(max(end - start, 1e-9) / 2)

    lost_N = joint.relaxation * top_N if joint.hold == "displacement" else 0
    creep_mm = joint.relaxation * top_mm if joint.hold == "force" else 0
    k_unloading = joint.reloading_factor * joint.k_N_per_mm
    back_mm = (top_N - lost_N - bottom_N) / k_unloading
    regained_N = 0.25 * lost_N
    down, up = np.clip((time - t2) / (t3 - t2), 0, 1), np.clip((time - t4) / (t5 - t4), 0, 1)
    rise_N = top_N - bottom_N - regained_N
    in_loop = (
        top_N
        - lost_N * settled(t1, t2)
        - k_unloading * back_mm * down
        + regained_N * settled(t3, t4)
        + rise_N * up
    )
    force = np.where((time > t1) & (time < t5), in_loop, force)
    return force, slip + creep_mm * settled(t1, t2) - back_mm * (down - up), rise_N / back_mm


def plate_readings(joint: Joint, slip: Array) -> dict[str, Array]:
    """What gauges read on a rigid plate that follows the screw's head and tilts."""
    if joint.gauges <= 2:
        return {"displacement": slip}
    # x runs along the timber's face and y along the screw, from the gauges' anchor halfway down the screw.
    angle = np.radians(joint.slip_angle_deg)
    head = np.array([slip * np.sin(angle), joint.l_e_mm / 2 + slip * np.cos(angle)])
    tilt = np.radians(joint.rotation_deg_per_mm * slip) if joint.gauges == 6 else np.zeros(len(slip))
    along_plate = np.array([np.cos(tilt), np.sin(tilt)])

    def plate_height(x: float) -> Array:
        return head[1] + (x - head[0]) / along_plate[0] * along_plate[1] - joint.l_e_mm / 2

    # The lateral gauge lies on y = 0 and touches a stop that hangs square from the plate's end.
    stop = head + joint.plate_arm_mm * along_plate
    lateral = (stop * along_plate).sum(axis=0) / along_plate[0] - joint.plate_arm_mm
    readings = {"axial": plate_height(0), "lateral": lateral}
    return readings | ({"rotation": plate_height(joint.gauge_spacing_mm)} if joint.gauges == 6 else {})
