"""A chart written straight as SVG. That takes a few milliseconds, and Matplotlib some hundred."""

from html import escape

import numpy as np

from pipeline.arrays import Array
from pipeline.report.charts import layout
from pipeline.report.charts.description import GREY, GRID, INK, RED, SHADE, SIMULATED, Chart, Line, Markers
from pipeline.report.charts.layout import Box, PlacedPanel
from pipeline.report.text import label_runs, printable

DASHES_PT = {"solid": (), "dashed": (3.5, 1.8), "dashdot": (5, 1.5, 1, 1.5), "dotted": (1, 1.5)}

_STEPS_PER_PT = 10
"""Lines are written as whole steps from point to point, which is short."""
_FAR_PT = 20_000
"""Beyond this a coordinate is cut, since viewers fail on huge ones."""
_SHORT_GAP_SHARE = 0.002
"""Of a line's samples. Fewer missing ones in a row would not show as a gap, and are bridged."""
_POINTS_ALONG = 40
_OUTLINES = {
    "square": ((-1, -1), (1, -1), (1, 1), (-1, 1)),
    "triangle": ((0, -1.1), (1.1, 0.9), (-1.1, 0.9)),
    "diamond": ((0, -1.25), (1.25, 0), (0, 1.25), (-1.25, 0)),
}


def chart_svg(chart: Chart) -> str:
    width, height = chart.width_pt, layout.chart_height_pt(chart)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}pt" height="{height:g}pt" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="DejaVu Sans, Verdana, sans-serif" fill="{INK}" '
        'stroke-linejoin="round"><rect width="100%" height="100%" fill="#fff"/>'
    ]
    for index, placed in enumerate(layout.place_panels(chart)):
        parts += _panel(placed, f"panel{index}")
    if chart.simulated:
        # In the picture itself, since pictures get copied out of reports.
        parts.append(_text(width - 6, 8, SIMULATED, 7, "end", f' font-weight="bold" fill="{RED}"'))
    return "\n".join([*parts, "</svg>"])


def _panel(placed: PlacedPanel, name: str) -> list[str]:
    panel = placed.panel
    parts = [*_stretches(placed), *_frame(placed)]
    parts.append(f'<clipPath id="{name}"><rect {_place(placed.box)}/></clipPath><g clip-path="url(#{name})">')
    drawn = [np.empty((2, 0))]
    for line in panel.lines:
        for run in _runs(placed, line):
            parts.append(_path(run, line))
            drawn.append(_along(run))
    for markers in panel.markers:
        points = np.array([placed.across(markers.x), placed.down(markers.y)])
        points = points[:, (np.abs(points) < _FAR_PT).all(axis=0)]
        parts.append(_markers(points, markers))
        drawn.append(points)
    parts.append("</g>")
    for tag in panel.tags:
        x, y = float(placed.across(tag.x)), float(placed.down(tag.y))
        width = layout.text_width_pt(tag.text, 6) + 3
        parts.append(
            f'<rect {_place(Box(x - width / 2, y - 3.8, width, 7.6))} rx="1.5" fill="#fff" '
            f'stroke="{tag.colour}" stroke-width=".5"/>{_text(x, y + 2, tag.text, 5.5, "middle")}'
        )
    if panel.legend():
        x_pt, y_pt = np.concatenate(drawn, axis=1)
        parts += _legend(placed, layout.legend_box(placed, x_pt, y_pt))
    return parts


def _stretches(placed: PlacedPanel) -> list[str]:
    box, parts = placed.box, []
    for stretch in placed.panel.stretches:
        left, right = np.clip(placed.across((stretch.start, stretch.end)), box.left, box.right)
        if right > left:
            parts.append(f'<rect {_place(Box(left, box.top, right - left, box.height))} fill="{SHADE}"/>')
        if stretch.label and right - left > layout.text_width_pt(stretch.label, layout.LEGEND_PT):
            middle = (left + right) / 2
            parts.append(
                _text(middle, box.top + 8, stretch.label, layout.LEGEND_PT, "middle", f' fill="{GREY}"')
            )
    return parts


def _frame(placed: PlacedPanel) -> list[str]:
    panel, box = placed.panel, placed.box
    grid, texts = [], []
    for value, label in layout.ticks(panel.x, box.width / 1.3):
        x = float(placed.across(value))
        grid.append(f"M{x:.1f} {box.top:.1f}V{box.bottom:.1f}")
        texts.append(_text(x, box.bottom + 9, label, layout.TICK_PT, "middle"))
    for value, label in layout.ticks(panel.y, box.height * 1.3):
        y = float(placed.down(value))
        grid.append(f"M{box.left:.1f} {y:.1f}H{box.right:.1f}")
        texts.append(_text(box.left - 3, y + 2.3, label, layout.TICK_PT, "end"))
    upright = f' transform="translate({box.left - 26:.1f} {box.top + box.height / 2:.1f}) rotate(-90)"'
    return [
        f'<path d="{"".join(grid)}" fill="none" stroke="{GRID}" stroke-width=".5"/>',
        f'<path d="M{box.left:.1f} {box.top:.1f}V{box.bottom:.1f}H{box.right:.1f}" fill="none" '
        f'stroke="{GREY}" stroke-width=".6"/>',
        *texts,
        _text(box.left, box.top - 5, panel.title, layout.TITLE_PT, "start", ' font-weight="bold"'),
        _text(box.left + box.width / 2, box.bottom + 19, panel.x.label, layout.LABEL_PT, "middle"),
        _text(0, 0, panel.y.label, layout.LABEL_PT, "middle", upright),
    ]


