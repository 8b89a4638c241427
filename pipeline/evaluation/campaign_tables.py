"""A campaign's tables: the collected rows, with their statistics, predictions and fits."""

from collections import defaultdict

import pyarrow as pa

from pipeline.arrays import Row
from pipeline.campaign.campaign import Campaign
from pipeline.campaign.discovery import SETTINGS_NAME
from pipeline.columns import Column
from pipeline.errors import SettingsError
from pipeline.evaluation.campaign_tests import Collection
from pipeline.evaluation.result_rows import own_columns
from pipeline.inputs import FASTENER_RESULTS, suggestion
from pipeline.models.catalogue import MODELS
from pipeline.results.parquet import records, to_table
from pipeline.results.schema import TABLES, columns_of
from pipeline.settings import Evaluation
from pipeline.stats.angle_fits import angle_fits
from pipeline.stats.exponent import exponent_fits
from pipeline.stats.model_fit import model_fit
from pipeline.stats.predictions import predict
from pipeline.stats.references import with_references
from pipeline.stats.series import mark_outliers, outlier_column, series_statistics

_FASTENER_QUANTITIES = [column.name for column in FASTENER_RESULTS]


def assemble(campaign: Campaign, found: Collection) -> dict[str, pa.Table]:
    """Every table. Raises SettingsError where the settings name a column that does not exist."""
    settings = campaign.settings
    extra = _extra_columns(campaign)
    fastener_rules: dict[str, Evaluation] = defaultdict(lambda: settings.evaluation)
    fasteners = mark_outliers(
        to_table("fasteners", found.fasteners).to_pandas(), "fastener", _FASTENER_QUANTITIES, fastener_rules
    )
    fastener_series = series_statistics(fasteners, "fastener", _FASTENER_QUANTITIES, fastener_rules)
    means = {(row["fastener"], row["quantity"]): row.get("mean") for row in fastener_series}
    rows = [
        row | _fastener_values(campaign, means, row.get("fastener"), found.rules[row["series"]])
        for row in found.specimens
    ]
    rules = _series_rules(found)
    specimens = to_table("specimens", rows, extra).to_pandas()
    specimens = with_references(mark_outliers(specimens, "series", campaign.quantities, rules))
    series = to_table("series", series_statistics(specimens, "series", campaign.quantities, rules))
    predictions, missing_inputs = predict(specimens, MODELS)
    fits = exponent_fits(specimens) + [
        row for fit in settings.fits for row in angle_fits(specimens, series.to_pandas(), fit)
    ]
    tables = {
        "specimens": to_table("specimens", records(specimens), extra),
        "series": series,
        "fasteners": to_table("fasteners", records(fasteners)),
        "fastener_series": to_table("fastener_series", fastener_series),
        "predictions": to_table("predictions", predictions),
        "missing_inputs": to_table("missing_inputs", missing_inputs),
        "model_fit": to_table("model_fit", model_fit(predictions, specimens, settings.model_groups)),
        "fits": to_table("fits", fits),
    }
    return {name: tables[name] if name in tables else to_table(name, getattr(found, name)) for name in TABLES}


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
        for name in (name for name in names if name not in allowed):
            raise SettingsError(
                f"{SETTINGS_NAME}: {key} names {name}, which is not a column that fits there. "
                f"{suggestion(name, allowed)}"
            )
    marks = dict.fromkeys(mark for name in campaign.quantities if (mark := outlier_column(name)) not in known)
    return extra + [Column(mark, mark, "", "flag") for mark in marks]


def _series_rules(found: Collection) -> dict[str, Evaluation]:
    """Loose logs need not belong together, so none of them is an outlier and they have no 5 % value."""
    loose = {row["series"] for row in found.specimens if not row["series_declared"]}
    none = {"outlier_rule": "none", "characteristic_rule": "none"}
    return {
        name: rule.model_copy(update=none) if name in loose else rule for name, rule in found.rules.items()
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
