"""The limits at which flags are raised. The checks and the flags' rules both read them here.

A share is of F_max, unless it says otherwise.
"""

UNLOADING_SHARE = 1 / 3
"""Of the force at its top: the least that an unloading takes off. Relaxation and saw teeth take less."""
RECOVERY_SHARE = 0.9
"""Of that top: what the reloading must reach."""

SPIKE_SHARE = 0.2
"""No joint gains and loses this much within two samples."""

STARTS_LOADED_SHARE = 0.1
"""A first force above it lies in the secant's range."""
RESTING_SHARE, RESTING_N = 0.03, 100.0
"""An idle force above both is no preload: the thesis preloads to 50 N."""

F_EST_TOLERANCE = 0.3
"""EN 26891 adjusts F_est at 20 % for a series' mean, and a single test scatters on top of that."""

EARLIER_PEAK_SHARE, EARLIER_FALL = 0.8, 0.5
"""A peak this high, which then lost this much of itself, was a failure."""

CLIPPED_TRAVEL = 0.02
"""Of the slip so far: how far it must move on while the force stands at one value."""

TWIN_TOLERANCE, TWIN_TOLERANCE_OF_TOTAL = 0.2, 0.1
"""Of their mean, and of the total slip. The two faces of a sound specimen differ by less."""
TWIN_SAMPLES = 0.1
"""The share of the loaded samples that may differ by more."""

JUMP_SHARE = 0.05
"""Of the slip so far: a smaller jump hardly moves a result."""
JUMP_PACE = 6
"""How many times faster than before and after it a gauge moves in a jump."""
JOINING_DOUBT = 0.02
"""Of the slip so far: the most that the joint may have moved during a jump that is joined up."""

MISSED_TRAVEL = 0.02
"""Of the slip so far: what a gauge that stands must have missed, at its earlier pace."""

STIFFNESS_DOUBT = 0.05
"""The most that noise may leave a stiffness uncertain by."""
AMBIGUOUS_RATIO = 0.5
"""Of the 10–40 % secant: an envelope's chord below it describes another part of the curve."""
INITIAL_SLIP_SHARE = 0.3
"""Of the slip between the secant's ends: more than settling explains."""

BENDING_END_DEG, LEAST_BENDING_DEG = 45.0, 40.0
"""Variant B's model curve is scaled for a test to 45°. One that ends at 26° comes out 6 % low."""