def _runs(placed: PlacedPanel, line: Line) -> list[Array]:
    """The line's unbroken parts, thinned, each as a row of x and one of y."""
    x, y = np.asarray(line.x, dtype=float), np.asarray(line.y, dtype=float)
    known = np.isfinite(x) & np.isfinite(y)
    pieces = [(x, y)]
    if not known.all():
        places = np.flatnonzero(known)
        gaps = np.flatnonzero(np.diff(places) > 1 + _SHORT_GAP_SHARE * len(x)) + 1
        pieces = [(x[part], y[part]) for part in np.split(places, gaps)]
    runs = []
    for x, y in pieces:
        if len(x) > 1:
            shown = layout.visible_samples(placed, x, y)
            runs.append(np.array([placed.across(x[shown]), placed.down(y[shown])]).clip(-_FAR_PT, _FAR_PT))
    return runs


def _along(run: Array) -> Array:
    """Points all along a line of a few straight pieces, so that the legend keeps off those too."""
    corners = run.shape[1]
    if corners >= _POINTS_ALONG:
        return run
    places = np.linspace(0, corners - 1, _POINTS_ALONG)
    return np.array([np.interp(places, np.arange(corners), values) for values in run])


def _path(run: Array, line: Line) -> str:
    points = np.rint(run.T * _STEPS_PER_PT).astype(int)
    steps = np.diff(points, axis=0)
    steps = steps[steps.any(axis=1)]
    if not steps.size:
        return ""
    way = " ".join(map(str, steps.ravel().tolist()))
    return (
        f'<path transform="scale({1 / _STEPS_PER_PT})" d="M{points[0, 0]} {points[0, 1]}l{way}" '
        f"{_stroke(line, _STEPS_PER_PT)}/>"
    )


def _stroke(line: Line, scale: float = 1) -> str:
    stroke = f'fill="none" stroke="{line.colour}" stroke-width="{line.width_pt * scale:g}"'
    if dashes := DASHES_PT[line.dash]:
        stroke += f' stroke-dasharray="{" ".join(f"{length * scale:g}" for length in dashes)}"'
    return stroke


def _markers(points: Array, markers: Markers) -> str:
    if not points.size:
        return ""
    r = markers.size_pt / 2
    if markers.shape == "circle":
        outline = f"m{-r:g} 0a{r:g} {r:g} 0 1 0 {2 * r:g} 0a{r:g} {r:g} 0 1 0 {-2 * r:g} 0z"
    elif markers.shape == "cross":
        outline = f"m{-r:g} {-r:g}l{2 * r:g} {2 * r:g}m0 {-2 * r:g}l{-2 * r:g} {2 * r:g}"
    elif markers.shape == "tick":
        outline = f"m{-r:g} 0h{2 * r:g}"
    else:
        steps = np.diff(np.array([(0, 0), *_OUTLINES[markers.shape]]) * r, axis=0)
        outline = f"m{' '.join(f'{step:.2f}' for step in steps.ravel())}z"
    way = "".join(f"M{x:.1f} {y:.1f}{outline}" for x, y in points.T.tolist())
    fill = markers.colour if markers.filled else "#fff"
    return f'<path d="{way}" fill="{fill}" stroke="{markers.colour}" stroke-width=".8"/>'


def _legend(placed: PlacedPanel, box: Box) -> list[str]:
    parts = [f'<rect {_place(box)} fill="#fff" fill-opacity=".8"/>']
    left = box.left + layout.PAD_PT
    for row, entry in enumerate(placed.panel.legend()):
        y = box.top + layout.PAD_PT / 2 + (row + 0.5) * layout.LEGEND_ROW_PT
        if isinstance(entry, Line):
            parts.append(f'<path d="M{left:.1f} {y:.1f}h{layout.KEY_PT:g}" {_stroke(entry)}/>')
        else:
            parts.append(_markers(np.array([[left + layout.KEY_PT / 2], [y]]), entry))
        parts.append(
            _text(left + layout.KEY_PT + layout.PAD_PT, y + 2.1, entry.label, layout.LEGEND_PT, "start")
        )
    return parts


def _place(box: Box) -> str:
    return f'x="{box.left:.1f}" y="{box.top:.1f}" width="{box.width:.1f}" height="{box.height:.1f}"'


def _text(x: float, y: float, label: str, size_pt: float, anchor: str, more: str = "") -> str:
    content, lowered, drop = "", False, 0.22 * size_pt
    # By dy, since Firefox knows no baseline-shift.
    for run, is_subscript in label_runs(printable(label)):
        if is_subscript:
            small = f'dy="{0 if lowered else drop:.1f}" font-size="{0.78 * size_pt:.1f}"'
            content += f"<tspan {small}>{escape(run)}</tspan>"
        elif lowered:
            content += f'<tspan dy="{-drop:.1f}">{escape(run)}</tspan>'
        else:
            content += escape(run)
        lowered = is_subscript
    return (
        f'<text x="{x:.1f}" y="{y:.1f}" font-size="{size_pt:g}" text-anchor="{anchor}"{more}>{content}</text>'
    )
