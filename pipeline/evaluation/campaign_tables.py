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
from pipeline.inputs import FASTENER_RESULTS, suggestion
from pipeline.models.catalogue import MODELS
from pipeline.results.parquet import records, to_table, typed_table
from pipeline.results.schema import TABLES, columns_of
from pipeline.settings import Evaluation
from pipeline.stats.angle_fits import angle_fits
from pipeline.stats.exponent import exponent_fits
from pipeline.stats.fitted import FittedParameter
from pipeline.stats.model_fit import ModelFit, model_fit
from pipeline.stats.predictions import MissingInputs, Prediction, predict
from pipeline.stats.references import with_references
from pipeline.stats.series import SeriesStatistics, mark_outliers, outlier_column, series_statistics

_FASTENER_QUANTITIES = [column.name for column in FASTENER_RESULTS]


@dataclass(frozen=True)
class Summaries:
    """The tests with their outliers marked, and the statistics of each series and fastener."""

    tests: CampaignTests
    specimens: pd.DataFrame
    series: list[SeriesStatistics]
    fasteners: pd.DataFrame
    fastener_series: list[SeriesStatistics]


@dataclass(frozen=True)
class Comparisons:
    specimens: pd.DataFrame
    """With the inputs that the models take from the campaign's other tests."""
    predictions: list[Prediction]
    missing_inputs: list[MissingInputs]
    model_fit: list[ModelFit]
    fits: list[FittedParameter]


def clean_and_summarise(tests: CampaignTests) -> Summaries:
    """Raises SettingsError where the settings name a column that does not exist."""
    campaign = tests.logs.campaign
    extra = _extra_columns(campaign)
    fastener_rules: dict[str, Evaluation] = defaultdict(lambda: campaign.settings.evaluation)
    fasteners = to_table("fasteners", tests.fasteners).to_pandas()
    fasteners = mark_outliers(fasteners, "fastener", _FASTENER_QUANTITIES, fastener_rules)
    fastener_series = series_statistics(fasteners, "fastener", _FASTENER_QUANTITIES, fastener_rules)
    means = {(each.name, each.quantity): each.sample.mean for each in fastener_series}
    rows = [
        row | _fastener_values(campaign, means, row.get("fastener"), tests.rules[row["series"]])
        for row in tests.specimens
    ]
    rules = _series_rules(tests)
    specimens = mark_outliers(
        to_table("specimens", rows, extra).to_pandas(), "series", campaign.quantities, rules
    )
    series = series_statistics(specimens, "series", campaign.quantities, rules)
    return Summaries(tests, specimens, series, fasteners, fastener_series)


def compare_with_models(summaries: Summaries) -> Comparisons:
    settings = summaries.tests.logs.campaign.settings
    specimens = with_references(summaries.specimens)
    predictions, missing_inputs = predict(specimens, MODELS)
    fits = exponent_fits(specimens)
    for fit in settings.fits:
        fits += angle_fits(
            specimens, _statistics_table("series", "series", summaries.series).to_pandas(), fit
        )
    return Comparisons(
        specimens, predictions, missing_inputs, model_fit(predictions, specimens, settings.model_groups), fits
    )


def result_tables(summaries: Summaries, comparisons: Comparisons) -> dict[str, pa.Table]:
    """Every table, as it is stored."""
    tests = summaries.tests
    tables = {
        "specimens": to_table(
            "specimens", records(comparisons.specimens), _extra_columns(tests.logs.campaign)
        ),
        "series": _statistics_table("series", "series", summaries.series),
        "fasteners": to_table("fasteners", records(summaries.fasteners)),
        "fastener_series": _statistics_table("fastener_series", "fastener", summaries.fastener_series),
        "predictions": typed_table("predictions", comparisons.predictions),
        "missing_inputs": typed_table("missing_inputs", comparisons.missing_inputs),
        "model_fit": typed_table("model_fit", comparisons.model_fit),
        "fits": typed_table("fits", comparisons.fits),
        **tests.detail_tables(),
    }
    return {name: tables[name] if name in tables else to_table(name, []) for name in TABLES}


def _statistics_table(table: str, name_column: str, statistics: list[SeriesStatistics]) -> pa.Table:
    return to_table(
        table, [{name_column: each.name, **vars(each), **vars(each.sample)} for each in statistics]
    )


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
        "fits.quantity": ([fit.quantity for fit in settings.fits], campaign.quantities),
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
    marks = dict.fromkeys(mark for name in campaign.quantities if (mark := outlier_column(name)) not in known)
    return extra + [Column(mark, mark, "", "flag") for mark in marks]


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
    tested_m_y = means.get((name, f"m_y_{rule.yield_variant.lower()}_Nmm")) or means.get((name, "m_y_Nmm"))
    return {
        "f_tens_N": means.get((name, "f_tens_N")) or stated.f_tens_N,
        "m_y_Nmm": tested_m_y or stated.m_y_Nmm,
    }
