"""A draft of settings for a refused log: the curve that it gives, and saving it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import tomlkit

from pipeline.campaign.campaign import Campaign
from pipeline.campaign.discovery import SETTINGS_NAME
from pipeline.campaign.log_file import LogFile
from pipeline.campaign.settings_editing import SettingsChange, changed_text, save_settings, settings_content
from pipeline.campaign.settings_file import for_series, parse_settings
from pipeline.errors import EditError, LoadslipError, LogError, SettingsError
from pipeline.evaluation.log_setup import LogSetup
from pipeline.evaluation.one_log import evaluate_fastener_log
from pipeline.files import sha256
from pipeline.flags import FLAGS, needing_attention
from pipeline.inputs import FASTENER_RESULTS, INPUTS
from pipeline.logs.survey import SurveyedColumn
from pipeline.logs.table.decoding import read_bytes
from pipeline.logs.table.units import parse_unit
from pipeline.report.charts.description import Axis, Chart, Line, Panel, PanelRow
from pipeline.report.text import column_named, heading, listed, with_unit
from pipeline.results.schema import columns_of
from pipeline.review.drafted_test import evaluate_draft
from pipeline.review.log_columns import log_named, roles_of, series_of, survey_of
from pipeline.review.to_do import first_sentence
from pipeline.settings import Channels, Rig

_ASKED_INPUT = re.compile(r"(?m)^(\w+) = \?")
"""How a refusal asks for an input."""
_NUMBER_INPUTS = [column.name for column in INPUTS if column.type == "number"]
_RIG_KEYS = ("gauge_spacing_mm", "plate_arm_mm")
_SHOWN_VALUES = ("f_max_N", "w_f_max_mm", "k_ser_N_per_mm")


@dataclass(frozen=True)
class ColumnChoice:
    number: int
    role: str = ""
    unit: str = ""
    scale: str = ""


@dataclass(frozen=True)
class SettingsDraft:
    path: str
    columns: list[ColumnChoice]
    numbers: Mapping[str, Any] = field(default_factory=dict)
    """Inputs and measures of the rig, as typed."""
    for_series: bool = False


@dataclass(frozen=True)
class AskedNumber:
    name: str
    label: str
    meaning: str
    unit: str
    value: float | None


@dataclass(frozen=True)
class SettingsTrial:
    revision: str
    numbers: list[AskedNumber]
    problem: str | None = None
    settings: str = ""
    """The keys that would be written."""
    also_changes: int = 0
    """How many logs that are evaluated now would get other settings."""
    values: list[tuple[str, str]] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)
    chart: Chart | None = None


def try_settings(campaign: Campaign, draft: SettingsDraft, evaluated_paths: set[str]) -> SettingsTrial:
    """Raises LogError if the log is gone or holds no table."""
    log = log_named(campaign, draft.path)
    content, settings = read_bytes(campaign.folder.path / log.path), settings_content(campaign.folder)
    trial = SettingsTrial(sha256(settings), _asked_numbers(campaign, log, draft, ""))
    try:
        change = _change(campaign, log, draft, content)
        drafted = _with_settings(campaign, changed_text(settings, change))
        trial = replace(
            trial, settings=_as_toml(change), also_changes=_count_changed(campaign, drafted, evaluated_paths)
        )
        if log.fastener is not None:
            return _with_fastener_test(trial, drafted, log, content)
        return _with_connection_test(trial, drafted, log, content)
    except LoadslipError as error:
        numbers = _asked_numbers(campaign, log, draft, str(error))
        return replace(trial, numbers=numbers, problem=_in_our_words(error))


def save_draft(campaign: Campaign, draft: SettingsDraft, seen_revision: str) -> None:
    """Raises LoadslipError, and then nothing was written."""
    if problem := try_settings(campaign, draft, set()).problem:
        raise EditError(f"Nothing was saved. {problem}")
    log = log_named(campaign, draft.path)
    change = _change(campaign, log, draft, read_bytes(campaign.folder.path / log.path))
    save_settings(campaign.folder, change, seen_revision)


def _change(campaign: Campaign, log: LogFile, draft: SettingsDraft, content: bytes) -> SettingsChange:
    columns = {column.number: column for column in survey_of(campaign, log, content)}
    chosen = [(columns[each.number], each) for each in draft.columns if each.role and each.number in columns]
    _refuse_open_choices(chosen)
    series = series_of(campaign, log) if draft.for_series else None
    place: tuple[str, ...] = ()
    if log.fastener is not None:
        place = ("fasteners", log.fastener)
    elif series is not None:
        place = ("series", series)
    inherited = campaign.settings.channels if series is not None else Channels()
    typed = {name: _as_written(value) for name, value in draft.numbers.items() if value is not None}
    sections = {
        "channels": _role_keys(log, chosen, inherited) | _units_and_factors(campaign, log, chosen, inherited),
        "specimen": {name: value for name, value in typed.items() if name in _NUMBER_INPUTS},
        "rig": {name: value for name, value in typed.items() if name in _RIG_KEYS},
    }
    return SettingsChange(sections, place)


def _refuse_open_choices(chosen: list[tuple[SurveyedColumn, ColumnChoice]]) -> None:
    roles = [choice.role for _, choice in chosen]
    gauges = {"displacement", "axial", "lateral", "rotation", "angle"}.intersection(roles)
    if not {"force", "force_sum", "moment"}.intersection(roles):
        raise SettingsError("Choose the column of the force.")
    if not gauges:
        raise SettingsError("Choose the columns that measure the slip.")
    if roles.count("time") > 1:
        raise SettingsError("Choose only one column as the time.")
    if "displacement" in gauges and len(gauges) > 1:
        raise SettingsError("Choose either gauges of the slip, or axial, lateral and rotation gauges.")
    if "rotation" in gauges and not {"axial", "lateral"} <= gauges:
        raise SettingsError("Rotation gauges need axial and lateral ones. Choose those too.")
    if without_unit := [column.name for column, choice in chosen if _needs_unit(column) and not choice.unit]:
        raise SettingsError(f"Choose a unit for {listed(without_unit)}.")


def _needs_unit(column: SurveyedColumn) -> bool:
    return column.dimension in (None, "other")


def _role_keys(
    log: LogFile, chosen: list[tuple[SurveyedColumn, ColumnChoice]], inherited: Channels
) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for role in roles_of(log):
        named = [column.key for column, choice in chosen if choice.role == role.name]
        if named:
            keys[role.name] = named[0] if len(named) == 1 else named
        elif role.name != "time" and getattr(inherited, role.name):
            # Or the series would keep the campaign's columns in this role.
            keys[role.name] = []
        else:
            keys[role.name] = None
    return keys


def _units_and_factors(
    campaign: Campaign, log: LogFile, chosen: list[tuple[SurveyedColumn, ColumnChoice]], inherited: Channels
) -> dict[str, Any]:
    """Only a key whose entries somebody changed is written."""
    keys: dict[str, Any] = {}
    present = LogSetup.of(campaign, log).channels
    # Entries for the columns of other logs stay, but not a ? from a pasted block.
    kept = {key: unit for key, unit in present.units.items() if parse_unit(unit)}
    if kept != present.units or any(choice.unit != (column.given_unit or "") for column, choice in chosen):
        units = {str(column.key): choice.unit for column, choice in chosen if _needs_unit(column)}
        keys["units"] = kept | units or None
    factors = {str(column.key): _factor(column, choice) for column, choice in chosen}
    is_stale = present.scale and all(column.scale is None for column, _ in chosen)
    if is_stale or any(factors[str(column.key)] != column.scale for column, _ in chosen):
        undone = dict.fromkeys(inherited.scale, 1)
        keys["scale"] = (
            undone | {key: factor for key, factor in factors.items() if factor is not None} or None
        )
    return keys


def _factor(column: SurveyedColumn, choice: ColumnChoice) -> float | None:
    if not choice.scale.strip():
        return None
    try:
        factor = float(choice.scale.replace(",", ".").replace("−", "-"))
    except ValueError:
        raise SettingsError(
            f"The factor of {column.name} is '{choice.scale}'. Write a plain number."
        ) from None
    return _as_written(factor)


def _as_written(value: Any) -> Any:
    """105, as a person would write it, and not 105.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _with_settings(campaign: Campaign, text: str) -> Campaign:
    settings = parse_settings(text, SETTINGS_NAME)
    return replace(campaign, settings=settings, fasteners=campaign.fasteners | settings.fasteners)


