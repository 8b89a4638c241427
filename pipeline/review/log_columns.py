"""A refused log's columns, each with a small plot and the roles that it could play."""

from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np

from pipeline.arrays import Array
from pipeline.campaign.campaign import Campaign
from pipeline.campaign.ids import plain
from pipeline.campaign.log_file import LogFile
from pipeline.campaign.settings_editing import settings_content
from pipeline.curve.thinning import thin
from pipeline.errors import LogError
from pipeline.evaluation.log_setup import LogSetup
from pipeline.files import sha256
from pipeline.logs.survey import SurveyedColumn, survey_columns
from pipeline.logs.table.decoding import read_bytes
from pipeline.logs.words import OF_ROLE, words

_SMALL_PLOT_BUCKETS = 80
_LENGTHS, _FORCES = ("mm", "µm", "cm", "m", "in"), ("N", "kN", "daN", "kgf", "lbf")


@dataclass(frozen=True)
class Role:
    name: str
    """Its key under [channels]."""
    title: str
    dimension: str
    units: tuple[str, ...]


_EVERY_TESTS_ROLES = (
    Role("time", "Time", "time", ("s", "ms", "min")),
    Role("force", "Force", "force", _FORCES),
    Role("force_sum", "Force, to add up", "force", _FORCES),
    Role("displacement", "Slip", "length", _LENGTHS),
)
_CONNECTION_ROLES = (
    *_EVERY_TESTS_ROLES,
    Role("axial", "Axial gauge", "length", _LENGTHS),
    Role("lateral", "Lateral gauge", "length", _LENGTHS),
    Role("rotation", "Rotation gauge", "length", _LENGTHS),
)
_FASTENER_ROLES = (
    *_EVERY_TESTS_ROLES,
    Role("moment", "Moment", "moment", ("Nm", "Nmm")),
    Role("angle", "Angle", "angle", ("deg", "rad")),
)


@dataclass(frozen=True)
class ShownColumn:
    number: int
    name: str
    dimension: str | None
    """None if its unit has to be chosen."""
    raw_unit: str | None
    """Such as V, which needs a factor."""
    has_signal: bool
    extent: str
    course: list[tuple[float, float]]
    """Within the unit square."""
    role: str
    unit: str
    scale: str
    """These three as the settings or the file give them, else empty."""


@dataclass(frozen=True)
class LogColumns:
    revision: str
    columns: list[ShownColumn]
    roles: tuple[Role, ...]
    series: str | None
    """None if the log's settings can only be those of the campaign, or of its fastener."""
    is_best_for_series: bool
    simulated: bool


def log_named(campaign: Campaign, path: str) -> LogFile:
    """Only a file that the campaign lists is ever read."""
    for log in campaign.logs:
        if log.path == path:
            return log
    raise LogError(f"{PurePosixPath(path).name} is no longer among the campaign's logs. Refresh the page.")


def roles_of(log: LogFile) -> tuple[Role, ...]:
    return _CONNECTION_ROLES if log.fastener is None else _FASTENER_ROLES


def series_of(campaign: Campaign, log: LogFile) -> str | None:
    inputs = campaign.specimen(log).inputs if log.fastener is None else {}
    return inputs["series"] if inputs.get("series_declared") else None


def survey_of(campaign: Campaign, log: LogFile, content: bytes) -> list[SurveyedColumn]:
    setup = LogSetup.of(campaign, log)
    return survey_columns(
        content, setup.channels, code_page=setup.code_page, allow_bending=log.fastener is not None
    )


def log_columns(campaign: Campaign, path: str, evaluated_paths: set[str]) -> LogColumns:
    """Raises LogError for a file that holds no table."""
    log = log_named(campaign, path)
    survey = survey_of(campaign, log, read_bytes(campaign.folder.path / path))
    series = series_of(campaign, log)
    has_own_section = plain(series or "") in map(plain, campaign.settings.series)
    others_work = any(
        other.path in evaluated_paths and series_of(campaign, other) != series
        for other in campaign.logs
        if other.fastener is None
    )
    return LogColumns(
        sha256(settings_content(campaign.folder)),
        [_shown(column) for column in _with_the_clock(survey)],
        roles_of(log),
        series,
        is_best_for_series=series is not None and (has_own_section or others_work),
        simulated=campaign.settings.simulated,
    )


def _with_the_clock(columns: list[SurveyedColumn]) -> list[SurveyedColumn]:
    """The only column with a unit of time, or else named like one, is the time while other roles are open."""
    alive = [column for column in columns if not column.is_dead]
    clocks = [column for column in alive if column.dimension == "time"]
    if not clocks:
        unknown = [column for column in alive if column.dimension is None and column.role is None]
        clocks = [column for column in unknown if OF_ROLE["time"].search(words(column.name))]
    if len(clocks) != 1 or any(column.role == "time" for column in columns):
        return columns
    return [replace(column, role="time") if column is clocks[0] else column for column in columns]


def _shown(column: SurveyedColumn) -> ShownColumn:
    is_raw = column.dimension == "other"
    extent = "No signal"
    if not column.is_dead:
        extent = f"{np.nanmin(column.values):.5g} to {np.nanmax(column.values):.5g} {column.unit or ''}"
    return ShownColumn(
        column.number,
        column.name,
        None if is_raw else column.dimension,
        column.unit if is_raw else None,
        not column.is_dead,
        extent,
        [] if column.is_dead else _course(column.values),
        column.role or "",
        column.given_unit or "",
        "" if column.scale is None else f"{column.scale:.12g}",
    )


def _course(values: Array) -> list[tuple[float, float]]:
    known = np.flatnonzero(np.isfinite(values))
    kept = known[thin([values[known]], _SMALL_PLOT_BUCKETS)]
    heights = (values[kept] - values[kept].min()) / np.ptp(values[kept])
    return list(zip((kept / len(values)).round(4).tolist(), heights.round(4).tolist(), strict=True))
