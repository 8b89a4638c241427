"""One log on its own, with the settings and the table of its campaign."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa

from pipeline.arrays import Row
from pipeline.campaign.campaign import Campaign, load_campaign, log_on_request
from pipeline.campaign.discovery import campaign_of
from pipeline.campaign.log_file import LogFile
from pipeline.errors import LogError, SettingsError
from pipeline.evaluation.corrections_record import LoggedTest, record_alone
from pipeline.evaluation.log_setup import LogSetup
from pipeline.evaluation.one_log import evaluate_connection_log, evaluate_fastener_log, records_in
from pipeline.evaluation.outcomes import ConnectionTest, FastenerTest
from pipeline.evaluation.result_rows import fastener_row, specimen_row
from pipeline.files import sha256
from pipeline.inputs import parse_inputs
from pipeline.logs.reader import Record
from pipeline.logs.table.decoding import read_bytes
from pipeline.results.schema import columns_of

TABLES_OF_A_TEST = ("points", "stiffness", "cycles", "envelopes", "yield_points")
# These compare a specimen with others, so a log alone has none.
_NEEDS_CAMPAIGN = ("outlier_", "r_ax_", "r_lat_", "curve_file")


@dataclass(frozen=True)
class Inspected:
    """Rows with every column of their table, null where there is no value."""

    file: Row
    specimen: Row
    curve: pa.Table
    points: list[Row] = field(default_factory=list)
    stiffness: list[Row] = field(default_factory=list)
    cycles: list[Row] = field(default_factory=list)
    envelopes: list[Row] = field(default_factory=list)
    yield_points: list[Row] = field(default_factory=list)
    corrections: list[Row] = field(default_factory=list)

    @property
    def tables(self) -> dict[str, list[Row]]:
        return {name: getattr(self, name) for name in (*TABLES_OF_A_TEST, "corrections")}


def read_alone(path: Path, settings_file: Path | None) -> list[Record]:
    _, setup = _setup(path, settings_file, {})
    try:
        return records_in(read_bytes(path), setup)
    except LogError as error:
        raise LogError(f"{path.name}: {error}") from None


def evaluate_alone(path: Path, settings_file: Path | None, inputs: Row) -> list[Inspected]:
    campaign, setup = _setup(path, settings_file, inputs)
    try:
        content = read_bytes(path)
        digest = sha256(content)
        if setup.fastener is not None:
            return [
                _fastener(campaign, setup.log, digest, test) for test in evaluate_fastener_log(content, setup)
            ]
        tests = evaluate_connection_log(content, setup)
        return [_connection(campaign, setup.log, digest, test, curve) for test, curve in tests]
    except LogError as error:
        raise LogError(f"{path.name}: {error}") from error.__cause__


def _setup(path: Path, settings_file: Path | None, inputs: Row) -> tuple[Campaign, LogSetup]:
    path = path.parent.resolve() / path.name
    campaign = load_campaign(campaign_of(path), settings_file)
    try:
        # A value taken from a DataFrame is a NumPy scalar.
        campaign.overrides = parse_inputs(
            {name: value.item() if isinstance(value, np.generic) else value for name, value in inputs.items()}
        )
    except ValueError as error:
        raise SettingsError(f"{error}.") from None
    log = log_on_request(campaign, path.relative_to(campaign.folder.path).as_posix())
    if log.fastener is None and (fault := campaign.specimen(log).fault):
        raise SettingsError(fault)
    return campaign, LogSetup.of(campaign, log)


def _connection(
    campaign: Campaign, log: LogFile, digest: str, test: ConnectionTest, curve: pa.Table
) -> Inspected:
    specimen = campaign.specimen(log, test.part)
    if specimen.fault:
        raise SettingsError(specimen.fault)

    def rows(values: Iterable[object]) -> list[Row]:
        return [{"specimen_id": specimen.id, **vars(each)} for each in values]

    row = specimen_row(campaign, specimen, log.path, digest, test)
    corrections = record_alone(campaign, row, LoggedTest(log.id, test))
    return Inspected(
        _file(log, digest, test)
        | {"notes": [*test.reading.notes, *specimen.notices, *specimen.unread_cells, *corrections.notices]},
        _whole("specimens", row),
        curve,
        corrections=[vars(line) for line in corrections.lines],
        **{name: rows(getattr(test.result, name)) for name in TABLES_OF_A_TEST},
    )


def _fastener(campaign: Campaign, log: LogFile, digest: str, test: FastenerTest) -> Inspected:
    row = fastener_row(campaign, log.id, log.path, digest, {"fastener": log.fastener}, test)
    return Inspected(_file(log, digest, test), _whole("fasteners", row), pa.table(test.curve))


def _file(log: LogFile, digest: str, test: ConnectionTest | FastenerTest) -> Row:
    return {"path": log.path, "sha256": digest, "specimen": test.part, **vars(test.reading)}


def _whole(table: str, row: Row) -> Row:
    whole = dict.fromkeys(columns_of(table)) | row
    return {name: value for name, value in whole.items() if not name.startswith(_NEEDS_CAMPAIGN)}
