"""What somebody can do about a campaign's published results."""

from dataclasses import dataclass
from urllib.parse import quote

from pipeline.arrays import Row
from pipeline.campaign.campaign import Campaign, load_campaign
from pipeline.campaign.discovery import find_campaigns
from pipeline.campaign.log_file import LogFile
from pipeline.errors import SettingsError
from pipeline.evaluation.stored_outcomes import read_outcome
from pipeline.flags import needing_attention
from pipeline.lab import Lab
from pipeline.refusals import group_refusals
from pipeline.report.corrections import described
from pipeline.report.source import sheet_path
from pipeline.results.changes import stored_rows

_BEYOND_SETTINGS = ("no_curve", "table")
"""Causes of a refusal that no choice of columns mends."""


@dataclass(frozen=True)
class SheetPlace:
    specimen_id: str
    address: str
    """Of its sheet, from the folder of reports."""
    position: int
    """In the order of the report."""


@dataclass(frozen=True)
class RefusedLogs:
    paths: list[str]
    cause: str


@dataclass(frozen=True)
class UnusedCorrection:
    specimen_id: str
    field: str
    text: str
    problem: str


@dataclass(frozen=True)
class ToDo:
    name: str
    refused: list[RefusedLogs]
    queue: list[SheetPlace]
    """The tests that need attention."""
    unused: list[UnusedCorrection]


def open_campaign(lab: Lab, name: str) -> Campaign:
    """As its files are now. Raises SettingsError."""
    try:
        folder = next((each for each in find_campaigns(lab.raw_data) if each.name == name), None)
    except OSError:
        folder = None
    if folder is None:
        raise SettingsError(f"The campaign {name} is not in raw_data. Check the drive, and put it back.")
    return load_campaign(folder)


def to_do(lab: Lab, name: str) -> ToDo:
    folder = lab.processed / name
    lines = stored_rows(folder, "corrections")
    outdated = {line["specimen_id"] for line in lines if line["in_force"] and line.get("log_changed")}
    queue = [
        place
        for place, test in _sheets(lab, name)
        if test["specimen_id"] in outdated or (needing_attention(test) and not test["excluded"])
    ]
    return ToDo(name, _refused(lab, name), queue, _unused(lab, name, lines))


def evaluated_paths(lab: Lab, name: str) -> set[str]:
    return {
        file["path"] for file in stored_rows(lab.processed / name, "files") if file["status"] == "evaluated"
    }


def sheet_at(lab: Lab, name: str, page: str) -> SheetPlace | None:
    """The test whose sheet has this path inside the campaign's report."""
    return next(
        (place for place, _ in _sheets(lab, name) if sheet_path(place.specimen_id, "html") == page), None
    )


def _sheets(lab: Lab, name: str) -> list[tuple[SheetPlace, Row]]:
    columns = ["specimen_id", "curve_file", "flags", "accept_flags", "left_out_quantities", "excluded"]
    sheets = []
    for position, test in enumerate(stored_rows(lab.processed / name, "specimens", columns)):
        if test["curve_file"]:
            address = quote(f"/{name}/{sheet_path(test['specimen_id'], 'html')}")
            sheets.append((SheetPlace(test["specimen_id"], address, position), test))
    return sheets


def _refused(lab: Lab, name: str) -> list[RefusedLogs]:
    files = stored_rows(lab.processed / name, "files")
    groups = group_refusals([file["message"] for file in files if file["status"] == "rejected"])
    return [
        RefusedLogs(group.paths, first_sentence(group.message))
        for group in groups
        if group.paths and _settings_may_mend(lab, name, group.paths[0])
    ]


def _settings_may_mend(lab: Lab, name: str, path: str) -> bool:
    """A table has no outcome, nor has a log that was refused unread, such as for a second one of its ID."""
    outcome = read_outcome(lab.work(name), LogFile(path, ""))
    return outcome is not None and outcome.error is not None and outcome.cause not in _BEYOND_SETTINGS


def first_sentence(message: str) -> str:
    """The cause, without the fix in Notepad that the workbench replaces."""
    return message.partition("\n")[0].partition(". ")[0].removesuffix(".") + "."


def _unused(lab: Lab, name: str, lines: list[Row]) -> list[UnusedCorrection]:
    """Lines that are sound but have no effect. A faulty one has to be mended in the file."""
    unused = [line for line in lines if line.get("problem")]
    if not unused:
        return []
    try:
        campaign = open_campaign(lab, name)
    except SettingsError:
        return []
    # The corrections of a refused log only wait for it to be set up.
    evaluated = evaluated_paths(lab, name)
    waiting = {log_id for path, log_id in campaign.log_ids.items() if path not in evaluated}
    found = []
    for line in unused:
        specimen_id, field = line["specimen_id"], line["field"]
        standing = campaign.corrections.standing(specimen_id).get(field)
        is_waiting = specimen_id in waiting or specimen_id.rpartition("/")[0] in waiting
        if standing and standing.line == line["line"] and not is_waiting:
            text = described(field, line["value"])
            found.append(UnusedCorrection(specimen_id, field, text, line["problem"].removesuffix(".")))
    return found
