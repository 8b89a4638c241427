"""Charts for a screen: thinned to what can be seen, and kept for a while so that zooming finds every sample."""

import math
import secrets
import threading
from collections import OrderedDict
from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Array, Indices, Mask
from pipeline.curve.thinning import thin
from pipeline.report.charts.description import Chart, Line, Panel, Values

Range = tuple[float, float]

_BUCKETS, _LEAST_BUCKETS = 400, 20
"""About one for each two pixels of a plot's width."""
_DIGITS_OF_THE_VIEW = 5
"""Finer than any screen, and a third of the bytes that all digits would take."""
_KEPT_CHARTS = 4
"""For a few tabs. A long log's chart holds hundreds of megabytes."""


@dataclass(frozen=True)
class ShownChart:
    key: str
    rows: list[list[Panel]]


class RecentCharts:
    def __init__(self) -> None:
        self._charts: OrderedDict[str, Chart] = OrderedDict()
        self._lock = threading.Lock()

    def show(self, chart: Chart) -> ShownChart:
        key = secrets.token_hex(8)
        with self._lock:
            self._charts[key] = chart
            while len(self._charts) > _KEPT_CHARTS:
                self._charts.popitem(last=False)
        return ShownChart(key, [[in_view(panel) for panel in row.panels] for row in chart.rows])

    def zoom(self, key: str, panel_key: str, x: Range, y: Range) -> Panel | None:
        """None if the chart is no longer kept."""
        with self._lock:
            chart = self._charts.get(key)
        panel = next((each for each in chart.panels if each.key == panel_key), None) if chart else None
        return in_view(panel, x, y) if panel else None


def in_view(panel: Panel, x: Range | None = None, y: Range | None = None) -> Panel:
    x, y = x or (panel.x.low, panel.x.high), y or (panel.y.low, panel.y.high)
    seen = {line: _samples_in_view(line, x, y) for line in panel.lines if line.first_sample is not None}
    # Lines that follow each other share the plot's width. Those that start together each have all of it.
    total = sum({line.first_sample: len(samples) for line, samples in seen.items()}.values())
    lines = []
    for line in panel.lines:
        if line in seen:
            buckets = max(_LEAST_BUCKETS, _BUCKETS * len(seen[line]) // max(total, 1))
            line = _thinned(line, seen[line], buckets)
            line = replace(line, x=_rounded(line.x, x), y=_rounded(line.y, y))
        lines.append(line)
    return replace(panel, lines=tuple(lines))


def _samples_in_view(line: Line, x: Range, y: Range) -> Indices:
    """With those just outside, so that the line reaches the edge."""
    crossing = _may_cross(np.asarray(line.x), x) & _may_cross(np.asarray(line.y), y)
    return np.flatnonzero(np.append(crossing, False) | np.insert(crossing, 0, False))


def _may_cross(values: Array, limits: Range) -> Mask:
    """For each step from a sample to the next, whether it touches the range."""
    before, after = values[:-1], values[1:]
    return (np.maximum(before, after) >= min(limits)) & (np.minimum(before, after) <= max(limits))


def _thinned(line: Line, seen: Indices, buckets: int) -> Line:
    x, y = np.asarray(line.x, dtype=float)[seen], np.asarray(line.y, dtype=float)[seen]
    if not seen.size:
        return replace(line, x=x, y=y)
    # Each run of samples keeps its ends, and a gap parts it from the next, unless noise makes hundreds.
    last_of_run = np.flatnonzero(np.diff(seen) > 1)
    if len(last_of_run) > _BUCKETS:
        last_of_run = last_of_run[:0]
    kept = thin([x, y], buckets, np.concatenate([last_of_run, last_of_run + 1]))
    gaps = np.searchsorted(kept, last_of_run) + 1
    return replace(line, x=np.insert(x[kept], gaps, np.nan), y=np.insert(y[kept], gaps, np.nan))


def _rounded(values: Values, limits: Range) -> Array:
    width = abs(limits[1] - limits[0]) or 1.0
    return np.round(values, _DIGITS_OF_THE_VIEW - math.floor(math.log10(width)))
