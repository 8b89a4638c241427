"""Gauges made ready for use: zeroed, running the right way, and with their gaps bridged."""

import json
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.arrays import Array, Mask, median, quantile
from pipeline.curve.correction import force_shares
from pipeline.curve.cyclic.history import slip_sign
from pipeline.curve.noise import Noise
from pipeline.errors import LogError

_JUDGED_SAMPLES = 500
_JUMP_STEPS = 8
"""Times the larger of the usual steps: a jump, which says nothing on the way that a gauge runs."""
_FLICKER_STEPS = 2.5
"""Of the converter: a gauge that stands may read one step to either side."""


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
    noise: Noise = field(default_factory=Noise)
    missing: Mask | None = None
    """The samples that have no signal and were bridged, if any."""

    def __getitem__(self, samples: Mask) -> "Gauge":
        missing = None if self.missing is None else self.missing[samples]
        return replace(self, values_mm=self.values_mm[samples], missing=missing)

    def with_noise(self, clock: Array, span: slice) -> "Gauge":
        return replace(self, noise=Noise.of(self.values_mm[span], clock[span]))

    def less(self, zero_mm: float) -> "Gauge":
        return replace(self, values_mm=self.values_mm - zero_mm)

    def held(self, first: int, last: int) -> "Gauge":
        values_mm = self.values_mm.copy()
        values_mm[first : last + 1] = values_mm[first]
        return replace(self, values_mm=values_mm)


def bridged(gauges: list[Gauge]) -> list[Gauge]:
    """With straight lines across their gaps. One with no values at all reads zero."""
    whole = []
    for gauge in gauges:
        missing = ~np.isfinite(gauge.values_mm)
        if missing.any():
            known, values_mm = np.flatnonzero(~missing), np.zeros(len(missing))
            if len(known) >= 2:
                values_mm = np.interp(np.arange(len(missing)), known, gauge.values_mm[known])
            gauge = replace(gauge, values_mm=values_mm, missing=missing)
        whole.append(gauge)
    return whole


def leading(gauges: list[Gauge], span: slice) -> Gauge:
    return max(gauges, key=lambda gauge: np.ptp(gauge.values_mm[span]))


def by_role(gauges: list[Gauge]) -> dict[str, list[Gauge]]:
    roles: dict[str, list[Gauge]] = {}
    for gauge in gauges:
        roles.setdefault(gauge.role, []).append(gauge)
    return roles


def usable(gauges: list[Gauge], rise: slice) -> list[Gauge]:
    """Without gauges that never move while their twin does: their mean would halve the slip."""
    kept = []
    for twins in by_role(gauges).values():
        signalling = [
            gauge for gauge in twins if gauge.missing is None or np.count_nonzero(~gauge.missing) >= 2
        ]
        if not signalling:
            raise _no_signal(twins)
        travels = [float(np.ptp(gauge.values_mm[rise])) for gauge in signalling]
        # In a direction without load, one twin may flicker by a converter's step while the other stands.
        flicker_mm = max(1e-3, _FLICKER_STEPS * max(gauge.noise.step for gauge in signalling))
        for gauge, travel in zip(signalling, travels, strict=True):
            moves = travel > 12 * gauge.noise.total + 1e-3 * max(travels)
            if moves or max(travels) <= max(20 * travel, flicker_mm):
                kept.append(gauge)
    if not kept or not any(gauge.values_mm.any() for gauge in kept):
        raise _no_signal(gauges)
    return kept


def _no_signal(gauges: list[Gauge]) -> LogError:
    names = " and ".join(gauge.name for gauge in gauges)
    return LogError(f"There is no signal in {names}. Name the gauges that worked under [channels].")


def oriented(
    gauges: list[Gauge],
    force_N: Array,
    rise: slice,
    gamma_deg: float | None,
    *,
    force_was_turned: bool,
    cyclic: bool,
) -> list[Gauge]:
    """The gauges growing with the load. Raises where one of several clearly runs the wrong way."""
    reading_of = _reading_in_cycles if cyclic else _reading_under_load
    readings = [reading_of(gauge.values_mm[rise], force_N[rise]) for gauge in gauges]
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
        and reading < -20 * gauge.noise.total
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


def _reading_in_cycles(values: Array, force: Array) -> float:
    """The gauge's range, negative if it runs against the force."""
    return slip_sign(force, values) * float(np.ptp(values))


def _reading_under_load(values: Array, force: Array) -> float:
    """How far the gauge moved from light to heavy load, which neither a late taring nor a jump falsifies."""
    low, high = force.min(), force[-1]
    stride = max(1, len(force) // _JUDGED_SAMPLES)
    force, values = force[::-stride], values[::-stride]
    steps = np.concatenate([[0], values[1:] - values[:-1]])
    sizes = np.abs(steps)
    usual = quantile(sizes, 0.9)
    if usual > 0:
        values = np.where(sizes > _JUMP_STEPS * usual, 0, steps).cumsum()
    light = values[force <= max(force.min(), low + 0.2 * (high - low))]
    return median(values[force >= low + 0.9 * (high - low)]) - median(light)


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
