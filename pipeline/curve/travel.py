"""Finding the moment at which a gauge ran out of travel."""

import numpy as np

from pipeline.arrays import first_true
from pipeline.curve.gauges import Gauge
from pipeline.curve.signal import Trace, resolution

_LOADED_SHARE = 0.2


def out_of_travel_at(gauges: list[Gauge], force: Trace) -> int | None:
    """The first sample at which a gauge no longer follows the test."""
    f_max_N = force.smooth.max()
    loaded_until = int(np.flatnonzero(force.smooth > _LOADED_SHARE * f_max_N)[-1])
    ends = [gauge.lost_at for gauge in gauges if gauge.lost_at is not None]
    ends += [end for gauge in gauges if (end := _stuck_at(gauge, gauges, force, loaded_until)) is not None]
    return min(ends, default=None)


def _stuck_at(gauge: Gauge, gauges: list[Gauge], force: Trace, end: int) -> int | None:
    values = gauge.values_mm[: end + 1]
    least = max(5, len(gauge.values_mm) // 100)
    if len(values) < 3 * least:
        return None
    final = float(np.median(values[-least:]))
    band = max(5 * gauge.noise_mm, 1e-6 * abs(final))
    if np.abs(values[-least:] - final).max() > band:
        return None
    moving = first_true(np.abs(values[::-1] - final) > band)
    if moving is None:
        return None
    start = len(values) - moving
    # It must have been on its way: a reading that levels off by itself slows down first.
    before = values[max(0, start - min(moving, len(values) // 20) - 1)]
    if abs(final - before) < max(3 * band, 0.005 * abs(final), 3 * resolution(values)):
        return None
    f_max_N = force.smooth.max()
    forces = force.smooth[start : end + 1]
    rises = forces.max() - forces[0] > 0.005 * f_max_N + 8 * force.smooth_noise
    fails = np.percentile(forces, 10) < forces[0] - 0.3 * f_max_N

    def moves_on(other: Gauge) -> bool:
        travel = abs(np.median(other.values_mm[end - 2 : end + 1]) - other.values_mm[start])
        return travel > 10 * other.noise_mm + 0.02 * abs(other.values_mm[start])

    twin_moves = any(moves_on(other) for other in gauges if other.role == gauge.role and other is not gauge)
    others_move = any(moves_on(other) for other in gauges if other.role != gauge.role)
    leads = abs(final) >= 0.5 * max(abs(other.values_mm[start]) for other in gauges)
    # A minor direction may come to rest when the joint does; the leading one may not.
    return start if rises or twin_moves or (leads and (fails or others_move)) else None
