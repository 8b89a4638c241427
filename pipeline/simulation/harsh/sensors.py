"""The log that sensors, and the people around them, make of a joint's history."""

import numpy as np

from pipeline.arrays import Array
from pipeline.simulation.connection import Joint, plate_readings
from pipeline.simulation.harsh.history import History
from pipeline.simulation.harsh.traits import Traits

L_E_MM = 105.0
_EVENT_FORCE_SHARE = 0.01
_EVENT_SLIP_SHARE = 0.01
_EVENT_GAP_S = 5.0
_SIDES = {"north": 1.012, "south": 0.988}


def recorded(traits: Traits, history: History) -> dict[str, Array]:
    """The columns, each under `name [unit]`."""
    sensors, random = traits.sensors, np.random.default_rng([1, traits.seed])
    time_s = _sample_times(traits, history)
    mains = 2 * np.pi * sensors.mains_hz * time_s
    disturbance = sensors.force_hum * np.sin(mains + random.uniform(0, 2 * np.pi))
    disturbance += random.normal(0, sensors.force_noise, len(time_s))
    force_N = np.interp(time_s, history.time_s, history.force_N) + disturbance * traits.joint.f_max_N
    columns = {
        "Time [s]": np.floor(time_s) if sensors.whole_seconds else time_s,
        "Force [N]": _in_steps(force_N, sensors.force_step_N),
    }
    hum_mm = sensors.gauge_hum_mm * np.sin(mains + random.uniform(0, 2 * np.pi))
    for name, reading_mm in _handled_gauges(traits, history, time_s, random).items():
        noise_mm = random.normal(0, sensors.gauge_noise_mm, len(time_s))
        offset_mm = random.uniform(-2, 2)
        columns[f"{name} [mm]"] = _in_steps(reading_mm + offset_mm + hum_mm + noise_mm, sensors.gauge_step_mm)
    return columns


def _sample_times(traits: Traits, history: History) -> Array:
    if not traits.sensors.on_events:
        return np.arange(0, history.time_s[-1], 1 / traits.sensors.rate_hz)
    # A row is written when the force or the slip has changed by a step, and else after some seconds.
    events = np.maximum.reduce(
        [
            np.abs(np.diff(history.force_N)) / (_EVENT_FORCE_SHARE * traits.joint.f_max_N),
            np.abs(np.diff(history.slip_mm)) / (_EVENT_SLIP_SHARE * traits.joint.w_peak_mm),
            np.diff(history.time_s) / _EVENT_GAP_S,
        ]
    )
    count = np.concatenate([[0], np.cumsum(events)])
    return np.unique(np.interp(np.arange(count[-1]), count, history.time_s).round(2))


def _in_steps(values: Array, step: float) -> Array:
    return np.round(values / step) * step if step else values


def _readings(traits: Traits, slip_mm: Array) -> dict[str, Array]:
    sensors = traits.sensors
    rig = Joint(
        gauges=sensors.gauges, slip_angle_deg=sensors.slip_angle_deg, rotation_deg_per_mm=0.04, l_e_mm=L_E_MM
    )
    roles = plate_readings(rig, slip_mm)
    if sensors.gauges == 1:
        return roles
    return {f"{role}_{side}": gain * roles[role] for role in roles for side, gain in _SIDES.items()}


def _handled_gauges(
    traits: Traits, history: History, time_s: Array, random: np.random.Generator
) -> dict[str, Array]:
    people, moments_s = traits.people, history.moments_s
    gauges = _readings(traits, np.interp(time_s, history.time_s, history.slip_mm))
    at_peak_mm = {
        name: float(reading[0])
        for name, reading in _readings(traits, np.array([history.backbone.w_peak_mm])).items()
    }
    farthest = max(at_peak_mm, key=lambda name: at_peak_mm[name])
    leading = [name for name in gauges if name.partition("_")[0] == farthest.partition("_")[0]]
    for name in leading if random.uniform() < 0.5 else [farthest]:
        if traits.sensors.end_stop_share is not None:
            gauges[name] = np.minimum(gauges[name], traits.sensors.end_stop_share * at_peak_mm[farthest])
        if "reset" in moments_s:
            set_back_mm = np.interp(moments_s["reset"], time_s, gauges[name]) * random.uniform(0.5, 1.3)
            gauges[name] = gauges[name] - set_back_mm * _ramp(time_s, moments_s["reset"], people.reset_s)
    touched = str(random.choice(list(gauges)))
    touched_s = random.uniform(0.1, 0.85) * people.idle_s
    gauges[touched] = gauges[touched] + people.touched_mm * _ramp(time_s, touched_s, random.uniform(0.1, 2))
    if people.gauges_taken_off:
        knots_s = moments_s["unloaded"] + np.linspace(2, 30, 8)
        for name in gauges:
            gauges[name] = gauges[name] + np.interp(time_s, knots_s, [0, *random.uniform(-30, 30, 7)])
    return gauges


def _ramp(time_s: Array, start_s: float, seconds: float) -> Array:
    return np.clip((time_s - start_s) / seconds, 0, 1)
