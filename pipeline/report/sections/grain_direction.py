"""Loading with the grain against loading against it."""

from pipeline.arrays import Row
from pipeline.report.blocks import Block, Details, Paragraph, Section, Table, subscripted
from pipeline.report.figures.models import TEST, Panel, against
from pipeline.report.source import Source
from pipeline.report.text import MISSING, column_named, fixed, group_label, heading, number
from pipeline.results.parquet import records
from pipeline.stats.grain_direction import FIT, QUANTITIES, both_ways

_EXPLAINED = (
    "A screw at an angle to the grain presses the fibres either with their run or against it. The ratio of the two "
    "is found within each series, by least squares on the logarithms. The 95 % intervals are in brackets."
)


def grain_direction(source: Source) -> Section:
    fits = {(row["quantity"], row["group"]): row for row in records(source.results.fits) if row["fit"] == FIT}
    quantities = [quantity for quantity in QUANTITIES if (quantity, "all") in fits]
    blocks: list[Block] = []
    if quantities:
        groups = list(dict.fromkeys(group for _, group in fits if not group.startswith("series=")))
        rows = [
            [
                "All" if group == "all" else subscripted(group_label(group)),
                *(_ratio(fits.get((quantity, group))) for quantity in quantities),
            ]
            for group in groups
        ]
        headings = [subscripted(f"{column_named(name).label}, with/against") for name in quantities]
        blocks += [Paragraph(_EXPLAINED), Table(["Series", *headings], rows), _figure(source, quantities[0])]
        blocks += [_by_series(source, quantity, fits) for quantity in quantities]
    return Section("grain", "With and against the grain", blocks)


def _ratio(fit: Row | None) -> str:
    if not fit:
        return MISSING
    return f"{fixed(fit['value'], 2)} [{fixed(fit['ci_low'], 2)}, {fixed(fit['ci_high'], 2)}]"


def _figure(source: Source, quantity: str) -> Block:
    means: dict[str, list[list[float]]] = {}
    for each in both_ways(source.results.specimens, quantity):
        pair = [float(each.against_grain.mean()), float(each.with_grain.mean())]
        means.setdefault(f"γ = {each.gamma_deg:g}°", []).append(pair)
    label = column_named(quantity).label
    return source.picture(
        "Loading with and against the grain",
        against,
        quantity,
        (f"{label} against the grain", f"{label} with the grain"),
        [Panel(title, "", {TEST: pairs}) for title, pairs in means.items()],
        caption="Each dot is a series, at the means of its two halves.",
    )


def _by_series(source: Source, quantity: str, fits: dict[tuple[str, str], Row]) -> Block:
    rows = [
        [
            each.series,
            *(
                text
                for half in (each.with_grain, each.against_grain)
                for text in (str(len(half)), number(half.mean()))
            ),
            _ratio(fits.get((quantity, f"series={each.series}"))),
        ]
        for each in both_ways(source.results.specimens, quantity)
    ]
    table = Table(["Series", "n with", "Mean with", "n against", "Mean against", "With/against"], rows)
    return Details(subscripted(f"{heading(column_named(quantity))} for each series"), [table])
