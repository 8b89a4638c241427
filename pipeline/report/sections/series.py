"""Each series' statistics and box plots."""

import numpy as np
import pandas as pd

from pipeline.arrays import Row
from pipeline.report.blocks import (
    Block,
    Details,
    Heading,
    Paragraph,
    Section,
    Table,
    subscripted,
    without_empty_columns,
)
from pipeline.report.figures.series import box_plots
from pipeline.report.source import Kind, Source
from pipeline.report.text import (
    column_named,
    counted,
    heading,
    number,
    percent,
)
from pipeline.report.values import outlying_quantities
from pipeline.results.parquet import records
from pipeline.stats.series import is_eligible, is_used

_RULES = {
    "en14358": "after EN 14358 (lognormal, 75 % confidence)",
    "din1052_draft": "after the 2000 draft of DIN 1052, with a CoV of at least 10 %",
    "student": "the 5 % fractile by Student's distribution",
    "rank": "the 5 % value by rank",
}
_EXPLAINED = "Boxes span the quartiles of the values used, and whiskers their least and greatest."


def statistics_table(first: list[str], rows: list[tuple[list[str], Row]]) -> Table:
    """A table of rows of `series` or `fastener_series`, each after its own first cells."""
    headings = [
        *first,
        "n",
        "Left out",
        "Mean",
        "Median",
        "s",
        "CoV [%]",
        "Min",
        "Max",
        "5 % quantile",
        "Characteristic",
    ]
    cells = [
        [
            *start,
            str(row["n"]),
            str(row["n_left_out"] or ""),
            "≥ " * bool(row["lower_bound"]) + number(row["mean"], row["quantity"]),
            *(number(row[name], row["quantity"]) for name in ("median", "std")),
            percent(row["cov"]),
            *(number(row[name], row["quantity"]) for name in ("min", "max", "q05", "characteristic")),
        ]
        for start, row in rows
    ]
    return without_empty_columns(Table(headings, cells))


def statistics(source: Source) -> Section:
    blocks: list[Block] = []
    rows = records(source.results.series)
    # A series of mixed kinds is shown once, with the kind of its first test.
    home = {test["series"]: test["kind"] or "" for test in reversed(source.specimens)}
    for kind in source.kinds:
        own = [row for row in rows if home[row["series"]] == kind.name]
        quantities = sorted(
            dict.fromkeys(row["quantity"] for row in own), key=lambda name: name != kind.capacity
        )
        blocks += [Heading(kind.title)] * bool(own and len(source.kinds) > 1)
        for quantity in quantities:
            of_quantity = [row for row in own if row["quantity"] == quantity]
            unit = column_named(quantity).unit
            title = subscripted(kind.label(quantity) + f" [{unit}]" * bool(unit))
            picture = source.picture(
                f"{kind.title}: box plots of {quantity}",
                box_plots,
                quantity,
                kind.label(quantity),
                _boxes(source.results.specimens, kind, of_quantity),
                caption=_EXPLAINED,
            )
            table = _table(kind, of_quantity)
            if quantity == quantities[0]:
                blocks += [
                    Paragraph(title, "lead"),
                    picture,
                    table
                    if len(table.rows) <= 60
                    else Details(f"The table of {len(table.rows)} series", [table]),
                ]
            else:
                blocks.append(Details(title, [picture, table]))
    return Section("series", "Series statistics", [Paragraph(_method(source)), *blocks] if blocks else [])


def _method(source: Source) -> str:
    rules = source.settings["evaluation"]
    outliers = sum(bool(outlying_quantities(test)) for test in source.specimens)
    sentences = ["No test is removed as an outlier."]
    if rules["outlier_rule"] != "none":
        scale = " of the logarithms" * (rules["outlier_rule"] == "lognormal")
        sentences = [
            f"A value more than 1.5 interquartile ranges{scale} beyond its series' quartiles is an "
            "outlier and is left out, and so is every value of a test with an outlying density. Of "
            f"{counted(len(source.specimens), 'test')}, {outliers} "
            f"{'has' if outliers == 1 else 'have'} an outlier in some quantity."
        ]
    if rule := _RULES.get(rules["characteristic_rule"]):
        sentences.append(
            f"The characteristic value is {rule}{', with the outliers included' * (rules['outlier_rule'] != 'none')}."
        )
    if any(own.get("evaluation", rules) != rules for own in source.settings["series"].values()):
        sentences.append("Single series may have rules of their own, which the settings below list.")
    if not all(test["series_declared"] for test in source.specimens):
        sentences.append(
            "Logs that were given no series need not belong together, so they have neither outliers "
            "nor a characteristic value."
        )
    return " ".join(sentences)


def _table(kind: Kind, rows: list[Row]) -> Table:
    measures = list(dict.fromkeys(column for each in kind.geometry.values() for column in each))
    cells = [
        (
            [
                row["series"],
                *(number(kind.geometry[row["series"]].get(column), column) for column in measures),
            ],
            row,
        )
        for row in rows
    ]
    return statistics_table(
        ["Series", *(subscripted(heading(column_named(column))) for column in measures)], cells
    )


def _boxes(specimens: pd.DataFrame, kind: Kind, rows: list[Row]) -> list[Row]:
    quantity = rows[0]["quantity"]
    values, members = specimens[quantity].to_numpy(dtype=float), specimens.groupby("series").indices
    masks = {
        bounds: (
            is_used(specimens, quantity, with_lower_bounds=bounds),
            is_eligible(specimens, quantity, with_lower_bounds=bounds),
        )
        for bounds in (False, True)
    }
    boxes = []
    for row in rows:
        own, (used, eligible) = members[row["series"]], masks[bool(row["lower_bound"])]
        groups = {
            "used": used[own],
            "outliers": eligible[own] & ~used[own],
            "left_out": ~eligible[own] & np.isfinite(values[own]),
        }
        marks = {name: [row[name]] * (row[name] is not None) for name in ("mean", "q05", "characteristic")}
        boxes.append(
            {
                "label": kind.series_label(row["series"]),
                **marks,
                **{name: values[own][mask].tolist() for name, mask in groups.items()},
            }
        )
    return boxes
