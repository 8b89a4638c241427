"""The comparisons and fits of a campaign, as both the findings and the sections need them."""

import re
from dataclasses import dataclass

import pandas as pd

from pipeline.arrays import Row
from pipeline.inputs import as_text
from pipeline.models.catalogue import MODELS, WITH_EACH_YIELD_MOMENT, YIELD_MOMENT_MODELS, with_yield_moment
from pipeline.models.conditions import YIELD_MOMENTS
from pipeline.models.model import Model
from pipeline.report.source import Source, stated
from pipeline.report.text import column_named, literal
from pipeline.results.parquet import records
from pipeline.settings import AngleFit
from pipeline.stats import ranking
from pipeline.stats.angle_fits import fit_points
from pipeline.stats.exponent import exponent_groups
from pipeline.stats.failure_modes import mode_counts
from pipeline.stats.quantities import is_stiffness
from pipeline.stats.setups import setups

CAPACITY_MODELS = [model for model in MODELS if not is_stiffness(model.quantity)]
STIFFNESS_MODELS = [model for model in MODELS if is_stiffness(model.quantity)]
_LOADS = {
    ranking.WITHDRAWAL: "in withdrawal",
    ranking.SHEAR: "in shear",
    ranking.COMBINED: "under combined load",
    ranking.UNKNOWN: "at an unknown angle",
}
_EXPONENT_KEYS = ("d_mm", "wood_type", "product")


def contests(source: Source, models: list[Model]) -> list[ranking.Contest]:
    return ranking.contests(source.results.predictions, source.results.specimens, models)


def contest_title(contest: ranking.Contest) -> str:
    return f"{contest.subject} {_LOADS[contest.load]}" if contest.load else contest.subject


def setup_text(column: str, value: str | float) -> str:
    """Such as `γ = 30°`, `fastener 8x120` or `ring-porous`."""
    if not isinstance(value, str):
        return (
            stated(column, value) if column_named(column).unit else f"{as_text(value)} {_noun(column, value)}"
        )
    if column == "fastener":
        return f"fastener {literal(value)}"
    return re.sub("^clt-", "CLT ", value.replace("_", "-"))


def _noun(column: str, count: float) -> str:
    plural = column_named(column).label.lower()
    return plural.removesuffix("s") if count == 1 else plural


def by_yield_moment(source: Source) -> list[tuple[Model, dict[str, ranking.Entry]]]:
    """Each lateral model, and how it does with each variant of M_y."""
    entries = {
        entry.model.name: entry
        for contest in contests(source, list(YIELD_MOMENT_MODELS))
        for entry in contest.entries
        if entry.result.n
    }
    found = []
    for model in WITH_EACH_YIELD_MOMENT:
        names = {variant: with_yield_moment(model, variant).name for variant in YIELD_MOMENTS}
        variants = {variant: entries[name] for variant, name in names.items() if name in entries}
        if variants:
            found.append((model, variants))
    return found


def failure_modes(source: Source) -> list[tuple[Model, pd.DataFrame]]:
    """For the models of the mean that calculate a mode, the counts of observed against calculated."""
    found = []
    for model in MODELS:
        if model.name.startswith("johansen") and not model.mode_column:
            counts = mode_counts(source.results.predictions, source.results.specimens, model.name)
            if counts.to_numpy().any():
                found.append((model, counts))
    return found


@dataclass(frozen=True)
class Exponent:
    title: str
    """The length, and whatever else the campaign's groups differ in, but for ε."""
    epsilon_deg: float | None
    """None where it pools the angles above 0."""
    fit: Row
    tests: pd.DataFrame
    r_ax_is_scaled: bool
    """From withdrawal tests none of which has its length."""


def exponents(source: Source, fit_name: str, *, by_epsilon: bool = False) -> list[Exponent]:
    rows = {row["group"]: row for row in records(source.results.fits) if row["fit"] == fit_name}
    if not rows:
        return []
    groups = [
        group
        for group in exponent_groups(source.results.specimens)
        if group.fit == fit_name and group.name in rows
    ]
    every_setup = setups(source.results.specimens)
    lengths_mm = every_setup.l_e_mm.groupby(source.results.specimens.series).median()
    setup = every_setup.loc[[group.tests.index[0] for group in groups]]
    differing = [column for column in _EXPONENT_KEYS if setup[column].nunique() > 1]
    found = []
    for group, own in zip(groups, records(setup), strict=True):
        columns = ["l_e_mm", *differing]
        if "fastener=" in group.name and own["fastener"]:
            columns.append("fastener")
        title = ", ".join(setup_text(column, own[column]) for column in columns)
        epsilon_deg = own["epsilon_deg"] if by_epsilon or own["epsilon_deg"] == 0 else None
        from_tests = group.tests.r_ax_series[group.tests.r_ax_source == "withdrawal tests"]
        pulled_mm = {lengths_mm[name] for names in from_tests for name in names}
        is_scaled = bool(pulled_mm) and own["l_e_mm"] not in pulled_mm
        found.append(Exponent(title, epsilon_deg, rows[group.name], group.tests, is_scaled))
    return found


@dataclass(frozen=True)
class FittedGroup:
    name: str
    points: pd.DataFrame
    rules: dict[str, dict[str, Row]]
    """For each rule that could be fitted, the rows of `fits` by parameter."""


@dataclass(frozen=True)
class FittedRules:
    """One [[fits]] block."""

    place: int
    settings: AngleFit
    groups: list[FittedGroup]

    @property
    def title(self) -> str:
        return f"{column_named(self.settings.quantity).label} over {column_named(self.settings.angle).label}"


def fitted_rules(source: Source) -> list[FittedRules]:
    rows = [row for row in records(source.results.fits) if row["value"] is not None]
    found = []
    for place, given in enumerate(source.settings.get("fits", []), 1):
        fit = AngleFit(**given)
        points = fit_points(source.results.specimens, source.results.series, fit)
        groups = {name: FittedGroup(name, each, {}) for name, each in points.items()}
        for row in rows:
            if row["quantity"] == fit.quantity and row["fit"] in fit.rules and row["group"] in groups:
                groups[row["group"]].rules.setdefault(row["fit"], {})[row["parameter"]] = row
        if groups:
            found.append(FittedRules(place, fit, list(groups.values())))
    return found
