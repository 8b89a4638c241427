"""What one simulated test is like, and a random mix of it."""

from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

Choice = TypeVar("Choice")


@dataclass(frozen=True)
class JointTraits:
    """Shares are of F_max, unless they say otherwise."""

    f_max_N: float = 14000
    w_40_mm: float = 1.2
    """The slip at 40 %, without play."""
    w_peak_mm: float = 12
    knee_share: float = 0.7
    """Where the hardening line meets zero slip. A low one is the rope effect."""
    softening: float = 0.4
    """What is lost when the slip is twice that at the peak."""
    snaps: bool = False
    play_mm: float = 0
    settling: float = 0.07
    """The share of the slip that a held force gains, or of the force that a held displacement loses."""
    unloading_factor: float = 1.8
    """How much stiffer it unloads."""
    unloading_power: float = 1
    """1 is straight. A high one is friction that locks the slip for most of the way."""
    residual_slip: float = 0.05
    """The share of the slip at the loop's top that it gains over the loop."""
    teeth: float = 0
    cracks: tuple[tuple[float, float], ...] = ()
    """For each, where between yield and peak it opens, and the share of the force that it drops."""


@dataclass(frozen=True)
class MachineTraits:
    f_est_ratio: float = 1
    hold: Literal["force", "displacement", "none", "no_loop"] = "force"
    force_control: bool = True
    """Up to 0.7 F_est. Otherwise the slip is driven from the start."""
    overshoot: float = 0
    ringing_period_s: float = 3
    seating_share: float = 0
    """Of F_est."""
    failure_s: float = 200
    """From 0.7 F_est to the peak."""
    f_est_per_s: float = 0.2 / 60
    """The rate of loading: by default that of EN 26891."""


@dataclass(frozen=True)
class PeopleTraits:
    idle_s: float = 0.5
    touched_mm: float = 0
    pauses: tuple[tuple[float, float], ...] = ()
    """For each, where between yield and peak it begins, and its seconds."""
    reset_at: float | None = None
    """Where between yield and peak the machine stands for the gauges to be set back."""
    reset_s: float = 1.5
    stop_share: float | None = None
    standing_s: float = 0
    unloading_s: float = 0
    """How long the last unloading takes, if it is recorded."""
    gauges_taken_off: bool = False


@dataclass(frozen=True)
class SensorTraits:
    gauges: Literal[1, 2, 4, 6] = 2
    gamma_deg: float = 90
    slip_angle_deg: float = 85
    rate_hz: float = 10
    on_events: bool = False
    whole_seconds: bool = False
    force_noise: float = 3e-4
    gauge_noise_mm: float = 5e-4
    mains_hz: float = 50.03
    force_hum: float = 0
    gauge_hum_mm: float = 0
    force_step_N: float = 0
    gauge_step_mm: float = 0
    end_stop_share: float | None = None
    """Of the slip at the peak."""


@dataclass(frozen=True)
class Traits:
    joint: JointTraits = JointTraits()
    machine: MachineTraits = MachineTraits()
    people: PeopleTraits = PeopleTraits()
    sensors: SensorTraits = SensorTraits()
    seed: int = 0


class _Dice:
    def __init__(self, seed: int) -> None:
        self.random = np.random.default_rng([26891, seed])

    def between(self, low: float, high: float) -> float:
        return float(self.random.uniform(low, high))

    def chance(self, share: float) -> bool:
        return self.between(0, 1) < share

    def maybe(self, share: float, low: float, high: float) -> float:
        """A size for that share of the tests, and 0 for the rest."""
        return self.between(low, high) if self.chance(share) else 0.0

    def one_of(self, *choices: Choice) -> Choice:
        return choices[int(self.random.integers(len(choices)))]


def mixed_traits(seed: int) -> Traits:
    dice = _Dice(seed)
    in_withdrawal = dice.chance(0.35)
    joint = _mixed_joint(dice, in_withdrawal)
    people = _mixed_people(dice)
    return Traits(joint, _mixed_machine(dice), people, _mixed_sensors(dice, in_withdrawal, people), seed)


