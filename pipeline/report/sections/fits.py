"""What was fitted to the tests: the interaction's exponent, and rules over an angle."""

from collections import defaultdict

from pipeline.arrays import Row
from pipeline.report.blocks import Block, Details, Heading, Paragraph, Section, Table, subscripted
from pipeline.report.figures.models import angle_rules, interaction_diagrams
from pipeline.report.source import Source
from pipeline.report.text import MISSING, column_named, fixed, group_label, number
from pipeline.results.parquet import records
from pipeline.settings import AngleFit
from pipeline.stats.angle_fits import RULES, fit_points
from pipeline.stats.exponent import exponent_groups

_INTERACTION = (
    "The curves are (F cos γ / R_ax)ⁿ + (F sin γ / R_lat)ⁿ = 1, where R_ax and R_lat are the capacities in withdrawal "
    "and in shear. The exponent is fitted by least squares on ln(test/model). Its interval resamples the tests, and "
    "leaves out the uncertainty of R_ax and R_lat."
)
_PARAMETERS = {
    "r_ax": "R_{ax}",
    "r_lat": "R_{lat}",
    "f_0": "f_{0}",
    "f_90": "f_{90}",
    "f_v": "f_{v}",
    "k": "K",
    "rmse": "RMSE",
}


def interaction(source: Source) -> Section:
    rows = [row for row in records(source.results.fits) if row["fit"] == "interaction_exponent"]
    if not rows:
        return Section("interaction", "Interaction", [])
    tests = {
        group.name: [
            [test["gamma_deg"], test["f_N"] / test["r_lat_N"], test["f_N"] / test["r_ax_N"]]
            for test in records(group.tests)
        ]
        for group in exponent_groups(source.results.specimens)
    }
    plots = [
        {"title": group_label(row["group"]), "exponent": row["value"], "tests": tests[row["group"]]}
        for row in rows
    ]
    cells = [
        [
            subscripted(group_label(row["group"])),
            str(row["n"]),
            *(fixed(row[name], 2) for name in ("value", "ci_low", "ci_high")),
        ]
        for row in rows
    ]
    table = Table(["Group", "Tests", "Exponent n", "95 % interval from", "to"], cells)
    return Section(
        "interaction",
        "Interaction",
        [
            Paragraph(subscripted(_INTERACTION)),
            source.picture("Interaction diagrams", interaction_diagrams, plots),
            table,
        ],
    )


def angle_fits(source: Source) -> Section:
    blocks: list[Block] = []
    rows = records(source.results.fits)
    for place, given in enumerate(source.settings.get("fits", []), 1):
        fit = AngleFit(**given)
        points = fit_points(source.results.specimens, source.results.series, fit)
        if not points:
            continue
        found: dict[tuple[str, str], dict[str, Row]] = defaultdict(dict)
        for row in (
            row
            for row in rows
            if row["quantity"] == fit.quantity and row["fit"] in fit.rules and row["value"] is not None
        ):
            found[row["group"], row["fit"]][row["parameter"]] = row
        plots = [
            {
                "title": group * bool(fit.by),
                **{
                    name: each[["angle", "value"]][each.lower_bound.eq(True) == bound].to_numpy().tolist()
                    for name, bound in (("points", False), ("lower_bounds", True))
                },
                "parameters": {
                    rule: [found[group, rule][name]["value"] for name in RULES[rule].parameters]
                    for rule in fit.rules
                    if found[group, rule]
                },
            }
            for group, each in points.items()
        ]
        subject = f"{column_named(fit.quantity).label} over {column_named(fit.angle).label}"
        points_are = "Test" if fit.on == "tests" else "Series mean"
        blocks += [
            Heading(subscripted(subject)),
            source.picture(
                f"Fit {place}: {fit.quantity} over {fit.angle}",
                angle_rules,
                (fit.angle, fit.quantity),
                points_are,
                fit.rules,
                plots,
            ),
        ]
        unit = column_named(fit.quantity).unit
        blocks.append(
            Paragraph(
                "Capacities, strengths and the root-mean-square error (RMSE) are in "
                f"{unit or 'the unit of the quantity'}, with 95 % intervals in brackets where the fit "
                "gives them."
            )
        )
        blocks += _tables(fit, list(points), found)
    return Section("fits", "Fits over an angle", blocks)


def _tables(fit: AngleFit, groups: list[str], found: dict[tuple[str, str], dict[str, Row]]) -> list[Block]:
    errors = [
        [group, *(number(found[group, rule].get("rmse", {}).get("value")) for rule in fit.rules)]
        for group in groups
    ]
    blocks: list[Block] = [Table(["Group", *(f"RMSE, {RULES[rule].title}" for rule in fit.rules)], errors)]
    for rule in fit.rules:
        names = RULES[rule].parameters
        table = Table(
            ["Group", *(subscripted(_PARAMETERS.get(name, name)) for name in names)],
            [[group, *(_estimate(found[group, rule].get(name)) for name in names)] for group in groups],
        )
        blocks.append(Details(f"Parameters: {RULES[rule].title}", [table]))
    return blocks


def _estimate(row: Row | None) -> str:
    if not row:
        return MISSING
    return number(row["value"]) + f" [{number(row['ci_low'])}, {number(row['ci_high'])}]" * (
        row["ci_low"] is not None
    )
