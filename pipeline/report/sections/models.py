"""Which model predicts the tests, how well, and where it fails."""

from collections import Counter, defaultdict

import numpy as np

from pipeline.arrays import Row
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
from pipeline.report.comparisons import CAPACITY_MODELS, contest_title, contests
from pipeline.report.figures.models import LEFT_OUT, OUTSIDE, TEST, Panel, against
from pipeline.report.sections.lateral import lateral_details
from pipeline.report.sections.references import reference_sources
from pipeline.report.source import Source
from pipeline.report.text import MISSING, column_named, fixed, group_label
from pipeline.results.parquet import records
from pipeline.stats.ranking import Contest, Entry
from pipeline.stats.regression import fit_trend

RANKING_EXPLAINED = (
    "Each model is judged by the tests in its own range. Models of the mean are ranked by their error, the root "
    "mean square of ln(test/model), which counts bias and scatter and weights every test alike. Test/model is the "
    "geometric mean. b is the least-squares factor on the model, which the strongest tests dominate, and V_δ the "
    "scatter that remains (after EN 1990, Annex D)."
)
_CHARACTERISTIC_EXPLAINED = (
    "A characteristic model takes ρ_k instead of each test's density, and may have about 5 % of the tests below "
    "it. Outliers count against it."
)
_UNCHECKED = (
    "Not checked against printed numbers: the source gives the formulas, but no values to test them with."
)
_MISSING_HINT = (
    "Add these columns to the specimen table, or the keys to the fastener's settings. R_lat comes from tests at "
    "γ = 90° with the same d, l_e, ε, α, wood type and product."
)


def capacity_models(source: Source) -> Section:
    found = contests(source, CAPACITY_MODELS)
    blocks: list[Block] = []
    if found:
        blocks.append(Paragraph(subscripted(RANKING_EXPLAINED)))
    if any(entry.model.level != "mean" for contest in found for entry in contest.entries):
        blocks.append(Paragraph(subscripted(_CHARACTERISTIC_EXPLAINED)))
    for contest in found:
        blocks += comparison(source, contest) + all_tests(source, [each.model for each in contest.entries])
        if contest.subject == "Lateral capacity":
            blocks += lateral_details(source)
    if any(contest.subject in ("Lateral capacity", "Combined load") for contest in found):
        blocks += reference_sources(source)
    return Section("models", "Tests against models", blocks + missing_inputs(source, CAPACITY_MODELS))


def comparison(source: Source, contest: Contest, figure_name: str = "") -> list[Block]:
    title, quantity = contest_title(contest), contest.entries[0].model.quantity
    label = column_named(quantity).label
    blocks: list[Block] = [Heading(title), _ranking(contest)]
    if not all(entry.model.checked for entry in contest.entries):
        blocks.append(Paragraph(_UNCHECKED, "warning"))
    panels = [panel(entry) for entry in contest.entries]
    labels = (f"Model {label}", f"Test {label}")
    description = f"{figure_name or title}: tests against models"
    return [*blocks, source.picture(description, against, quantity, labels, panels)]


def _ranking(contest: Contest) -> Table:
    rows = []
    for entry in contest.entries:
        model, result = entry.model, entry.result
        is_mean = model.level == "mean"
        rows.append(
            [
                str(result.rank or MISSING) if is_mean else "5\u00a0%\u00a0level",
                subscripted(model.title),
                str(result.n),
                str(result.n_outside or ""),
                fixed(result.rms_log, 3) if is_mean else "",
                *(fixed(value, 3) for value in (result.ratio, result.b, result.v_delta)),
                str(result.n_below) if result.n else MISSING,
            ]
        )
    names = ["Rank", "Model", "Tests in range", "Outside"]
    numbers = ["Error", "Test/model", "b", subscripted("V_δ"), "Tests below"]
    return without_empty_columns(Table(names + numbers, rows, (0, 1)))


def panel(entry: Entry) -> Panel:
    tests, result = entry.tests, entry.result
    kinds = {
        LEFT_OUT: ~tests.counts,
        OUTSIDE: tests.counts & ~tests.in_range,
        TEST: tests.counts & tests.in_range,
    }
    points = {
        kind: tests[["predicted", "observed"]][mask].to_numpy().tolist() for kind, mask in kinds.items()
    }
    if not result.n:
        return Panel(entry.model.title, "No test in range", points)
    if entry.model.level != "mean":
        return Panel(entry.model.title, f"{result.n_below} of {result.n} below", points)
    note = f"Error {fixed(result.rms_log, 3)}\nTest/model {fixed(result.ratio, 2)}"
    return Panel(entry.model.title, note, points, _regression(points[TEST]))


def _regression(pairs: list[list[float]]) -> tuple[float, float] | None:
    """None where the tests do not clearly rise with the model, since such a line would be chance."""
    predicted, observed = np.transpose(pairs)
    line = fit_trend(predicted, observed)
    if line is None or line.slope_interval[0] <= 0:
        return None
    return float(line.slope), float(line.intercept)


def all_tests(source: Source, models: list[Model]) -> list[Block]:
    """The regression and the groups, as publications give them: whatever a model's range is."""
    fits: dict[str, dict[str, Row]] = defaultdict(dict)
    for row in records(source.results.model_fit):
        fits[row["model"]][row["group"]] = row
    models = [model for model in models if model.name in fits]
    rows = []
    for model in models:
        fit = fits[model.name]["all"]
        numbers = [fixed(fit[name], 3) for name in ("r2", "slope", "b", "v_delta", "mean_ratio")]
        rows.append([subscripted(model.title), subscripted(model.source), str(fit["n"]), *numbers])
    if not rows:
        return []
    headings = ["Model", "Source", "n", "R²", "Slope", "b", subscripted("V_δ"), "Mean test/model"]
    blocks: list[Block] = [without_empty_columns(Table(headings, rows, (0, 1)))]
    groups = list(dict.fromkeys(group for model in models for group in fits[model.name] if group != "all"))
    levels = Counter(group.partition("=")[0] for group in groups)
    by_group = [
        [subscripted(group_label(group)), *(_group_cell(fits[model.name].get(group)) for model in models)]
        for group in groups
        if levels[group.partition("=")[0]] > 1
    ]
    if by_group:
        blocks.append(
            Table([subscripted("b / V_δ (n)"), *(subscripted(each.title) for each in models)], by_group)
        )
    return [Details(f"{models[0].subject}: all tests used, in range or not, and by group", blocks)]


def _group_cell(fit: Row | None) -> str:
    return f"{fixed(fit['b'], 2)} / {fixed(fit['v_delta'], 2)} ({fit['n']})" if fit else MISSING


def missing_inputs(source: Source, models: list[Model]) -> list[Block]:
    by_name = {model.name: model for model in models}
    counts = Counter(
        (row["model"], tuple(row["missing"]))
        for row in records(source.results.missing_inputs)
        if row["model"] in by_name
    )
    titles = defaultdict(list)
    for (name, missing), count in counts.items():
        titles[by_name[name].subject, missing, count].append(subscripted(by_name[name].title))
    rows = [
        [subject, joined(each, "; "), joined((tagged("code", name) for name in missing), ", "), str(count)]
        for (subject, missing, count), each in titles.items()
    ]
    if not rows:
        return []
    table = Table(["For", "Models", "Missing", "Tests"], rows, (0, 1, 2))
    hint = Paragraph(subscripted(_MISSING_HINT))
    return [Details("Models that lack an input", [hint, table], on_paper="left out")]
