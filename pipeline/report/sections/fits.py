"""What was fitted to the tests: the interaction's exponent, and rules over an angle."""

from pipeline.arrays import Row
from pipeline.report.blocks import Block, Details, Heading, Paragraph, Section, Table, subscripted
from pipeline.report.comparisons import Exponent, FittedGroup, FittedRules, exponents, fitted_rules
from pipeline.report.figures.fits import InteractionPanel, RulePanel, angle_rules, interaction_diagrams
from pipeline.report.source import Source
from pipeline.report.text import MISSING, column_named, fixed, literal, number
from pipeline.stats.angle_fits import RULES
from pipeline.stats.exponent import BY_EPSILON, POOLED

_INTERACTION = (
    "The curves are (F cos γ / R_ax)ⁿ + (F sin γ / R_lat)ⁿ = 1, where R_ax and R_lat are the capacities in withdrawal "
    "and in shear. The exponent is fitted by least squares on ln(test/model), apart for each length, diameter, "
    "timber and fastener, and for end grain. Its 95 % interval resamples the tests, and leaves out the uncertainty "
    "of R_ax and R_lat. A dash stands for a value outside 0.3 to 20."
)
_PARAMETERS = {
    "r_ax": "R_{ax}",
    "r_lat": "R_{lat}",
    "f_0": "f_{0}",
    "f_90": "f_{90}",
    "f_v": "f_{v}",
    "k": "K",
}


def interaction(source: Source) -> Section:
    pooled = exponents(source, POOLED)
    if not pooled:
        return Section("interaction", "Interaction", [])
    rows = [
        [
            subscripted(_title(each)),
            str(each.fit["n"]),
            *(fixed(each.fit[name], 2) for name in ("value", "ci_low", "ci_high")),
        ]
        for each in pooled
    ]
    blocks: list[Block] = [
        Paragraph(subscripted(_INTERACTION)),
        source.picture("Interaction diagrams", interaction_diagrams, [_diagram(each) for each in pooled]),
        Table(["Group", "Tests", "Exponent n", "95 % interval from", "to"], rows),
    ]
    return Section("interaction", "Interaction", blocks + _by_epsilon(source, len(pooled)))


def _title(exponent: Exponent) -> str:
    if exponent.epsilon_deg is None:
        return exponent.title
    if exponent.epsilon_deg == 0:
        return f"{exponent.title}, end grain"
    return f"{exponent.title}, ε = {exponent.epsilon_deg:g}°"


def _diagram(exponent: Exponent) -> InteractionPanel:
    tests = exponent.tests
    shares = zip(tests.gamma_deg, tests.f_N / tests.r_lat_N, tests.f_N / tests.r_ax_N, strict=True)
    return InteractionPanel(_title(exponent), exponent.fit["value"], [list(each) for each in shares])


def _by_epsilon(source: Source, n_pooled: int) -> list[Block]:
    found = exponents(source, BY_EPSILON, by_epsilon=True)
    angles = sorted({each.epsilon_deg or 0 for each in found})
    if len(found) <= n_pooled and len([angle for angle in angles if angle > 0]) <= 1:
        return []
    cells: dict[str, dict[float | None, str]] = {}
    for each in found:
        low, high = fixed(each.fit["ci_low"], 2), fixed(each.fit["ci_high"], 2)
        text = f"{fixed(each.fit['value'], 2)} [{low}, {high}] ({each.fit['n']})"
        cells.setdefault(each.title, {})[each.epsilon_deg] = text
    rows = [
        [subscripted(title), *(own.get(angle, MISSING) for angle in angles)] for title, own in cells.items()
    ]
    panels = [_diagram(each) for each in sorted(found, key=lambda each: -(each.epsilon_deg or 0))]
    picture = source.picture("Interaction diagrams for each angle to the grain", interaction_diagrams, panels)
    return [
        Heading("For each angle to the grain"),
        Table(["n [95 % interval] (tests)", *(f"ε = {angle:g}°" for angle in angles)], rows),
        Details("The diagram of each", [picture]),
    ]


def angle_fits(source: Source) -> Section:
    blocks: list[Block] = []
    for fitted in fitted_rules(source):
        fit = fitted.settings
        picture = source.picture(
            f"Fit {fitted.place}: {fit.quantity} over {fit.angle}",
            angle_rules,
            (fit.angle, fit.quantity),
            "Test" if fit.on == "tests" else "Series mean",
            fit.rules,
            [_rule_panel(group, named=bool(fit.by)) for group in fitted.groups],
        )
        unit = column_named(fit.quantity).unit or "the unit of the quantity"
        explained = (
            f"Capacities, strengths and the root-mean-square error (RMSE) are in {unit}, with 95 % intervals in "
            "brackets where the fit gives them."
        )
        blocks += [Heading(subscripted(fitted.title)), picture, Paragraph(explained), *_tables(fitted)]
    return Section("fits", "Fits over an angle", blocks)


def _rule_panel(group: FittedGroup, *, named: bool) -> RulePanel:
    pairs, is_bound = group.points[["angle", "value"]], group.points.lower_bound.eq(True)
    parameters = {
        rule: [rows[name]["value"] for name in RULES[rule].parameters] for rule, rows in group.rules.items()
    }
    title = literal(group.name) if named else ""
    return RulePanel(
        title, pairs[~is_bound].to_numpy().tolist(), pairs[is_bound].to_numpy().tolist(), parameters
    )


def _tables(fitted: FittedRules) -> list[Block]:
    rules = fitted.settings.rules
    errors = [
        [group.name, str(len(group.points)), *(_estimate(group, rule, "rmse") for rule in rules)]
        for group in fitted.groups
    ]
    blocks: list[Block] = [
        Table(["Group", "Points", *(f"RMSE, {RULES[rule].title}" for rule in rules)], errors)
    ]
    for rule in rules:
        names = RULES[rule].parameters
        table = Table(
            ["Group", *(subscripted(_PARAMETERS.get(name, name)) for name in names)],
            [[group.name, *(_estimate(group, rule, name) for name in names)] for group in fitted.groups],
        )
        blocks.append(Details(f"Parameters: {RULES[rule].title}", [table]))
    return blocks


def _estimate(group: FittedGroup, rule: str, parameter: str) -> str:
    row: Row | None = group.rules.get(rule, {}).get(parameter)
    if not row:
        return MISSING
    if row["ci_low"] is None:
        return number(row["value"])
    return f"{number(row['value'])} [{number(row['ci_low'])}, {number(row['ci_high'])}]"
