"""From a campaign's tests to its tables: outliers and statistics first, and then the models."""

from collections import defaultdict
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa

from pipeline.arrays import Row
from pipeline.campaign.campaign import Campaign
from pipeline.campaign.discovery import SETTINGS_NAME
from pipeline.columns import Column
from pipeline.errors import SettingsError
from pipeline.evaluation.campaign_tests import CampaignTests
from pipeline.evaluation.result_rows import own_columns
from pipeline.evaluation.series_notices import cyclic_names, mixture_notices, protocol_notices
from pipeline.inputs import FASTENER_RESULTS, suggestion
from pipeline.models.catalogue import MODELS, YIELD_MOMENT_MODELS
from pipeline.models.conditions import YIELD_MOMENTS
from pipeline.results.parquet import records, to_table, typed_table
from pipeline.results.schema import TABLES, columns_of
from pipeline.results.schema.statistics import CYCLIC_QUANTITIES
from pipeline.settings import Evaluation
from pipeline.stats.angle_fits import angle_fits
from pipeline.stats.exponent import exponent_fits
from pipeline.stats.fitted import FittedParameter
from pipeline.stats.grain_direction import grain_direction_fits
from pipeline.stats.model_fit import ModelFit, model_fit
from pipeline.stats.predictions import MissingInputs, Prediction, predict
from pipeline.stats.quantities import DERIVED, worth_summarising
from pipeline.stats.ranking import ModelRank, model_ranking
from pipeline.stats.references import with_references
from pipeline.stats.series import SeriesStatistics, mark_outliers, outlier_column, series_statistics
from pipeline.stats.setups import mixtures

_FASTENER_QUANTITIES = [column.name for column in FASTENER_RESULTS]
_CYCLIC_QUANTITIES = [column.name for column in CYCLIC_QUANTITIES]


@dataclass(frozen=True)
class Summaries:
    """The tests with their outliers marked, and the statistics of each series and fastener."""

    tests: CampaignTests
    specimens: pd.DataFrame
    series: list[SeriesStatistics]
    fasteners: pd.DataFrame
    fastener_series: list[SeriesStatistics]
    notices: list[str]


@dataclass(frozen=True)
class Comparisons:
    specimens: pd.DataFrame
    """With the inputs that the models take from the campaign's other tests."""
    predictions: list[Prediction]
    missing_inputs: list[MissingInputs]
    model_fit: list[ModelFit]
    model_ranking: list[ModelRank]
    fits: list[FittedParameter]


def clean_and_summarise(tests: CampaignTests) -> Summaries:
    """Raises SettingsError where the settings name a column that does not exist."""
    campaign = tests.logs.campaign
    extra = _extra_columns(campaign)
    fastener_rules: dict[str, Evaluation] = defaultdict(lambda: campaign.settings.evaluation)
    fasteners = to_table("fasteners", tests.fasteners).to_pandas()
    fasteners = fasteners.assign(**mark_outliers(fasteners, "fastener", _FASTENER_QUANTITIES, fastener_rules))
    fastener_series = series_statistics(fasteners, "fastener", _FASTENER_QUANTITIES, fastener_rules)
    means = {(each.name, each.quantity): each.sample.mean for each in fastener_series}
    apart = cyclic_names(tests.specimens)
    rows = []
    for row in tests.specimens:
        values = _fastener_values(campaign, means, row.get("fastener"), tests.rules[row["series"]])
        if row["series"] in apart and row["loading_protocol"] == "cyclic":
            values["series"] = apart[row["series"]]
        rows.append(row | values)
    rules = _series_rules(tests)
    rules |= {new_name: rules[name] for name, new_name in apart.items()}
    specimens = to_table("specimens", rows, extra).to_pandas()
    mixed, quantities = mixtures(specimens), _quantities(campaign)
    asked_for = [*campaign.quantities, *(fit.quantity for fit in campaign.settings.fits)]
    summarised = worth_summarising(specimens, _CYCLIC_QUANTITIES, asked_for)
    marks = mark_outliers(summarised, "series", quantities, rules, mixed)
    series = series_statistics(summarised.assign(**marks), "series", quantities, rules)
    notices = protocol_notices(apart) + mixture_notices(mixed, rules)
    return Summaries(tests, specimens.assign(**marks), series, fasteners, fastener_series, notices)


def compare_with_models(summaries: Summaries) -> Comparisons:
    settings = summaries.tests.logs.campaign.settings
    specimens = with_references(summaries.specimens)
    predictions, missing_inputs = predict(specimens, MODELS)
    # These lack only what the models that they vary lack too.
    predictions += predict(specimens, YIELD_MOMENT_MODELS)[0]
    ranking = model_ranking(
        typed_table("predictions", predictions).to_pandas(), specimens, (*MODELS, *YIELD_MOMENT_MODELS)
    )
    fits = exponent_fits(specimens) + grain_direction_fits(specimens)
    for fit in settings.fits:
        fits += angle_fits(specimens, _series_table(summaries).to_pandas(), fit)
    by_group = model_fit(predictions, specimens, settings.model_groups)
    return Comparisons(specimens, predictions, missing_inputs, by_group, ranking, fits)