def _as_toml(change: SettingsChange) -> str:
    written: dict[str, Any] = {}
    for section, values in change.sections.items():
        if given := {key: value for key, value in values.items() if value is not None}:
            written[section] = given
    for name in reversed(change.place):
        written = {name: written}
    return tomlkit.dumps(written)


def _count_changed(before: Campaign, after: Campaign, evaluated_paths: set[str]) -> int:
    logs = [log for log in before.logs if log.path in evaluated_paths]
    return sum(LogSetup.of(before, log) != LogSetup.of(after, log) for log in logs)


def _asked_numbers(campaign: Campaign, log: LogFile, draft: SettingsDraft, refusal: str) -> list[AskedNumber]:
    if log.fastener is not None:
        return []
    specimen = campaign.specimen(log)
    needed = [*draft.numbers, *_ASKED_INPUT.findall(refusal)]
    is_corrected_for_rotation = any(choice.role == "rotation" for choice in draft.columns)
    of_series = for_series(campaign.settings, specimen.inputs.get("series", ""))[1]
    in_settings = campaign.settings.specimen | of_series
    if is_corrected_for_rotation and specimen.inputs.get("l_e_mm") == in_settings.get("l_e_mm"):
        needed.append("l_e_mm")
    asked = []
    for column in INPUTS:
        if column.name in needed and column.type == "number":
            meaning = f"{column.meaning} It holds for each test that has no value of its own."
            asked.append(
                AskedNumber(column.name, column.label, meaning, column.unit, in_settings.get(column.name))
            )
    for name in _RIG_KEYS:
        if is_corrected_for_rotation or name in needed:
            column, meaning = column_named(name), Rig.model_fields[name].description or ""
            asked.append(
                AskedNumber(name, column.label, meaning, column.unit, getattr(specimen.settings.rig, name))
            )
    return asked


