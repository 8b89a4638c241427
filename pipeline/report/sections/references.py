"""Where each series' R_ax and R_lat came from."""

from collections import defaultdict

from pipeline.arrays import Row
from pipeline.report.blocks import Block, Details, Heading, Paragraph, Table, subscripted
from pipeline.report.source import Source
from pipeline.report.text import MISSING, listed, literal, number

_EXPLAINED = (
    "R_ax, for the rope effect and the interaction, is the cleaned mean of the withdrawal tests, scaled by l_ef and "
    "at most F_tens. R_lat is that of the shear tests with the same l_e and α. Both are for one screw, and come "
    "from tests with the same d, ε, wood type and product, and with the same fastener where it has any. "
    "Tests in which the screw broke count only where there are no others, and they carried more than the model."
)
_MAX_OPEN_ROWS = 12


def reference_sources(source: Source) -> list[Block]:
    fasteners = {test["series"]: test["fastener"] for test in source.specimens}
    alike: dict[tuple[str, str, str], list[Row]] = defaultdict(list)
    for test in source.specimens:
        if test["r_ax_N"] is not None or test["r_lat_N"] is not None:
            lateral = _named(test["r_lat_series"], test, fasteners)
            alike[test["series"], _axial_source(test, fasteners), lateral].append(test)
    rows = [
        [series, _span(tests, "r_ax_N"), subscripted(axial), _span(tests, "r_lat_N"), subscripted(lateral)]
        for (series, axial, lateral), tests in alike.items()
    ]
    if not rows:
        return []
    headings = [subscripted(text) for text in ("Series", "R_ax [N]", "R_ax from", "R_lat [N]", "R_lat from")]
    table = Table(headings, rows, (0, 2, 4))
    return [
        Heading(subscripted("Where R_ax and R_lat come from")),
        Paragraph(subscripted(_EXPLAINED)),
        table if len(rows) <= _MAX_OPEN_ROWS else Details("For each series", [table]),
    ]


def _named(series: list[str], test: Row, fasteners: dict[str, str | None]) -> str:
    if not series:
        return MISSING
    text = f"series {listed(map(literal, series))}"
    others = sorted({fasteners[name] or "unnamed" for name in series if fasteners[name] != test["fastener"]})
    return f"{text} (fastener {listed(map(literal, others))})" if others else text


def _axial_source(test: Row, fasteners: dict[str, str | None]) -> str:
    if test["r_ax_source"] is None:
        return MISSING
    if test["r_ax_series"]:
        origin = _named(test["r_ax_series"], test, fasteners)
    elif test["r_ax_source"] == "withdrawal tests":
        origin = "withdrawal tests"
    else:
        origin = "Eurocode 5 at mean level, for lack of tests"
    return f"{origin}, capped at F_tens" if test["r_ax_source"] == "f_tens" else origin


def _span(tests: list[Row], column: str) -> str:
    values = [test[column] for test in tests if test[column] is not None]
    if not values:
        return MISSING
    low, high = number(min(values)), number(max(values))
    return low if low == high else f"{low} to {high}"
