"""Whether noise leaves a stiffness too uncertain to count."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pipeline.arrays import Array
from pipeline.curve.branches import Branch
from pipeline.curve.limits import STIFFNESS_DOUBT
from pipeline.curve.noise import Noise
from pipeline.curve.signal import Ends, at

_FITTED_SAMPLES = 400
_LEAST_FITTED = 12
_BEAT_MARGIN = 1.3
"""A slow beat is partly taken for the curve's own course, and so judged too small."""
_WORST_CASE = 4
"""Standard deviations by which the two ends of a chord can be off together."""
_SEEN_DOUBT = 0.9 * STIFFNESS_DOUBT
"""The fitted course takes up a part of the noise, so less of the error shows than there is."""
_STRAIGHT = 2.4
"""Times the noise: a window that scatters less about its line is as straight as can be told."""
_LEAST_MISLEADING = 0.004
"""Of the slip across the lowest window: less noise cannot outweigh the bend of any real curve."""
_OTHER_PART = 0.15
"""A chord that differs from the lowest window's by more lies on another part of the curve."""


@dataclass(frozen=True)
class _Fit:
    """The slip as a polynomial of the force."""

    coefficients: Array
    scatter_mm: float
    force_N: Array

    @classmethod
    def of(cls, force_N: Array, slip_mm: Array, ends: Ends, degree: int) -> "_Fit | None":
        first, last = int(ends[0]), int(np.ceil(ends[1]))
        span = slice(first, last + 1, max(1, (last - first) // _FITTED_SAMPLES))
        force_N, slip_mm = force_N[span], slip_mm[span]
        if len(force_N) < _LEAST_FITTED or not np.isfinite(slip_mm).all() or np.ptp(force_N) == 0:
            return None
        powers = np.vander((force_N - force_N[0]) / np.ptp(force_N), degree + 1)
        coefficients = np.linalg.solve(powers.T @ powers + 1e-12 * np.eye(degree + 1), powers.T @ slip_mm)
        return cls(coefficients, float(np.std(slip_mm - powers @ coefficients)), force_N)

    def slip_between(self, low_N: float, high_N: float) -> float:
        shares = (np.array([low_N, high_N]) - self.force_N[0]) / np.ptp(self.force_N)
        return float(np.diff(np.polyval(self.coefficients, shares))[0])


def is_uncertain(force_N: Array, slip_mm: Array, ends: Ends, noise: Noise, force_noise: Noise) -> bool:
    """The noise is too large for this chord, or has in fact moved it off the curve's smooth course."""
    low_N, high_N = at(force_N, ends[0]), at(force_N, ends[1])
    chord_mm = abs(at(slip_mm, ends[1]) - at(slip_mm, ends[0]))
    plain_fit = _Fit.of(force_N, slip_mm, ends, 2)
    noise_mm = max(float(np.hypot(noise.fast, _BEAT_MARGIN * noise.beat)), noise.total)
    if plain_fit:
        # Cracks elsewhere in the record may pass for noise, and a kink in the window may; never both.
        noise_mm = max(min(noise_mm, _BEAT_MARGIN * plain_fit.scatter_mm), noise.step / 12**0.5)
    if 2**0.5 * noise_mm > STIFFNESS_DOUBT * chord_mm:
        return True
    if plain_fit is None or chord_mm == 0:
        return False
    both_mm = np.hypot(_BEAT_MARGIN * noise.total, force_noise.total * chord_mm / (high_N - low_N))
    if _WORST_CASE * both_mm <= STIFFNESS_DOUBT * chord_mm:
        return False
    fit = _Fit.of(force_N, slip_mm, ends, 3)
    if fit is None or fit.scatter_mm > 2 * both_mm:
        return False
    # A cubic follows a slow beat, and so hides it. A converter's steps, of half a step at most, are no beat.
    fits = [fit, plain_fit] if noise.beat > max(noise.fast, noise.step / 2) else [fit]
    return any(abs(abs(each.slip_between(low_N, high_N)) / chord_mm - 1) > _SEEN_DOUBT for each in fits)


def judge_window(
    rise: Branch, best: Ends, lowest: Ends, noise: Noise, force_noise: Noise
) -> Literal["sound", "steeper_below", "chosen_by_noise", "chosen_by_hum"]:
    """R² favours a window with more slip, so noise alone can push the best one into the plastic range.

    That has happened where the lowest window is steeper, and as straight as the noise lets one tell, or less
    straight than the best by no more than the hum.
    """
    force_N, slip_mm = rise.force_N, rise.w_global_mm
    line = _Fit.of(force_N, slip_mm, lowest, 1)
    if line is None:
        return "steeper_below"
    low_N, high_N = at(force_N, lowest[0]), at(force_N, lowest[1])
    lowest_mm = line.slip_between(low_N, high_N)
    mm_per_N = lowest_mm / (high_N - low_N)
    best_mm_per_N = (at(slip_mm, best[1]) - at(slip_mm, best[0])) / (
        at(force_N, best[1]) - at(force_N, best[0])
    )
    if mm_per_N >= (1 - _OTHER_PART) * best_mm_per_N:
        return "sound"
    hum_mm = np.hypot(noise.beat, force_noise.beat * mm_per_N)
    fast_mm = np.hypot(max(noise.fast, noise.step / 12**0.5), force_noise.fast * mm_per_N)
    noise_mm = np.hypot(hum_mm, fast_mm)
    if noise_mm < _LEAST_MISLEADING * lowest_mm:
        return "steeper_below"
    if line.scatter_mm <= _STRAIGHT * noise_mm:
        return "chosen_by_hum" if hum_mm > fast_mm else "chosen_by_noise"
    best_line = _Fit.of(force_N, slip_mm, best, 1)
    if best_line is None or hum_mm <= fast_mm:
        return "steeper_below"
    # On an evenly bent curve all windows are nearly as straight, and a wave of hum decides among them.
    best_mm = at(slip_mm, best[1]) - at(slip_mm, best[0])
    advantage_mm = line.scatter_mm - best_line.scatter_mm * lowest_mm / best_mm
    return "chosen_by_hum" if advantage_mm < hum_mm else "steeper_below"
