"""What the fits say: the interaction's exponent, the grain's direction, and the rules over an angle."""

import math
from collections import Counter

import numpy as np

from pipeline.arrays import Row
from pipeline.report.comparisons import Exponent, FittedGroup, FittedRules, exponents, fitted_rules
from pipeline.report.findings.finding import Finding
from pipeline.report.findings.wording import FEW_TESTS, agreeing, relative_to
from pipeline.report.source import Source
from pipeline.report.text import column_named, counted, fixed, group_label, listed, literal
from pipeline.results.parquet import records
from pipeline.stats import grain_direction
from pipeline.stats.angle_fits import RULES
from pipeline.stats.exponent import GREATEST_EXPONENT, LEAST_EXPONENT, POOLED

_MAX_LISTED = 6
_QUADRATIC = 2
_STANDARD_ERRORS = 3
_FEW_SPARE_POINTS = 3
"""With fewer points than this beyond its parameters, a rule's error says little."""


def exponent_findings(source: Source) -> list[Finding]:
    found = exponents(source, POOLED)
    side_grain = [each for each in found if each.epsilon_deg is None]
    end_grain = [each for each in found if each.epsilon_deg == 0]
    return [
        Finding(
            "interaction",
            topic,
            " ".join(_exponents(groups)),
            is_detail=groups is end_grain and bool(side_grain),
        )
        for topic, groups in (("Interaction", side_grain), ("Interaction in end grain", end_grain))
        if groups
    ]


def _where(groups: list[Exponent], among: list[Exponent]) -> str:
    if len(groups) == len(among):
        return "" if len(among) == 1 else " in every group"
    if len(groups) > _MAX_LISTED:
        return f" in {len(groups)} of {len(among)} groups"
    return f" for {_joined([each.title for each in groups])}"


def _joined(parts: list[str]) -> str:
    """Parts that hold commas themselves need a stronger mark between them."""
    return "; ".join(parts) if any("," in part for part in parts) else listed(parts)


def _exponents(groups: list[Exponent]) -> list[str]:
    fitted = [each for each in groups if each.fit["value"]]
    sentences = []
    if len(fitted) > _MAX_LISTED:
        low, high = (pick(fitted, key=lambda each: each.fit["value"]) for pick in (min, max))
        sentences.append(
            f"The fitted exponent, with its 95 % interval, runs from {_value(low)} to {_value(high)}."
        )
    elif fitted:
        sentences.append(
            f"The fitted exponent, with its 95 % interval, is {_joined([_value(each) for each in fitted])}."
        )
    if fitted:
        sentences.append("An interval takes R_{ax} and R_{lat} as exact.")
    if unfitted := [each for each in groups if not each.fit["value"]]:
        sentences.append(
            f"No exponent from {LEAST_EXPONENT} to {GREATEST_EXPONENT} fits{_where(unfitted, groups)}."
        )
    if below := [each for each in fitted if (each.fit["ci_high"] or math.inf) < _QUADRATIC]:
        sentences.append(f"The quadratic interaction overestimates the mean capacity{_where(below, groups)}.")
    if beyond := [each for each in fitted if _lies_beyond_any_curve(each)]:
        sentences.append(
            f"At some angle one part of the force clearly exceeds R_{{ax}} or R_{{lat}}{_where(beyond, groups)}, "
            "which no exponent describes."
        )
    if few := [each for each in fitted if each.fit["n"] < FEW_TESTS]:
        sentences.append(f"It rests on fewer than ten tests{_where(few, groups)}, and is only a rough guide.")
    if scaled := [each for each in fitted if each.r_ax_is_scaled]:
        sentences.append(
            f"R_{{ax}} is scaled from withdrawal tests of another length{_where(scaled, groups)}."
        )
    if modelled := [each for each in fitted if (each.tests.r_ax_source == "ec5_mean").any()]:
        sentences.append(
            f"R_{{ax}} comes from a model{_where(modelled, groups)}, whose error the exponent takes up."
        )
    return sentences


