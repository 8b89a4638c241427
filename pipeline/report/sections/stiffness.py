"""The stiffness by one method against another, and against the models."""

from pipeline.models.catalogue import MODELS
from pipeline.report.blocks import Block, Heading, Section, Table, without_empty_columns
from pipeline.report.figures.models import against
from pipeline.report.sections.models import comparisons
from pipeline.report.source import Source
from pipeline.report.text import number
from pipeline.stats.series import is_used

_K_SER = "k_ser_N_per_mm"
_METHODS = {
    ("first_loading", "secant"): "First loading, secant",
    ("first_loading", "regression"): "First loading, regression",
    ("reloading", "secant"): "Reloading, secant",
    ("reloading", "regression"): "Reloading, regression",
    ("envelope", "secant"): "Envelope, secant",
    ("envelope", "regression"): "Envelope, regression",
}


def stiffness(source: Source) -> Section:
    blocks, _ = comparisons(source, [model for model in MODELS if model.quantity.startswith("k_")])
    return Section("stiffness", "Stiffness", _methods(source) + blocks)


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
        pairs = list(zip(k_ser[known].tolist(), values[method][known].tolist(), strict=True))
        plots.append(
            {
                "title": _METHODS[method],
                "note": f"Median ratio {(values[method] / k_ser).median():.2f}",
                "line": None,
                "points": {"Test": pairs},
            }
        )
    means = values[methods].groupby(used.series, sort=False).mean()
    table = Table(
        ["Series", *(f"{_METHODS[method]} [N/mm]" for method in methods)],
        [[str(name), *map(number, row)] for name, row in means.iterrows()],
    )
    caption = "Along the total slip, for the tests whose first-loading secant is used. The table has the series' means."
    pictures = (
        [
            source.picture(
                "Stiffness by each method", against, _K_SER, ("K_{ser}", "K"), plots, caption=caption
            )
        ]
        if plots
        else []
    )
    return [Heading("By branch and method"), *pictures, without_empty_columns(table)]
