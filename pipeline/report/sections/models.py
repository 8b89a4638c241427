"""Which model predicts the tests, how well, and where it fails."""

import math
from collections import Counter, defaultdict

import pandas as pd

from pipeline.arrays import Row
from pipeline.models.catalogue import MODELS
from pipeline.models.model import Model
from pipeline.report.blocks import (
    Block,
    Details,
    Heading,
    Paragraph,
    Section,
    Table,
    joined,
    subscripted,
    tagged,
    without_empty_columns,
)
from pipeline.report.figures.models import against
from pipeline.report.source import Source
from pipeline.report.text import MISSING, column_named, counted, fixed, group_label, percent
from pipeline.results.parquet import records

_MIN_GROUP = 5
_EXPLAINED = (
    "b is the factor on a model that fits the tests best, and V_δ the scatter that remains (EN 1990, Annex D). "
    "Models of the mean are ranked by √(ln²b + V_{δ}²), which counts bias and scatter alike. A characteristic model "
    "should have about 5 % of the tests below it. Tests outside a model's range are included."
)


def capacity_models(source: Source) -> Section:
    blocks, findings = comparisons(source, [model for model in MODELS if not model.quantity.startswith("k_")])
    return Section(
        "models",
        "Tests against models",
        [Paragraph(subscripted(_EXPLAINED))] * bool(findings) + blocks,
    )


def comparisons(source: Source, models: list[Model]) -> tuple[list[Block], list[str]]:
    """For each subject a ranking, a figure and the groups; then what other models lack."""
    fits: dict[str, dict[str, Row]] = defaultdict(dict)
    for row in records(source.results.model_fit):
        fits[row["model"]][row["group"]] = row
    predictions = dict(iter(source.results.predictions.dropna(subset=["observed"]).groupby("model")))
    subjects = defaultdict(list)
    for model in sorted(
        (model for model in models if model.name in fits),
        key=lambda model: (model.level != "mean", _error(fits[model.name]["all"])),
    ):
        subjects[model.subject].append(model)
    blocks: list[Block] = []
    findings = []
    for subject in (
        subject for subject in dict.fromkeys(model.subject for model in models) if subject in subjects
    ):
        ranked, label = subjects[subject], column_named(subjects[subject][0].quantity).label
        plots = [_plot(model, predictions[model.name], fits[model.name]["all"]) for model in ranked]
        blocks += [Heading(subject), _ranking(ranked, fits, predictions)]
        if not all(model.checked for model in ranked):
            blocks.append(
                Paragraph(
                    "Not checked against printed numbers: the source gives the formulas, but no "
                    "values to test them with.",
                    "warning",
                )
            )
        blocks.append(
            source.picture(
                f"{subject}: tests against models",
                against,
                ranked[0].quantity,
                (f"Model {label}", f"Test {label}"),
                plots,
            )
        )
        blocks += _by_group(ranked, fits)
        findings.append(_finding(subject, ranked, fits))
    return blocks + _missing(source, models), findings


def _error(fit: Row) -> float:
    return math.hypot(math.log(fit["b"]), fit["v_delta"] or 0)


def _ranking(
    ranked: list[Model], fits: dict[str, dict[str, Row]], predictions: dict[str, pd.DataFrame]
) -> Table:
    rows = []
    for rank, model in enumerate(ranked, 1):
        fit, tests = fits[model.name]["all"], predictions[model.name]
        names = [
            str(rank) if model.level == "mean" else "char.",
            tagged("code", model.name),
            subscripted(model.source),
        ]
        numbers = [fixed(fit[name], 3) for name in ("b", "v_delta", "r2", "mean_ratio")]
        rows.append(
            [
                *names,
                str(fit["n"]),
                str((tests.used & ~tests.in_range).sum() or ""),
                *numbers,
                percent(fit["share_below"]),
            ]
        )
    headings = [
        "Rank",
        "Model",
        "Source",
        "n",
        "Outside range",
        "b",
        subscripted("V_δ"),
        "R²",
        "Mean test/model",
        "Tests below [%]",
    ]
    return without_empty_columns(Table(headings, rows, (0, 1, 2)))