def _mixed_joint(dice: _Dice, in_withdrawal: bool) -> JointTraits:
    if in_withdrawal:
        w_40_mm = dice.one_of(0.1, dice.between(0.1, 0.6))
        w_peak_mm, knee_share = w_40_mm * dice.between(5, 12), dice.between(0.75, 0.95)
    elif dice.chance(0.2):
        w_40_mm, w_peak_mm, knee_share = dice.between(1, 2.5), dice.between(30, 40), dice.between(0.5, 0.6)
    else:
        w_40_mm, w_peak_mm, knee_share = dice.between(0.6, 2), dice.between(9, 24), dice.between(0.65, 0.9)
    cracks = []
    while dice.chance(0.2):
        cracks.append((dice.between(0.05, 0.8), dice.between(0.1, 0.4)))
    return JointTraits(
        f_max_N=float(np.exp(dice.between(np.log(3000), np.log(60_000)))),
        w_40_mm=w_40_mm,
        w_peak_mm=w_peak_mm,
        knee_share=knee_share,
        softening=dice.between(0.3, 0.7),
        snaps=dice.chance(0.25),
        play_mm=0 if in_withdrawal else dice.maybe(0.25, 0.2, 1),
        settling=dice.between(0.04, 0.12),
        unloading_factor=dice.between(1.3, 2.5),
        unloading_power=dice.one_of(
            1, 1, dice.between(1.2, 2.5), dice.between(1.2, 2.5), dice.between(6, 12)
        ),
        residual_slip=dice.between(0.03, 0.1),
        teeth=dice.maybe(0.2, 0.02, 0.08),
        cracks=tuple(cracks),
    )


def _mixed_machine(dice: _Dice) -> MachineTraits:
    return MachineTraits(
        f_est_ratio=dice.between(0.8, 1.2),
        hold=dice.one_of("force", "force", "force", "displacement", "displacement", "none", "no_loop"),
        force_control=dice.chance(0.75),
        overshoot=dice.maybe(0.3, 0.02, 0.08),
        ringing_period_s=dice.between(1.5, 5),
        seating_share=dice.maybe(0.25, 0.05, 0.15),
        failure_s=dice.between(120, 300),
        f_est_per_s=dice.one_of(0.2 / 60, 0.2 / 60, 0.4 / 50),
    )


def _mixed_people(dice: _Dice) -> PeopleTraits:
    idle_s = dice.maybe(0.35, 30, 300)
    pauses = []
    while dice.chance(0.2):
        pauses.append((dice.between(0.05, 1.5), dice.between(5, 60)))
    taken_off = dice.chance(0.2)
    return PeopleTraits(
        idle_s=idle_s or dice.between(0, 2),
        touched_mm=dice.one_of(-1, 1) * dice.maybe(0.5, 0.3, 3) if idle_s else 0,
        pauses=tuple(pauses),
        reset_at=dice.maybe(0.1, 0.15, 0.9) or None,
        reset_s=dice.between(0.1, 4),
        stop_share=dice.maybe(0.12, 0.85, 0.9) or None,
        standing_s=dice.maybe(0.5, 0.5, 30),
        unloading_s=dice.between(5, 40) if taken_off or dice.chance(0.3) else 0,
        gauges_taken_off=taken_off,
    )


def _mixed_sensors(dice: _Dice, in_withdrawal: bool, people: PeopleTraits) -> SensorTraits:
    gauges: Literal[1, 2, 4, 6] = dice.one_of(1, 2, 4, 6)
    gamma_deg = 0.0 if in_withdrawal else 90.0
    slip_angle_deg = dice.between(1, 5) if in_withdrawal else dice.between(78, 88)
    if gauges >= 4 and not in_withdrawal and dice.chance(0.5):
        gamma_deg, slip_angle_deg = dice.one_of(30.0, 45.0, 60.0), dice.between(55, 80)
    has_hum = dice.chance(0.4)
    has_end_stop = people.reset_at is None and dice.chance(0.1)
    return SensorTraits(
        gauges=gauges,
        gamma_deg=gamma_deg,
        slip_angle_deg=slip_angle_deg,
        rate_hz=1000 if dice.chance(0.02) else dice.one_of(1, 2, 5, 10, 10, 20, 50, 100),
        on_events=dice.chance(0.12),
        whole_seconds=dice.chance(0.12),
        force_noise=dice.between(1e-4, 1e-3),
        gauge_noise_mm=dice.between(2e-4, 1.5e-3),
        mains_hz=50 + dice.one_of(-1, 1) * dice.between(0.015, 0.15),
        force_hum=dice.between(0.001, 0.005) if has_hum else 0,
        gauge_hum_mm=dice.between(0.002, 0.01) if has_hum else 0,
        force_step_N=dice.maybe(0.3, 5, 20),
        gauge_step_mm=dice.one_of(0, 0, 0, 0.001, 0.002, 0.005, 0.01),
        end_stop_share=dice.between(0.35, 1.4) if has_end_stop else None,
    )