def _in_our_words(error: LoadslipError) -> str:
    """A refusal's block to paste is what the user is filling in here."""
    message = str(error)
    if asked := _ASKED_INPUT.findall(message):
        return (
            f"{first_sentence(message)} Fill in {listed(column_named(name).label for name in asked)} above."
        )
    if isinstance(error, LogError) and "\nscale = " in message:
        return f"{first_sentence(message)} Choose its sign or its factor."
    return message.removeprefix(f"{SETTINGS_NAME}: ").partition("\n")[0]


def _with_connection_test(
    trial: SettingsTrial, campaign: Campaign, log: LogFile, content: bytes
) -> SettingsTrial:
    evaluated = evaluate_draft(campaign, log, content, None)
    all_panels = evaluated.chart().panels
    over_slip = [panel for panel in all_panels if panel.x.column == "w_global_mm"]
    panels = over_slip[:1] + [panel for panel in all_panels if panel.key == "gauges"]
    return replace(
        trial,
        values=_values(evaluated.row, _SHOWN_VALUES),
        flags=[FLAGS[code].title for code in needing_attention(evaluated.row)],
        chart=Chart(tuple(PanelRow((panel,)) for panel in panels)),
    )


def _with_fastener_test(
    trial: SettingsTrial, campaign: Campaign, log: LogFile, content: bytes
) -> SettingsTrial:
    test = evaluate_fastener_log(content, LogSetup.of(campaign, log))[0]
    along, load = (
        ("angle_deg", "moment_Nmm") if any(test.curve.get("moment_Nmm", [])) else ("w_mm", "force_N")
    )
    x, y = (np.array(test.curve[name], dtype=float) for name in (along, load))
    described = columns_of("fastener_curves")
    axes = Axis.around(heading(described[along]), x), Axis.around(heading(described[load]), 0, y)
    return replace(
        trial,
        values=_values(vars(test.values), tuple(column.name for column in FASTENER_RESULTS)),
        flags=[FLAGS[code].title for code in needing_attention({"flags": test.flags})],
        chart=Chart((PanelRow((Panel("fastener", "The test's curve", *axes, (Line(x, y),)),)),)),
    )


def _values(row: Mapping[str, Any], names: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(column_named(name).label, with_unit(row[name], name)) for name in names if row.get(name)]
