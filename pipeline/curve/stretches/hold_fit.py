"""A hold's ends under hum, from one curve fitted to the ramp, the hold and the next ramp."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array

_POINTS = 120
_CANDIDATES = 17
_GRID_POINTS = 16
_MARGIN = 0.05
"""Of the fitted span: what each ramp keeps."""
_REACHES = (0.06, 0.02)
"""Of the fitted span: how far each end is moved in a sweep."""
_RELAXATION_TIME = 0.025
"""Of the fitted span: about three seconds."""
_SHORTEST_HOLD = 0.08
"""Of the fitted span. Hum alone makes a corner look like a hold that is shorter."""
_STIFFENING = 0.002
"""Holds the ramps' bends back, so that a bend does not take the hold's place."""
_LEVEL_SHARE = 0.4
"""Of the next ramp's slope: by its end, a hold falls more slowly."""


@dataclass(frozen=True)
class FittedHold:
    arrival: float
    departure: float
    level_N: float
    """Where the ramp arrives."""


def fit_hold(time: Array, force_N: Array, earliest: float) -> FittedHold:
    """The ramp arrives no sooner than `earliest`. Without a hold, the two moments coincide."""
    span = time[-1] - time[0]
    x, y = _evenly_spaced((time - time[0]) / span, force_N)
    # A bent ramp can pass for a hold close to a wrong guess, so every pair on a grid is tried first.
    soonest = float(np.clip((earliest - time[0]) / span, _MARGIN, 0.5))
    grid = np.linspace(soonest, 1 - 2 * _MARGIN, _GRID_POINTS)
    firsts, lasts = (grid[places] for places in np.triu_indices(_GRID_POINTS))
    first, last, weights = _best(x, y, firsts, lasts)
    for reach in _REACHES:
        steps = np.linspace(-reach, reach, _CANDIDATES)
        first, _, _ = _best(x, y, np.clip(first + steps, soonest, last), np.full(_CANDIDATES, last))
        _, last, weights = _best(x, y, np.full(_CANDIDATES, first), np.clip(last + steps, first, 1 - _MARGIN))
    last_slope = weights[3] / (_RELAXATION_TIME + last - first)
    if last - first < _SHORTEST_HOLD or last_slope < _LEVEL_SHARE * weights[4]:
        corners = np.linspace(first - _SHORTEST_HOLD, last + _SHORTEST_HOLD, 3 * _CANDIDATES)
        corners = np.clip(corners, soonest, 1 - _MARGIN)
        first, last, weights = _best(x, y, corners, corners)
    return FittedHold(time[0] + first * span, time[0] + last * span, float(weights[0]))


def _evenly_spaced(x: Array, y: Array) -> tuple[Array, Array]:
    """The means over equal times, so that a hold counts in full where samples are taken on events."""
    areas = np.concatenate([[0], np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2)])
    if len(x) < 4 * _POINTS:
        middles = (np.arange(_POINTS) + 0.5) / _POINTS
        return middles, np.interp(middles, x, y)
    edges = np.linspace(0, 1, _POINTS + 1)
    return (edges[1:] + edges[:-1]) / 2, np.diff(np.interp(edges, x, areas)) * _POINTS


def _best(x: Array, y: Array, firsts: Array, lasts: Array) -> tuple[float, float, Array]:
    """Of these pairs of ends, the one that fits best, with the weights of the curve's parts."""
    before, after = np.minimum(x - firsts[:, None], 0), np.maximum(x - lasts[:, None], 0)
    held = np.log1p((x - firsts[:, None] - before - after) / _RELAXATION_TIME)
    design = np.stack([np.ones_like(before), before, before**2, held, after, after**2], axis=1)
    moments = design @ y
    normal = design @ design.transpose(0, 2, 1) + np.diag(
        [1e-10, 1e-10, _STIFFENING, 1e-10, 1e-10, _STIFFENING]
    )
    weights = np.linalg.solve(normal, moments[..., None])[..., 0]
    # A hold never rises: where it would, it is fitted again as a level one.
    rises = weights[:, 3] > 0
    if rises.any():
        normal[rises, 3, 3] = 1e12
        weights = np.linalg.solve(normal, moments[..., None])[..., 0]
    best = (weights * moments).sum(axis=1).argmax()
    return float(firsts[best]), float(lasts[best]), weights[best]
