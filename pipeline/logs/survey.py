"""A log's columns as data, for somebody who is to choose their roles."""

from dataclasses import dataclass, replace
from typing import Any

from pipeline.arrays import Array
from pipeline.errors import LogError
from pipeline.logs.channels.calibration import columns_meant, roles_first
from pipeline.logs.channels.lookup import key_for
from pipeline.logs.channels.question import question_of
from pipeline.logs.channels.roles import Roles, find_roles
from pipeline.logs.channels.signals import is_dead, without_no_signal
from pipeline.logs.sheets import read_tables
from pipeline.logs.specimens import side_by_side
from pipeline.logs.table.text_table import LogColumn
from pipeline.settings import Channels


@dataclass(frozen=True)
class SurveyedColumn:
    number: int
    key: str | int
    """What names it under [channels]."""
    name: str
    unit: str | None
    """As the file states it. None if it states none, or one that is in doubt."""
    dimension: str | None
    """force, length, time, moment or angle; `other` for a unit such as V, which needs `units` and `scale`."""
    values: Array
    """As in the file, without the settings' factor. NaN where there is none."""
    is_dead: bool
    role: str | None
    """From the settings or from evidence, never a guess."""
    given_unit: str | None = None
    scale: float | None = None
    """These two as the settings give them."""


def survey_columns(
    content: bytes, channels: Channels, *, code_page: str | None = None, allow_bending: bool = False
) -> list[SurveyedColumn]:
    """Of the first specimen that is in doubt, else of the first. Raises LogError if there is no table."""
    groups = [
        columns
        for table in read_tables(content, channels, code_page).values()
        for columns in side_by_side(table.columns, channels).values()
    ]
    found = [(columns, _roles(columns, channels, allow_bending)) for columns in groups]
    columns, roles = next((each for each in found if not each[1].are_settled), found[0])
    question = question_of(roles)
    role_of = {column.number: role for role, named in question.proposed.items() for column in named}
    doubted = {each.number for _, each in question.without_unit if each.unit is None}
    surveyed = [
        _surveyed(each, columns, role_of.get(each.number), each.number in doubted) for each in columns
    ]
    return [_with_settings(each, columns, channels) for each in surveyed]


def _roles(columns: list[LogColumn], channels: Channels, allow_bending: bool) -> Roles:
    """By the file alone where the settings do not fit it."""
    for settings in (channels, Channels()):
        try:
            return find_roles(columns, settings, allow_bending=allow_bending)
        except LogError:
            continue
    return Roles(columns, undecided={"force": [], "displacement": []})


def _with_settings(column: SurveyedColumn, columns: list[LogColumn], channels: Channels) -> SurveyedColumn:
    def entry(entries: dict[str, Any]) -> Any:
        for key in reversed(roles_first(entries)):
            if any(meant.number == column.number for meant in columns_meant(columns, key, channels)):
                return entries[key]
        return None

    return replace(column, given_unit=entry(channels.units), scale=entry(channels.scale))


def _surveyed(column: LogColumn, columns: list[LogColumn], role: str | None, doubted: bool) -> SurveyedColumn:
    values = without_no_signal(column).values
    unit = None if doubted else column.unit
    return SurveyedColumn(
        column.number,
        key_for(column, columns),
        column.label,
        unit.symbol if unit else None,
        unit.dimension if unit else None,
        values,
        is_dead(values),
        role,
    )
