"""Where a cyclic test ends. The machine runs its protocol on after the joint has failed, and that is still the test."""

import numpy as np

from pipeline.arrays import first_true, last_true
from pipeline.curve.gauges import Gauge

_PACE_SPANS = 500
"""The gauge's pace is measured over this part of the loaded record."""
_HANDLED_PACE = 4
"""Times its highest pace so far: the gauge flies off, or is taken off."""
_HANDLING = 0.02
"""Of the loaded record: a hand takes less to gather pace, so this much does not count as so far."""
_HANDLED_STEP = 0.1
"""Of its range. So is a single step of this size that is as far above any before."""
_STILL_SHARE, _STILL_WIDTHS = 0.005, 6
"""Of its range, and of its noise: within their sum, the gauge stands."""


def cycles_end(gauge: Gauge, start: int, loaded: int, last: int) -> int:
    """The last sample from `loaded` to `last` at which the machine still moves the joint."""
    values_mm = gauge.values_mm[start : last + 1]
    loaded -= start
    if loaded < 1 or loaded >= len(values_mm) - 1:
        return start + loaded
    range_mm = np.ptp(values_mm[: loaded + 1])
    for span in (1, max(1, loaded // _PACE_SPANS)):
        ways_mm = np.abs(values_mm[span:] - values_mm[:-span])
        # At one frequency the machine's pace grows with the amplitude, also after the joint has failed.
        earlier = np.maximum(np.arange(len(ways_mm)) - span - int(_HANDLING * loaded), loaded - span)
        fastest_mm = np.maximum.accumulate(ways_mm)[np.minimum(earlier, len(ways_mm) - 1)]
        handled = first_true(ways_mm > np.maximum(_HANDLED_PACE * fastest_mm, _HANDLED_STEP * range_mm))
        if handled is not None:
            values_mm = values_mm[: max(handled, loaded) + 1]
    band_mm = _STILL_SHARE * range_mm + _STILL_WIDTHS * gauge.noise.fast + gauge.noise.step
    moving = last_true(np.abs(values_mm - values_mm[-1]) > band_mm) or 0
    return start + max(loaded, moving + 1)
