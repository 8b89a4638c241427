"""What the joint really goes through, from the recorder's start to its stop."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array
from pipeline.simulation.harsh.backbone import Backbone
from pipeline.simulation.harsh.traits import Traits

_STEP_S = 0.05
_HOLD_S = 30.0
_SETTLING_S = 3.0
_FRACTURE_S = 0.004


@dataclass(frozen=True)
class History:
    time_s: Array
    force_N: Array
    slip_mm: Array
    moments_s: dict[str, float]
    """The loop's points, and `start`, `loading_start`, `end`, `reset` and `unloaded` where they happen."""
    pauses_s: list[tuple[float, float]]
    backbone: Backbone


class _Machine:
    """Each method carries the test on from where it stands."""

    def __init__(self, traits: Traits) -> None:
        self.joint, self.machine, self.people = traits.joint, traits.machine, traits.people
        self.backbone = Backbone(traits.joint)
        self.f_est_N = traits.machine.f_est_ratio * traits.joint.f_max_N
        self.parts: list[Array] = [np.zeros((3, 1))]
        self.time_s = self.force_N = self.slip_mm = 0.0
        self.gained_mm = 0.0
        """How far the joint has left its backbone behind."""
        self.moments_s: dict[str, float] = {}
        self.pauses_s: list[tuple[float, float]] = []

    def add(self, seconds: float, force_N: Array, slip_mm: Array) -> None:
        time_s = self.time_s + seconds * np.linspace(0, 1, len(force_N) + 1)[1:]
        self.parts.append(np.array([time_s, force_N, slip_mm]))
        self.time_s, self.force_N, self.slip_mm = self.parts[-1][:, -1]

    def mark(self, moment: str) -> None:
        self.moments_s[moment] = float(self.time_s)

    def seconds_to(self, force_N: float) -> float:
        return abs(force_N - self.force_N) / (self.machine.f_est_per_s * self.f_est_N)

    def rest(self, seconds: float) -> None:
        if seconds > 0:
            self.add(seconds, np.full(2, self.force_N), np.full(2, self.slip_mm))

    def load(self, force_N: float) -> None:
        """Along the backbone."""
        seconds = self.seconds_to(force_N)
        progress = _progress(seconds)
        if self.machine.force_control:
            forces = self.force_N + progress * (force_N - self.force_N)
            slips = self.backbone.slip_at(forces)
        else:
            first_mm, last_mm = self.backbone.slip_at(np.array([self.force_N, force_N]))
            slips = first_mm + progress * (last_mm - first_mm)
            forces = self.backbone.force_at(slips)
        self.add(seconds, forces, slips + self.gained_mm)

    def move(self, force_N: float, slip_mm: float, power: float, seconds: float | None = None) -> None:
        """Off the backbone, with the slip lagging behind the force by `power`."""
        seconds = seconds or self.seconds_to(force_N)
        progress = _progress(seconds)
        self.add(
            seconds,
            self.force_N + progress * (force_N - self.force_N),
            self.slip_mm + progress**power * (slip_mm - self.slip_mm),
        )

    def unloading_stiffness(self) -> float:
        return self.joint.unloading_factor * 0.4 * self.joint.f_max_N / self.joint.w_40_mm

    def unload(self, force_N: float, seconds: float | None = None) -> None:
        back_mm = (self.force_N - force_N) / self.unloading_stiffness()
        self.move(force_N, self.slip_mm - back_mm, self.joint.unloading_power, seconds)

    def hold(self, settled_N: float, settled_mm: float, overshoot_N: float) -> None:
        if self.machine.hold == "none":
            return
        seconds = _HOLD_S * _progress(_HOLD_S)
        period_s = self.machine.ringing_period_s
        ringing_N = 1.3 * overshoot_N * np.exp(-seconds / period_s) * np.sin(2 * np.pi * seconds / period_s)
        forces, slips = self.force_N + ringing_N, self.slip_mm + ringing_N / self.unloading_stiffness()
        if self.machine.hold == "force":
            slips += settled_mm * _settled(seconds)
        else:
            forces += settled_N * _settled(seconds)
        self.add(_HOLD_S, forces, slips)

    def seat(self) -> None:
        top_N = self.machine.seating_share * self.f_est_N
        self.load(top_N)
        top_mm = self.slip_mm
        self.unload(min(50, 0.1 * top_N))
        self.rest(4)
        self.mark("loading_start")
        self.move(top_N, top_mm, 1)

    def loop(self) -> None:
        top_N, overshoot_N = 0.4 * self.f_est_N, self.machine.overshoot * 0.4 * self.f_est_N
        self.load(top_N)
        self.mark("first_loading_end")
        top_mm, elastic_mm = self.slip_mm, self.slip_mm - self.joint.play_mm
        self.hold(-self.joint.settling * top_N, 1.25 * self.joint.settling * elastic_mm, overshoot_N)
        self.gained_mm = self.slip_mm - top_mm + self.joint.residual_slip * elastic_mm
        self.mark("unloading_start")
        self.unload(0.1 * self.f_est_N)
        self.mark("unloading_end")
        self.hold(
            0.2 * self.joint.settling * top_N, -0.2 * self.joint.settling * elastic_mm, -overshoot_N / 2
        )
        self.mark("reloading_start")
        self.move(top_N, top_mm + self.gained_mm, min(self.joint.unloading_power, 2))
        self.mark("reloading_end")

    def stand(self, seconds: float) -> None:
        if seconds > 0:
            lost = self.joint.settling * _settled(seconds * _progress(seconds))
            self.add(seconds, self.force_N * (1 - lost), np.full(len(lost), self.slip_mm))

    def fail(self) -> None:
        """Drive the slip at one rate to the test's end, through every standstill."""
        yield_mm = float(self.slip_mm - self.gained_mm)
        length_mm = self.backbone.w_peak_mm - yield_mm
        last_mm = self._last_slip_mm()
        stands = list(self.people.pauses)
        if self.people.reset_at is not None:
            stands.append((self.people.reset_at, self.people.reset_s + 8))
        lost_N = 0.0
        for along, standing_s in [*sorted(stands), (np.inf, 0)]:
            from_mm, to_mm = self.slip_mm - self.gained_mm, min(last_mm, yield_mm + along * length_mm)
            seconds = (to_mm - from_mm) / length_mm * self.machine.failure_s
            progress = _progress(seconds)
            slips = from_mm + progress * (to_mm - from_mm)
            regaining_N = lost_N * np.exp(-seconds * progress / 2)
            self.add(
                seconds, self.backbone.damaged_force_at(slips, yield_mm) - regaining_N, slips + self.gained_mm
            )
            if to_mm == last_mm:
                return
            if along == self.people.reset_at:
                self.moments_s["reset"] = self.time_s + 3
            before_N, before_s = self.force_N, self.time_s
            self.stand(standing_s)
            self.pauses_s.append((before_s, self.time_s))
            lost_N = before_N - self.force_N

    def _last_slip_mm(self) -> float:
        if self.people.stop_share is not None:
            return float(self.backbone.slip_at(self.people.stop_share * self.joint.f_max_N))
        return self.backbone.w_peak_mm if self.joint.snaps else float(self.backbone.slip_mm[-1])

    def snap(self) -> None:
        """The rig rings, and the plate flies off with the gauges."""
        self.add(_FRACTURE_S, np.zeros(1), np.array([self.slip_mm * 1.5 + 10]))
        seconds = np.linspace(0, 1.5, 600)[1:]
        ringing = np.exp(-seconds / 0.15) * np.sin(2 * np.pi * 23 * seconds)
        self.add(1.5, -0.35 * self.joint.f_max_N * ringing, self.slip_mm + 3 * ringing)
        self.rest(self.people.standing_s)

    def finish(self) -> None:
        if self.joint.snaps and self.people.stop_share is None:
            self.snap()
        else:
            self.stand(self.people.standing_s)
            if not self.people.unloading_s:
                return
            self.unload(0, self.people.unloading_s)
        self.mark("unloaded")
        if self.people.gauges_taken_off:
            self.rest(30)


def _progress(seconds: float) -> Array:
    """From just above 0 to 1."""
    return np.linspace(0, 1, max(2, round(seconds / _STEP_S)) + 1)[1:]


def _settled(seconds: Array) -> Array:
    """1 at the end of a hold."""
    return np.log1p(seconds / _SETTLING_S) / np.log1p(_HOLD_S / _SETTLING_S)


def history_of(traits: Traits) -> History:
    machine = _Machine(traits)
    machine.rest(traits.people.idle_s)
    machine.mark("start")
    machine.mark("loading_start")
    if traits.machine.seating_share:
        machine.seat()
    if traits.machine.hold != "no_loop":
        machine.loop()
    machine.load(min(0.7 * machine.f_est_N, 0.75 * traits.joint.f_max_N))
    machine.fail()
    machine.mark("end")
    machine.finish()
    time_s, force_N, slip_mm = np.concatenate(machine.parts, axis=1)
    return History(time_s, force_N, slip_mm, machine.moments_s, machine.pauses_s, machine.backbone)
