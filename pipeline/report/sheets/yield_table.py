"""A sheet's table of the yield points by three rules, and why one is missing."""

from pipeline.arrays import Row
from pipeline.report.blocks import Table, subscripted
from pipeline.report.text import AT_LEAST, heading, listed, number
from pipeline.results.schema import columns_of

RULE_NAMES = {"eeep": "EEEP", "en12512": "EN 12512", "japanese": "Japanese"}
_SHOWN = ("f_max_N", "k_N_per_mm", "f_y_N", "w_y_mm", "w_u_mm", "ductility")
_BOUND_BY_THE_END = ("w_u_mm", "ductility")


def yield_table(points: list[Row]) -> Table:
    columns = columns_of("yield_points")
    rows = [
        [point["direction"].capitalize(), RULE_NAMES[point["rule"]], *(_cell(point, name) for name in _SHOWN)]
        for point in points
    ]
    return Table(
        ["Direction", "Rule", *(subscripted(heading(columns[name])) for name in _SHOWN)], rows, (0, 1)
    )


def _cell(point: Row, name: str) -> str:
    is_bound = point["w_u_at_end"] and name in _BOUND_BY_THE_END and point[name] is not None
    return (AT_LEAST if is_bound else "") + number(point[name], name)


def why_null(points: list[Row]) -> dict[str, str]:
    """For each reason, a title that names the yield points that it costs."""
    has_sides = len({point["direction"] for point in points}) > 1
    names: dict[str, list[str]] = {}
    for point in points:
        if point["null_reason"]:
            side = f" ({point['direction']})" if has_sides else ""
            names.setdefault(point["null_reason"], []).append(RULE_NAMES[point["rule"]] + side)
    return {reason: f"No {listed(rules, 'or')} yield point" for reason, rules in names.items()}
