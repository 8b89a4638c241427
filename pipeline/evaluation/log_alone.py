"""One log on its own, with the settings and the table of its campaign."""

from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from pipeline.arrays import Row
from pipeline.campaign.campaign import Campaign, LogFile, load_campaign, log_file
from pipeline.campaign.discovery import campaign_of
from pipeline.errors import LogError, SettingsError
from pipeline.evaluation.log_setup import LogJob
from pipeline.evaluation.one_log import Evaluated, evaluate_content
from pipeline.evaluation.result_rows import fastener_row, specimen_row
from pipeline.files import sha256
from pipeline.inputs import parse_inputs
from pipeline.logs.reader import Record, read_records
from pipeline.logs.table.decoding import read_bytes
from pipeline.results.schema import columns_of

# These compare a specimen with others, so a log alone has none.
_NEEDS_CAMPAIGN = ("outlier_", "r_ax_", "r_lat_", "curve_file")


@dataclass(frozen=True)
class Inspected:
    """Rows with every column of their table, null where there is no value."""

    file: Row
    specimen: Row
    points: list[Row]
    stiffness: list[Row]
    curve: pa.Table


def read_alone(path: Path, settings_file: Path | None) -> list[Record]:
    _, job = _job(path, settings_file, {})
    try:
        return read_records(
            read_bytes(path), job.channels, code_page=job.code_page, allow_bending=job.fastener is not None
        )
    except LogError as error:
        raise LogError(f"{path.name}: {error}") from None


def evaluate_alone(path: Path, settings_file: Path | None, inputs: Row) -> list[Inspected]:
    campaign, job = _job(path, settings_file, inputs)
    try:
        content = read_bytes(path)
        return [
            _inspected(campaign, job.log, sha256(content), test) for test in evaluate_content(content, job)
        ]
    except LogError as error:
        raise LogError(f"{path.name}: {error}") from error.__cause__


def _job(path: Path, settings_file: Path | None, inputs: Row) -> tuple[Campaign, LogJob]:
    path = path.parent.resolve() / path.name
    campaign = load_campaign(campaign_of(path), settings_file)
    try:
        campaign.overrides = parse_inputs(inputs)
    except ValueError as error:
        raise SettingsError(f"{error}.") from None
    log = log_file(campaign, path.relative_to(campaign.folder.path).as_posix())
    if log.fastener is None and (fault := campaign.specimen(log).fault):
        raise SettingsError(fault)
    return campaign, LogJob.of(campaign, log)


def _inspected(campaign: Campaign, log: LogFile, digest: str, test: Evaluated) -> Inspected:
    content = test.content
    file = {"path": log.path, "sha256": digest, "specimen": content["part"], **content["file"]}
    if test.curve is None:
        row = fastener_row(campaign, log.id, log.path, digest, {"fastener": log.fastener}, content)
        return Inspected(file, _whole("fasteners", row), [], [], pa.table(content["curve"]))
    specimen = campaign.specimen(log, content["part"])
    if specimen.fault:
        raise SettingsError(specimen.fault)
    row = specimen_row(campaign, specimen, log.path, digest, content)
    points, stiffness = (
        [_whole(table, {"specimen_id": specimen.id, **each}) for each in content[table]]
        for table in ("points", "stiffness")
    )
    return Inspected(file, _whole("specimens", row), points, stiffness, test.curve)


def _whole(table: str, row: Row) -> Row:
    whole = dict.fromkeys(columns_of(table)) | row
    return {name: value for name, value in whole.items() if not name.startswith(_NEEDS_CAMPAIGN)}