def result_tables(summaries: Summaries, comparisons: Comparisons) -> dict[str, pa.Table]:
    """Every table, as it is stored."""
    tests = summaries.tests
    tables = {
        "specimens": to_table(
            "specimens", records(comparisons.specimens), _extra_columns(tests.logs.campaign)
        ),
        "series": _series_table(summaries),
        "fasteners": to_table("fasteners", records(summaries.fasteners)),
        "fastener_series": to_table(
            "fastener_series", _statistics_rows("fastener", summaries.fastener_series)
        ),
        "predictions": typed_table("predictions", comparisons.predictions),
        "missing_inputs": typed_table("missing_inputs", comparisons.missing_inputs),
        "model_fit": typed_table("model_fit", comparisons.model_fit),
        "model_ranking": typed_table("model_ranking", comparisons.model_ranking),
        "fits": typed_table("fits", comparisons.fits),
        **tests.detail_tables(),
    }
    return {name: tables[name] if name in tables else to_table(name, []) for name in TABLES}


def _statistics_rows(name_column: str, statistics: list[SeriesStatistics]) -> list[Row]:
    return [{name_column: each.name, **vars(each), **vars(each.sample)} for each in statistics]


def _series_table(summaries: Summaries) -> pa.Table:
    by_series = summaries.specimens.groupby("series")
    protocols, corrected = by_series.loading_protocol.first().to_dict(), by_series.corrected.sum().to_dict()
    rows = [
        row | {"loading_protocol": protocols[row["series"]], "n_corrected": corrected[row["series"]]}
        for row in _statistics_rows("series", summaries.series)
    ]
    return to_table("series", rows)


def _quantities(campaign: Campaign) -> list[str]:
    """What is summarised. A lab's own column that it asks for stays so when we come to use the name too."""
    renamed = [
        name
        for written, name in own_columns(campaign).items()
        if written in campaign.quantities and campaign.table.extra_columns[written]
    ]
    return list(dict.fromkeys([*campaign.quantities, *renamed, *DERIVED, *_CYCLIC_QUANTITIES]))


def _extra_columns(campaign: Campaign) -> list[Column]:
    """The user's columns, and the outlier marks of their further quantities."""
    settings = campaign.settings
    extra = [
        Column(name, name, "", "number" if campaign.table.extra_columns[written] else "text")
        for written, name in own_columns(campaign).items()
    ]
    known = columns_of("specimens") | {column.name: column for column in extra}
    numeric = [name for name, column in known.items() if column.type == "number"]
    plain = [name for name, column in known.items() if column.type != "list"]
    named = {
        "extra_quantities": (campaign.quantities, numeric),
        "fits.quantity": ([fit.quantity for fit in settings.fits], _quantities(campaign)),
        "fits.by": ([name for fit in settings.fits for name in fit.by], plain),
        "model_groups": (settings.model_groups, plain),
    }
    for key, (names, allowed) in named.items():
        unknown = [name for name in names if name not in allowed]
        if unknown:
            name = unknown[0]
            raise SettingsError(
                f"{SETTINGS_NAME}: {key} names {name}, which is not a column that fits there. "
                f"{suggestion(name, allowed)}"
            )
    marks = dict.fromkeys(outlier_column(name) for name in _quantities(campaign))
    return extra + [Column(mark, mark, "", "flag") for mark in marks if mark not in known]


def _series_rules(tests: CampaignTests) -> dict[str, Evaluation]:
    """Loose logs need not belong together, so none of them is an outlier and they have no 5 % value."""
    loose = {row["series"] for row in tests.specimens if not row["series_declared"]}
    none = {"outlier_rule": "none", "characteristic_rule": "none"}
    return {
        name: rule.model_copy(update=none) if name in loose else rule for name, rule in tests.rules.items()
    }


def _fastener_values(
    campaign: Campaign, means: dict[tuple[str, str], float | None], name: str | None, rule: Evaluation
) -> Row:
    """F_tens and M_y from the fastener's own tests, else from its settings."""
    if name not in campaign.fasteners:
        return {}
    stated = campaign.fasteners[name]
    tested_m_y = means.get((name, YIELD_MOMENTS[rule.yield_variant])) or means.get((name, "m_y_Nmm"))
    return {
        "f_tens_N": means.get((name, "f_tens_N")) or stated.f_tens_N,
        "m_y_Nmm": tested_m_y or stated.m_y_Nmm,
        **{column: means.get((name, column)) for column in YIELD_MOMENTS.values()},
    }
