"""The force that a joint carries when it is only ever pushed on."""

import numpy as np

from pipeline.arrays import Array
from pipeline.simulation.harsh.traits import JointTraits

_PLAY_CLOSED_SHARE = 0.015
"""Play closes under about this share of F_max."""
_TEETH_TO_THE_PEAK = 14


class Backbone:
    """Foschi's curve up to the peak, then a cosine's fall."""

    def __init__(self, joint: JointTraits) -> None:
        self.joint = joint
        rising_mm = joint.w_peak_mm * np.linspace(0, 1, 3000) ** 2
        falling_mm = joint.w_peak_mm * np.linspace(1, 2, 1000)[1:]
        rising = self._rising_share(rising_mm)
        falling = 1 - joint.softening * np.sin(np.pi / 2.4 * (falling_mm / joint.w_peak_mm - 1)) ** 1.6
        closed = 1 - np.exp(-rising / _PLAY_CLOSED_SHARE)
        self.slip_mm = np.concatenate([rising_mm + joint.play_mm * closed, falling_mm + joint.play_mm])
        self.force_N = joint.f_max_N * np.concatenate([rising, falling])
        self.peak = len(rising) - 1
        self.w_peak_mm = float(self.slip_mm[self.peak])

    def _rising_share(self, slip_mm: Array) -> Array:
        joint = self.joint
        line = joint.knee_share + (1 - joint.knee_share) * slip_mm / joint.w_peak_mm
        line_at_40 = np.interp(joint.w_40_mm, slip_mm, line)
        decay_mm = joint.w_40_mm / -np.log(1 - 0.4 / line_at_40)
        share = line * (1 - np.exp(-slip_mm / decay_mm))
        return share / share[-1]

    def force_at(self, slip_mm: Array) -> Array:
        return np.interp(slip_mm, self.slip_mm, self.force_N)

    def slip_at(self, force_N: Array | float) -> Array:
        return np.interp(force_N, self.force_N[: self.peak + 1], self.slip_mm[: self.peak + 1])

    def damaged_force_at(self, slip_mm: Array, yield_mm: float) -> Array:
        """With the saw teeth and the cracks, which begin at `yield_mm`."""
        joint = self.joint
        along = (slip_mm - yield_mm) / (self.w_peak_mm - yield_mm)
        within_tooth = (along * _TEETH_TO_THE_PEAK) % 1
        intact = np.where(along * _TEETH_TO_THE_PEAK > 1, 1 - joint.teeth * (1 - within_tooth) ** 2, 1)
        for opens_at, drop in joint.cracks:
            since = np.maximum(along - opens_at, 0)
            intact = np.where(along > opens_at, intact * (1 - drop * np.exp(-since / 0.04)), intact)
        return self.force_at(slip_mm) * intact
