"""Simulated tension and bending tests of a screw."""

import numpy as np

from pipeline.arrays import Array


def tension_test(f_tens_N: float, grip_slip_mm: float = 0.4, seed: int = 0) -> dict[str, Array]:
    """Linear to 60 % of the peak after a soft start in the grips, then yielding, necking and the break."""
    stretch_mm = np.linspace(0, 3.6, 400)
    plastic = np.clip((stretch_mm - 0.7) / 1.9, 0, 1)
    share = np.where(
        stretch_mm < 0.7, 0.6 * stretch_mm / 0.7, 1 - 0.4 * (1 - plastic) ** 4 * (1 - 0.07 * plastic)
    )
    share = share - 0.02 * (1 - plastic) * plastic - 0.2 * np.clip(stretch_mm - 2.6, 0, None) ** 1.5
    share[-3:] = 0
    w_mm = stretch_mm + grip_slip_mm * np.minimum(stretch_mm / 0.08, 1) ** 0.5
    noise = np.random.default_rng(seed).normal(0, 5, len(share))
    return {"Time [s]": 25 * w_mm, "Force [N]": f_tens_N * share + noise, "Elongation [mm]": w_mm}


def bending_test(m_max_Nm: float, seed: int = 0) -> dict[str, Array]:
    """A moment that levels off and hardens a little, up to 45°."""
    angle_deg = np.linspace(0, 45, 300)
    share = 0.88 * np.tanh(angle_deg / 7) + 0.12 * angle_deg / 45
    noise = np.random.default_rng(seed).normal(0, 0.03, len(share))
    return {"Time [s]": angle_deg / 4.5, "Moment [Nm]": m_max_Nm * share + noise, "Angle [deg]": angle_deg}
