"""The stiffness by one method against another, and against the models."""

from pipeline.report.blocks import (
    Block,
    Heading,
    Paragraph,
    Section,
    Table,
    subscripted,
    without_empty_columns,
)
from pipeline.report.comparisons import STIFFNESS_MODELS, contests
from pipeline.report.figures.models import TEST, Panel, against
from pipeline.report.sections.models import RANKING_EXPLAINED, all_tests, comparison, missing_inputs
from pipeline.report.source import Source
from pipeline.report.text import number
from pipeline.stats.series import is_used

_K_SER = "k_ser_N_per_mm"
_EXPLAINED = "The models were made for pure withdrawal or pure shear, so combined load is judged apart."
_METHODS = {
    ("first_loading", "secant"): "First loading, secant",
    ("first_loading", "regression"): "First loading, regression",
    ("reloading", "secant"): "Reloading, secant",
    ("reloading", "regression"): "Reloading, regression",
    ("envelope", "secant"): "Envelope, secant",
    ("envelope", "regression"): "Envelope, regression",
}


def stiffness(source: Source) -> Section:
    blocks = _methods(source)
    found = contests(source, STIFFNESS_MODELS)
    if found:
        blocks.append(Paragraph(subscripted(f"{_EXPLAINED} {RANKING_EXPLAINED}")))
    for subject in dict.fromkeys(contest.subject for contest in found):
        first, *others = (contest for contest in found if contest.subject == subject)
        # The first figure has the address that the subject's figure was released under.
        blocks += comparison(source, first, figure_name=subject)
        for contest in others:
            blocks += comparison(source, contest)
        blocks += all_tests(source, [model for model in STIFFNESS_MODELS if model.subject == subject])
    return Section("stiffness", "Stiffness", blocks + missing_inputs(source, STIFFNESS_MODELS))


def _methods(source: Source) -> list[Block]:
    specimens, found = source.results.specimens, source.results.stiffness
    used = specimens[is_used(specimens, _K_SER)].set_index("specimen_id")
    found = found[(found.direction == "global") & found.specimen_id.isin(used.index) & (found.k_N_per_mm > 0)]
    if found.empty:
        return []
    values = (
        found.pivot(index="specimen_id", columns=["branch", "method"], values="k_N_per_mm")
        .reindex(used.index)
        .dropna(how="all")
    )
    methods = [method for method in _METHODS if method in values]
    k_ser = used[_K_SER].reindex(values.index)
    plots = []
    for method in methods[1:]:
        known = values[method].notna()
        pairs = [list(pair) for pair in zip(k_ser[known], values[method][known], strict=True)]
        note = f"Median ratio {(values[method] / k_ser).median():.2f}"
        plots.append(Panel(_METHODS[method], note, {TEST: pairs}))
    means = values[methods].groupby(used.series, sort=False).mean()
    table = Table(
        ["Series", *(f"{_METHODS[method]} [N/mm]" for method in methods)],
        [[str(name), *map(number, row)] for name, row in means.iterrows()],
    )
    caption = "Along the total slip, for the tests whose first-loading secant is used. The table has the series' means."
    blocks: list[Block] = [Heading("By branch and method")]
    if plots:
        labels = ("K_{ser}", "K")
        blocks.append(
            source.picture("Stiffness by each method", against, _K_SER, labels, plots, caption=caption)
        )
    return [*blocks, without_empty_columns(table)]
