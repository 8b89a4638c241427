"""Which of a campaign's logs must be evaluated, and which have an outcome that still holds."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from pipeline.arrays import Row
from pipeline.campaign.campaign import Campaign, load_campaign
from pipeline.campaign.discovery import is_workbook_name
from pipeline.campaign.ids import lookup_key, same_specimen
from pipeline.campaign.log_file import LogFile
from pipeline.campaign.table_rows import TableRow
from pipeline.errors import ResultsError, SettingsError
from pipeline.evaluation.fingerprint import HashedFolder
from pipeline.evaluation.log_setup import LogSetup
from pipeline.evaluation.outcomes import LogOutcome
from pipeline.evaluation.stored_outcomes import read_outcome
from pipeline.inputs import OWN_RESULTS
from pipeline.lab import Lab
from pipeline.results.changes import stored_rows


@dataclass(frozen=True)
class FileVerdict:
    status: str
    """`evaluated`, `rejected` or `ignored`."""
    message: str | None = None


@dataclass
class CampaignLogs:
    campaign: Campaign
    files: HashedFolder
    work: Path
    """Where the outcomes are stored."""
    up_to_date: dict[LogFile, LogOutcome] = field(default_factory=dict)
    outdated: list[LogSetup] = field(default_factory=list)
    passed_over: dict[LogFile, FileVerdict] = field(default_factory=dict)
    complete: bool = True
    """False while a file is still being written."""
    earlier_corrections: list[Row] = field(default_factory=list)
    """The last run's table of them."""

    @property
    def name(self) -> str:
        return self.files.folder.name

    @property
    def is_empty(self) -> bool:
        campaign = self.campaign
        logs = [log for log in campaign.logs if not is_no_log(log, self.up_to_date.get(log, LogOutcome()))]
        own_results = any(row.fault or has_own_results(row) for row in campaign.table.rows)
        return not (logs or own_results or campaign.fastener_table.rows)

    def outcomes(self) -> dict[LogFile, LogOutcome]:
        """Of every log that counts, once the outdated ones have been evaluated."""
        outcomes = dict(self.up_to_date)
        for setup in self.outdated:
            outcome = read_outcome(self.work, setup.log)
            if outcome is None:
                raise ResultsError(
                    f"Outcomes are missing in {self.work}. If workers ran elsewhere, they must see this folder "
                    "at the same path."
                )
            outcomes[setup.log] = outcome
        return outcomes


def has_own_results(row: TableRow) -> bool:
    return any(column.name in row.values for column in OWN_RESULTS)


def is_no_log(log: LogFile, outcome: LogOutcome) -> bool:
    """Whether it turned out to be a table of specimens, or a workbook that holds something else."""
    return outcome.cause == "table" or (outcome.cause == "no_curve" and is_workbook_name(log.path))


def find_outdated_logs(
    lab: Lab, files: HashedFolder, *, force: bool = False, unsettled: frozenset[str] = frozenset()
) -> CampaignLogs:
    """Raises SettingsError. Logs in `unsettled` are still being written, and keep what outcome they have."""
    if files.folder.unreadable:
        raise SettingsError(
            f"The folder {files.folder.unreadable[0]} cannot be read. Check the drive and the access rights."
        )
    logs = CampaignLogs(load_campaign(files.folder), files, lab.work(files.folder.name))
    if logs.campaign.corrections.lines:
        logs.earlier_corrections = stored_rows(lab.processed / logs.name, "corrections")
    logs.passed_over = _unusable_logs(logs.campaign, files)
    for log in logs.campaign.logs:
        if log in logs.passed_over:
            continue
        if log.path in unsettled:
            logs.complete = False
            if outcome := _stored_outcome(lab, logs, log):
                logs.up_to_date[log] = outcome
            else:
                message = "It is still being written, and is evaluated once it is still."
                logs.passed_over[log] = FileVerdict("ignored", message)
            continue
        setup = LogSetup.of(logs.campaign, log)
        outcome = None if force else _stored_outcome(lab, logs, log)
        if outcome and outcome.key == setup.key(files.sha256[log.path] or ""):
            logs.up_to_date[log] = outcome
        else:
            logs.outdated.append(replace(setup, known_hash=files.hashes.known(setup.file)))
    return logs


def _unusable_logs(campaign: Campaign, files: HashedFolder) -> dict[LogFile, FileVerdict]:
    """Second logs of one specimen, and logs whose inputs are wrong."""
    verdicts = {}
    earlier: dict[tuple[bool, str], list[LogFile]] = defaultdict(list)
    for log in campaign.logs:
        alike = earlier[log.fastener is None, lookup_key(log.id)]
        if twin := next((other for other in alike if same_specimen(other.id, log.id)), None):
            verdicts[log] = _second_of_two(twin, log, files)
            continue
        alike.append(log)
        if log.fastener is None and (fault := campaign.specimen(log).fault):
            verdicts[log] = FileVerdict("rejected", fault)
    return verdicts


def _second_of_two(first: LogFile, second: LogFile, files: HashedFolder) -> FileVerdict:
    if files.sha256[first.path] and files.sha256[first.path] == files.sha256[second.path]:
        return FileVerdict("ignored", f"It is a copy of {first.path}.")
    return FileVerdict(
        "rejected",
        f"{second.path} and {first.path} have one ID but differ, and only the latter is used. Rename or remove one.",
    )


def _stored_outcome(lab: Lab, logs: CampaignLogs, log: LogFile) -> LogOutcome | None:
    """The log's last outcome, if it may be used again and its curves are still there."""
    outcome = read_outcome(logs.work, log)
    if outcome is None or outcome.key is None:
        return None
    places = (lab.processed / logs.name / "curves", logs.work / "curves")
    for file in outcome.curve_files:
        if not any(logs.files.hashes.of(place / file.name) == file.sha256 for place in places):
            return None
    return outcome