def _lies_beyond_any_curve(exponent: Exponent) -> bool:
    tests = exponent.tests
    gamma = np.radians(tests.gamma_deg)
    shares = (tests.f_N * np.cos(gamma) / tests.r_ax_N, tests.f_N * np.sin(gamma) / tests.r_lat_N)
    for share in shares:
        by_angle = share.groupby(tests.gamma_deg).agg(["mean", "sem"])
        if (by_angle["mean"] - _STANDARD_ERRORS * by_angle["sem"] > 1).any():
            return True
    return False


def _value(exponent: Exponent) -> str:
    fit = exponent.fit
    low = fixed(fit["ci_low"] or LEAST_EXPONENT, 2)
    high = fixed(fit["ci_high"], 2) if fit["ci_high"] else f"over {GREATEST_EXPONENT}"
    return f"{fit['value']:.2f} ({low} to {high}) for {exponent.title}"


def grain_findings(source: Source) -> list[Finding]:
    rows = [row for row in records(source.results.fits) if row["fit"] == grain_direction.FIT]
    overall = next((row for row in rows if row["group"] == "all"), None)
    if not overall:
        return []
    label = column_named(overall["quantity"]).label
    interval = f"95 % interval {overall['ci_low']:.3f} to {overall['ci_high']:.3f}"
    numbers = f"ratio {overall['value']:.3f}, {interval}, {counted(overall['n'], 'test')}"
    if _differs(overall):
        compared = relative_to(overall["value"], "that against it")
        text = f"Within a series, {label} with the grain lies {compared} ({numbers})."
    else:
        text = f"Over all series, {label} with the grain does not differ clearly from that against it ({numbers})."
    by_angle = [
        row for row in rows if row["quantity"] == overall["quantity"] and row["group"].startswith("gamma")
    ]
    clear = [f"{group_label(row['group'])} ({row['value']:.2f})" for row in by_angle if _differs(row)]
    if len(by_angle) > 1 and 0 < len(clear) < len(by_angle):
        verb = agreeing(len(clear), "shows", "show")
        text += f" Of the single angles, only {listed(clear)} {verb} a clear difference."
    return [Finding("grain", "With and against the grain", text, is_detail=True)]


def _differs(ratio: Row) -> bool:
    return not ratio["ci_low"] <= 1 <= ratio["ci_high"]


def angle_findings(source: Source) -> list[Finding]:
    found = []
    for fitted in fitted_rules(source):
        if sentences := _closest_rules(fitted):
            found.append(Finding("fits", fitted.title, " ".join(sentences)))
    return found


def _spare_points(group: FittedGroup, rule: str) -> int:
    return len(group.points) - len(RULES[rule].parameters)


def _closest_rules(fitted: FittedRules) -> list[str]:
    """By the residual variance, which takes from a rule the advantage of its further parameters."""
    closest: Counter[str] = Counter()
    for group in fitted.groups:
        variances = {
            rule: rows["sse"]["value"] / _spare_points(group, rule)
            for rule, rows in group.rules.items()
            if _spare_points(group, rule) > 0
        }
        if len(variances) > 1:
            closest[min(variances, key=variances.__getitem__)] += 1
    if not closest:
        return []
    winners = [f"“{RULES[rule].title}”" for rule, _ in closest.most_common()]
    if len(fitted.groups) > 1:
        winners = [
            f"{name} in {count}" for name, (_, count) in zip(winners, closest.most_common(), strict=True)
        ]
        winners[0] += f" of {closest.total()} groups"
    sentences = [f"Allowing for their numbers of parameters, the closest rule is {listed(winners)}."]
    if any(RULES[rule].linearised and rule != "line" for rule in fitted.settings.rules):
        sentences.append("The linearised fits minimise another error, and so are at a disadvantage.")
    thin = [
        group
        for group in fitted.groups
        if any(_spare_points(group, rule) < _FEW_SPARE_POINTS for rule in group.rules)
    ]
    if thin:
        most = max(len(group.points) for group in thin)
        which = "each fit" if len(thin) == len(fitted.groups) else f"{len(thin)} of the groups"
        sentences.append(
            f"With at most {counted(most, 'point')} in {which}, that is too little to choose a rule by."
        )
    if bounded := [
        f"“{literal(group.name)}”" for group in fitted.groups if group.points.lower_bound.eq(True).any()
    ]:
        sentences.append(
            f"For {listed(bounded)}, a mean that is only a lower bound is fitted as if it were exact."
        )
    return sentences
