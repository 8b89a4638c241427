"""Gauges made ready for use: zeroed, running the right way, and with their gaps bridged."""

import json
from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Array
from pipeline.curve.correction import force_shares
from pipeline.curve.signal import noise_level
from pipeline.errors import LogError


@dataclass(frozen=True)
class Gauge:
    role: str
    """displacement, axial, lateral or rotation."""
    name: str
    values_mm: Array
    key: str | int = ""
    """What names it in the settings."""
    scale: float | None = None
    """The factor that the settings gave it."""
    noise_mm: float = 0.0
    lost_at: int | None = None
    """The sample from which it has no signal."""


def zeroed(gauge: Gauge) -> Gauge | None:
    """The gauge from zero, with short gaps bridged. None if it has no values at all."""
    values, lost_at = gauge.values_mm, None
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < 2:
        return None
    noise_mm = noise_level(values[known])
    if len(known) < len(values):
        edges = np.concatenate([[-1], known, [len(values)]])
        gaps = np.diff(edges) - 1
        long = np.flatnonzero(gaps > max(3, 0.02 * len(values), 3 * np.median(gaps)))
        lost_at = int(edges[long[0]] + 1) if len(long) else None
        values = np.interp(np.arange(len(values)), known, values[known])
    return replace(gauge, values_mm=values - values[0], lost_at=lost_at, noise_mm=noise_mm)


def by_role(gauges: list[Gauge]) -> dict[str, list[Gauge]]:
    roles: dict[str, list[Gauge]] = {}
    for gauge in gauges:
        roles.setdefault(gauge.role, []).append(gauge)
    return roles


def living(gauges: list[Gauge]) -> list[Gauge]:
    """Without gauges that never move while their twin does: their mean would halve the slip."""
    kept = []
    for twins in by_role(gauges).values():
        travels = [float(np.ptp(gauge.values_mm)) for gauge in twins]
        kept += [
            gauge
            for gauge, travel in zip(twins, travels, strict=True)
            if travel > 12 * gauge.noise_mm + 1e-3 * max(travels) or max(travels) <= max(20 * travel, 1e-3)
        ]
    return kept


def oriented(
    gauges: list[Gauge], force_N: Array, peak: int, gamma_deg: float | None, *, force_was_turned: bool
) -> list[Gauge]:
    """The gauges growing with the load. Raises where one of several clearly runs the wrong way."""
    readings = [_reading_under_load(gauge, force_N, peak) for gauge in gauges]
    several_roles = len(by_role(gauges)) > 1
    if several_roles:
        turn = force_was_turned and max(readings, key=abs) < 0
    else:
        turn = sum(readings) < 0 and (force_was_turned or max(readings) < 0.5 * -min(readings))
    if turn:
        gauges = [replace(gauge, values_mm=-gauge.values_mm) for gauge in gauges]
        readings = [-reading for reading in readings]
    wrong = [
        gauge
        for gauge, reading in zip(gauges, readings, strict=True)
        if gauge.scale != 1
        and reading < -20 * gauge.noise_mm
        and _is_clearly_wrong(gauge, reading, gauges, readings, gamma_deg)
    ]
    if wrong:
        factors = {
            str(g.key or g.name): -(g.scale or 1) if any(g is w for w in wrong) else g.scale for g in gauges
        }
        entries = ", ".join(
            f"{json.dumps(key, ensure_ascii=False)} = {factor:g}" for key, factor in factors.items() if factor
        )
        verb = "runs" if len(wrong) == 1 else "run"
        raise LogError(
            f"{' and '.join(gauge.name for gauge in wrong)} {verb} against the load, which "
            "would falsify the slip. Turn it round in campaign.toml, for the campaign or under "
            f"[series.<name>] (if it really moved so, give it 1):\n\n[channels]\nscale = {{ {entries} }}"
        )
    return gauges


def _reading_under_load(gauge: Gauge, force_N: Array, peak: int) -> float:
    """How far the gauge moved from light to heavy load, which a late taring does not falsify."""
    force, values = force_N[: peak + 1], gauge.values_mm[: peak + 1]
    low, high = force.min(), force[peak]
    stride = max(1, peak // 500)
    force, values = force[::-stride], values[::-stride]
    light = values[force <= max(force.min(), low + 0.2 * (high - low))]
    return float(np.median(values[force >= low + 0.9 * (high - low)]) - np.median(light))


def _is_clearly_wrong(
    gauge: Gauge, reading: float, gauges: list[Gauge], readings: list[float], gamma_deg: float | None
) -> bool:
    """A direction without force may drift backwards, and a plate may tilt either way, but only a little."""

    def highest(role: str) -> float:
        return max(
            (value for other, value in zip(gauges, readings, strict=True) if other.role == role), default=0
        )

    share = -reading / max(map(abs, readings))
    direction = "lateral" if gauge.role == "lateral" else "axial"
    carried = force_shares(gamma_deg).get(direction, 0)
    mirrors_twin = 0.5 < highest(gauge.role) / -reading < 2
    if mirrors_twin and (share > 0.02 or carried > 0.25):
        return gauge.role != "lateral" or carried > 0 or gamma_deg is None or share > 0.25
    if gauge.role == "rotation":
        return share > 0.1 or (share > 0.03 and 0 < 0.7 * highest("axial") < -reading)
    if gauge.role == "axial" and share > 0.03 and carried > 0.25:
        return True
    return share > (0.05 if carried > 0.25 else 0.25)
