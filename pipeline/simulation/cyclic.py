"""A simulated cyclic test. Its pinching loops are polygons, so that every answer is known exactly."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array

Target = float | None
"""The slip to which the machine goes next. None unloads the joint to zero force."""

_SLACK_SHARE = 0.5
"""Of the furthest slip so far: up to here the fastener slides through the hole that it has widened."""


@dataclass(frozen=True)
class PinchingJoint:
    """Each primary ends on the backbone, at its highest force. So the backbone is the true envelope."""

    backbone_mm: tuple[float, ...] = (0, 1, 2, 4, 8, 14, 20, 26)
    backbone_N: tuple[float, ...] = (0, 3000, 5000, 7500, 9500, 10000, 9000, 6000)
    negative_share: float = 1.0
    """The strength in the negative direction, over that in the positive."""
    friction_share: float = 0.1
    """The force while the fastener slides, over the highest so far."""
    losses: tuple[float, ...] = (0.08, 0.12)
    """The loss of strength of the second cycle, and of the third and later ones."""
    unloading_factor: float = 2.0
    """The stiffness in unloading, over the backbone's first."""

    def backbone(self, amplitude_mm: float, sign: int) -> float:
        share = 1.0 if sign > 0 else self.negative_share
        return share * float(np.interp(amplitude_mm, self.backbone_mm, self.backbone_N))


@dataclass(frozen=True)
class Loops:
    """The polygon's corners in their order, and which of them end a movement."""

    slip_mm: Array
    force_N: Array
    tips: list[int]

    @property
    def energy_Nmm(self) -> float:
        return float(np.trapezoid(self.force_N, self.slip_mm))

    def sampled(self, samples_per_movement: int) -> tuple[Array, Array]:
        """The force and the slip at even steps of each movement, with its tip."""
        travel_mm = np.append(0.0, np.cumsum(np.abs(np.diff(self.slip_mm))))
        movements = np.arange(len(self.tips) * samples_per_movement + 1) / samples_per_movement
        at_mm = np.interp(movements, np.arange(len(self.tips) + 1), travel_mm[[0, *self.tips]])
        return np.interp(at_mm, travel_mm, self.force_N), np.interp(at_mm, travel_mm, self.slip_mm)


def in_steps(amplitudes_mm: Sequence[float], cycles: int, back_share: float | None = 1.0) -> list[Target]:
    """Equal cycles at each amplitude, as in EN 12512, ISO 16670 and FEMA 461.

    The way back goes to `back_share` of the amplitude on the other side, or with None to zero force.
    """
    targets: list[Target] = []
    for amplitude_mm in amplitudes_mm:
        targets += [amplitude_mm, None if back_share is None else -back_share * amplitude_mm] * cycles
    return targets


def with_trailing_cycles(amplitudes_mm: Sequence[float], trailing: int) -> list[Target]:
    """Each primary is followed by cycles of three quarters of its amplitude, as in CUREE."""
    targets: list[Target] = []
    for amplitude_mm in amplitudes_mm:
        targets += in_steps([amplitude_mm], 1) + in_steps([0.75 * amplitude_mm], trailing)
    return targets


def run_protocol(joint: PinchingJoint, targets: Sequence[Target]) -> Loops:
    k_unloading = joint.unloading_factor * joint.backbone_N[1] / joint.backbone_mm[1]
    slips_mm, forces_N, tips = [0.0], [0.0], []
    reach_mm, repeats, highest_N = {1: 0.0, -1: 0.0}, {1: 0, -1: 0}, 0.0
    for target_mm in targets:
        if target_mm is None:
            slips_mm.append(slips_mm[-1] - forces_N[-1] / k_unloading)
            forces_N.append(0.0)
        else:
            sign = 1 if target_mm > slips_mm[-1] else -1
            amplitude_mm = sign * target_mm
            if amplitude_mm >= reach_mm[sign]:
                repeats[sign] = repeats[sign] + 1 if amplitude_mm == reach_mm[sign] else 0
            corners = _reloading(joint, sign, amplitude_mm, reach_mm[sign], repeats[sign])
            friction_N = min(joint.friction_share * highest_N, 0.5 * corners[-1][1] or np.inf)
            unloaded_mm = sign * slips_mm[-1] + (friction_N - sign * forces_N[-1]) / k_unloading
            path = [(unloaded_mm, friction_N)] if unloaded_mm < amplitude_mm else []
            path += [corner for corner in corners[:-1] if corner[0] > unloaded_mm]
            for slip_mm, force_N in [*path, corners[-1]]:
                slips_mm.append(sign * slip_mm)
                forces_N.append(sign * max(force_N, friction_N))
            reach_mm[sign] = max(reach_mm[sign], amplitude_mm)
            highest_N = max(highest_N, abs(forces_N[-1]))
        tips.append(len(slips_mm) - 1)
    return Loops(np.array(slips_mm), np.array(forces_N), tips)


def _reloading(
    joint: PinchingJoint, sign: int, amplitude_mm: float, reach_mm: float, repeat: int
) -> list[tuple[float, float]]:
    """The corners on the way out to a tip, positive in that direction. Friction comes on top."""
    if amplitude_mm <= 0:
        return [(amplitude_mm, 0.0)]
    slack = (_SLACK_SHARE * min(amplitude_mm, reach_mm), 0.0)
    if amplitude_mm < reach_mm:
        return [slack, (amplitude_mm, joint.backbone(reach_mm, sign) * (amplitude_mm / reach_mm) ** 2)]
    tip_N = joint.backbone(amplitude_mm, sign)
    if amplitude_mm == reach_mm:
        return [slack, (amplitude_mm, tip_N * (1 - joint.losses[min(repeat, len(joint.losses)) - 1]))]
    rejoined_mm = reach_mm + 0.3 * (amplitude_mm - reach_mm)
    return [
        slack,
        (reach_mm, min(joint.backbone(reach_mm, sign), tip_N) * (1 - 1.5 * joint.losses[-1])),
        (rejoined_mm, min(joint.backbone(rejoined_mm, sign), 0.92 * tip_N)),
        (amplitude_mm, tip_N),
    ]
