"""What a run has to do for one campaign."""

from collections import defaultdict
from dataclasses import dataclass, field

from pipeline.arrays import Row
from pipeline.campaign.campaign import Campaign, LogFile, load_campaign
from pipeline.campaign.ids import lookup_key, same_specimen
from pipeline.errors import SettingsError
from pipeline.evaluation.fingerprint import Survey
from pipeline.evaluation.log_setup import LogJob
from pipeline.files import read_json
from pipeline.inputs import OWN_RESULTS
from pipeline.lab import Lab


@dataclass
class Plan:
    campaign: Campaign
    survey: Survey
    jobs: list[LogJob] = field(default_factory=list)
    """The logs whose outcomes make up the results."""
    to_evaluate: list[LogJob] = field(default_factory=list)
    passed_over: dict[LogFile, tuple[str, str]] = field(default_factory=dict)
    """Logs that are not evaluated, with their status and its reason."""
    complete: bool = True
    """False while a file is still being written."""

    @property
    def is_empty(self) -> bool:
        campaign = self.campaign
        own_results = any(
            row.fault or row.values.keys() & {each.name for each in OWN_RESULTS}
            for row in campaign.table.rows
        )
        return not (campaign.logs or own_results or campaign.fastener_table.rows)


def plan_campaign(
    lab: Lab, survey: Survey, *, force: bool = False, unsettled: frozenset[str] = frozenset()
) -> Plan:
    """Raises SettingsError. Logs in `unsettled` are still being written, and keep what outcome they have."""
    if survey.folder.unreadable:
        raise SettingsError(
            f"The folder {survey.folder.unreadable[0]} cannot be read. Check the drive and the access rights."
        )
    plan = Plan(load_campaign(survey.folder), survey)
    earlier: dict[tuple[bool, str], list[LogFile]] = defaultdict(list)
    for log in plan.campaign.logs:
        alike = earlier[log.fastener is None, lookup_key(log.id)]
        if twin := next((other for other in alike if same_specimen(other.id, log.id)), None):
            plan.passed_over[log] = _second_of_two(twin, log, survey)
            continue
        alike.append(log)
        if log.fastener is None and (fault := plan.campaign.specimen(log).fault):
            plan.passed_over[log] = ("rejected", fault)
            continue
        job = LogJob.of(plan.campaign, log)
        outcome = {} if force and log.path not in unsettled else read_outcome(lab, survey.folder.name, job)
        reusable = bool(outcome.get("key")) and _has_its_curves(lab, survey, outcome)
        if log.path in unsettled:
            plan.complete = False
            if not reusable:
                plan.passed_over[log] = (
                    "ignored",
                    "It is still being written, and is evaluated once it is still.",
                )
                continue
        elif not (reusable and outcome["key"] == job.key(survey.sha256[log.path] or "")):
            plan.to_evaluate.append(job)
        plan.jobs.append(job)
    return plan


def read_outcome(lab: Lab, campaign: str, job: LogJob) -> Row:
    return read_json(lab.work(campaign) / "logs" / job.outcome_name)


def curve_files(outcome: Row) -> dict[str, str]:
    return {file["name"]: file["sha256"] for test in outcome["tests"] if (file := test.get("curve_file"))}


def _has_its_curves(lab: Lab, survey: Survey, outcome: Row) -> bool:
    places = (lab.processed / survey.folder.name / "curves", lab.work(survey.folder.name) / "curves")
    return all(
        any(survey.hashes.of(place / name) == digest for place in places)
        for name, digest in curve_files(outcome).items()
    )


def _second_of_two(first: LogFile, second: LogFile, survey: Survey) -> tuple[str, str]:
    if survey.sha256[first.path] and survey.sha256[first.path] == survey.sha256[second.path]:
        return "ignored", f"It is a copy of {first.path}."
    return (
        "rejected",
        f"{second.path} and {first.path} have one ID but differ, and only the latter is used. Rename or remove one.",
    )