def _plot(model: Model, tests: pd.DataFrame, fit: Row) -> Row:
    kinds = {
        "Left out": ~tests.used,
        "Test": tests.used & tests.in_range,
        "Outside the model's range": tests.used & ~tests.in_range,
    }
    return {
        "title": model.name,
        "note": f"R² = {fixed(fit['r2'], 3)}\nb = {fixed(fit['b'], 3)}\nV_{{δ}} = {fixed(fit['v_delta'], 3)}",
        "line": None if fit["slope"] is None else (fit["slope"], fit["intercept"]),
        "points": {
            kind: tests[["predicted", "observed"]][mask].to_numpy().tolist() for kind, mask in kinds.items()
        },
    }


def _by_group(ranked: list[Model], fits: dict[str, dict[str, Row]]) -> list[Block]:
    groups = list(dict.fromkeys(group for model in ranked for group in fits[model.name] if group != "all"))
    levels = Counter(group.partition("=")[0] for group in groups)
    rows = [
        [
            subscripted(group_label(group)),
            *(
                f"{fixed(fit['b'], 2)} / {fixed(fit['v_delta'], 2)} ({fit['n']})"
                if (fit := fits[model.name].get(group))
                else MISSING
                for model in ranked
            ),
        ]
        for group in groups
        if levels[group.partition("=")[0]] > 1
    ]
    table = Table(["Group", *(tagged("code", model.name) for model in ranked)], rows)
    return [Details(subscripted("By group: b / V_δ (n)"), [table])] * bool(rows)


def _finding(subject: str, ranked: list[Model], fits: dict[str, dict[str, Row]]) -> str:
    parts: list[str] = [f"{subject}:"]
    best, groups = ranked[0], fits[ranked[0].name]
    if best.level == "mean":
        fit, rivals = groups["all"], sum(model.level == "mean" for model in ranked)
        verdict = (
            f"fits best of {rivals} models"
            if rivals > 1
            else "gives"
            if best.checked
            else "is not checked against printed numbers, and gives"
        )
        values = f"b = {fixed(fit['b'], 2)} and V_δ = {fixed(fit['v_delta'], 2)}"
        parts += [
            tagged("code", best.name),
            subscripted(f"{verdict}{', with' * (rivals > 1)} {values} over {counted(fit['n'], 'test')}."),
        ]
        large = [row for row in groups.values() if _MIN_GROUP <= row["n"] < fit["n"]]
        worst = max(large, key=lambda row: abs(math.log(row["b"])), default=None)
        if worst and abs(math.log(worst["b"])) > abs(math.log(fit["b"])) + 0.1:
            parts.append(
                subscripted(
                    f"It is furthest off at {group_label(worst['group'])} (b = {fixed(worst['b'], 2)})."
                )
            )
    characteristic = [fits[model.name]["all"] for model in ranked if model.level != "mean"]
    shares = [
        f"{fit['n_below']} of {fit['n']} below " + tagged("code", fit["model"])
        for fit in characteristic
        if fit["share_below"] > 0.05
    ]
    if shares:
        parts.append(
            "More than 5 % of the tests lie below a characteristic model: " + joined(shares, ", ") + "."
        )
    elif characteristic:
        parts.append("At most 5 % of the tests lie below any characteristic model.")
    return joined(parts, " ")


def _missing(source: Source, models: list[Model]) -> list[Block]:
    names = {model.name for model in models}
    counts = Counter(
        (row["model"], tuple(row["missing"]))
        for row in records(source.results.missing_inputs)
        if row["model"] in names
    )
    merged = defaultdict(list)
    for (model, missing), count in counts.items():
        merged[missing, count].append(tagged("code", model))
    rows = [
        [joined((tagged("code", name) for name in missing), ", "), joined(each, ", "), str(count)]
        for (missing, count), each in merged.items()
    ]
    hint = subscripted(
        "Add these columns to the specimen table, or the keys to the fastener's settings. R_ax and "
        "R_lat come from series at γ = 0° and 90°."
    )
    return [
        Details(
            "Models that lack an input",
            [Paragraph(hint), Table(["Missing", "Models", "Tests"], rows, (0, 1))],
        )
    ] * bool(rows)
