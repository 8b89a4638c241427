"""Charts for a screen: thinned to what can be seen, and kept for a while so that zooming finds every sample."""

import secrets
import threading
from collections import OrderedDict
from dataclasses import dataclass, replace

import numpy as np

from pipeline.curve.thinning import thin
from pipeline.report.charts.description import Chart, Line, Panel

Range = tuple[float, float]

_BUCKETS = 500
"""About one for each pixel or two of a plot's width."""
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
    lines = [line if line.first_sample is None else _thinned(line, x, y) for line in panel.lines]
    return replace(panel, lines=tuple(lines))


def _thinned(line: Line, x_range: Range, y_range: Range) -> Line:
    x, y = np.asarray(line.x, dtype=float), np.asarray(line.y, dtype=float)
    crossing = _may_cross(x, x_range) & _may_cross(y, y_range)
    seen = np.flatnonzero(np.append(crossing, False) | np.insert(crossing, 0, False))
    if not seen.size:
        return replace(line, x=(), y=())
    # Each run of samples in view keeps its ends, and is parted from the next by a gap.
    last_of_run = np.flatnonzero(np.diff(seen) > 1)
    if len(last_of_run) > _BUCKETS:
        last_of_run = last_of_run[:0]
    kept = thin([x[seen], y[seen]], _BUCKETS, np.concatenate([last_of_run, last_of_run + 1]))
    gaps = np.searchsorted(kept, last_of_run) + 1
    return replace(line, x=np.insert(x[seen[kept]], gaps, np.nan), y=np.insert(y[seen[kept]], gaps, np.nan))


def _may_cross(values: np.ndarray, limits: Range) -> np.ndarray:
    """For each step from a sample to the next, whether it touches the range."""
    return (np.maximum(values[:-1], values[1:]) >= min(limits)) & (
        np.minimum(values[:-1], values[1:]) <= max(limits)
    )
