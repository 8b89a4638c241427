"""Putting corrections on record: which are in force, what they changed, and which need somebody's attention."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pipeline.arrays import Row
from pipeline.campaign.campaign import Campaign
from pipeline.campaign.corrections import Correction
from pipeline.campaign.corrections_file import CORRECTIONS_NAME, UNREADABLE
from pipeline.campaign.ids import lookup_key, plain
from pipeline.evaluation.outcomes import ConnectionTest
from pipeline.flags import accepted_flags
from pipeline.inputs import CORRECTION_INPUTS
from pipeline.results.schema.corrections import AUTOMATIC_COLUMNS, value_text

_MISNAMED = ("corrections.xlsx", "corrections.xls", "corrections.ods", "corrections.csv.txt")
_CURVE_FIELDS = [column.name for column in CORRECTION_INPUTS if column.name != "accept_flags"]


@dataclass(frozen=True)
class RecordedCorrection:
    """A field is named as its column of `corrections`."""

    specimen_id: str
    field: str
    value: str | None
    reason: str | None
    by: str | None
    at: str | None
    in_force: bool
    line: int
    problem: str | None
    log_sha256: str | None
    log_changed: bool


@dataclass
class CorrectionsRecord:
    lines: list[RecordedCorrection] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class LoggedTest:
    log_id: str
    test: ConnectionTest


def record_corrections(
    campaign: Campaign, specimens: list[Row], logged: Mapping[str, LoggedTest], earlier: list[Row]
) -> CorrectionsRecord:
    """Also marks the corrected specimens, and gives them their automatic values.

    `earlier` is the last run's `corrections`, which knows the log that each line was made for.
    """
    corrections, record = campaign.corrections, CorrectionsRecord()
    owners: dict[int, Row] = {}
    problems: dict[int, str] = {}
    in_force: set[int] = set()
    for row in specimens:
        log = logged.get(row["specimen_id"])
        names = row["specimen_id"], log.log_id if log else None
        owners |= {line.line: row for line in corrections.history(*names)}
        standing = corrections.standing(*names)
        unapplied = unapplied_fields(row, log.test if log else None, standing)
        for name, line in standing.items():
            if name in unapplied:
                problems[line.line] = f"it cannot apply; {unapplied[name]}"
            else:
                in_force.add(line.line)
        record.notices += [
            f"{row['specimen_id']}: its {name} cannot apply: {why.rstrip('.')}. Change it where it is given."
            for name, why in unapplied.items()
            if name not in standing
        ]
        row |= correction_columns(row, log.test if log else None, standing)
    for line in corrections.lines:
        if line.fault:
            problems[line.line] = line.fault
        elif line.line not in owners and corrections.standing(line.specimen_id).get(line.field) is line:
            problems[line.line] = _why_unmatched(campaign, line.specimen_id)
    record.lines = _recorded(corrections.lines, owners, problems, in_force, earlier)
    record.notices += _notices(corrections.name, record.lines)
    record.notices += [
        f"{path} is not read under that name. Save it as {CORRECTIONS_NAME}."
        for path in campaign.folder.named(*_MISNAMED)
    ]
    return record


def record_alone(campaign: Campaign, row: Row, logged: LoggedTest) -> CorrectionsRecord:
    """For a log on its own, to which the other tests' lines are nothing."""
    own = tuple(campaign.corrections.history(row["specimen_id"], logged.log_id))
    alone = replace(campaign, corrections=replace(campaign.corrections, lines=own))
    return record_corrections(alone, [row], {row["specimen_id"]: logged}, [])


def unapplied_fields(
    row: Row, test: ConnectionTest | None, standing: Mapping[str, Correction]
) -> dict[str, str]:
    """For each of a specimen's corrections that has no effect, the reason."""
    if test:
        unapplied = dict(test.result.unapplied)
    else:
        given = [name for name in _CURVE_FIELDS if row.get(name) is not None]
        unapplied = dict.fromkeys(given, "the specimen has no log")
    flags = row["flags"] + (test.automatic.flags if test and test.automatic else [])
    if (accepted := accepted_flags(row)) and not set(accepted).intersection(flags):
        unapplied["accept_flags"] = "the test has no such flag"
    if "lower_bound" in standing and row["lower_bound"] and not standing["lower_bound"].value:
        unapplied["lower_bound"] = "the record itself makes it a lower bound; accept that flag instead"
    return unapplied


def correction_columns(row: Row, test: ConnectionTest | None, standing: Mapping[str, Correction]) -> Row:
    """`corrected` and the automatic values. A correction in the specimen table counts too."""
    given = {column.name for column in CORRECTION_INPUTS if row.get(column.name) is not None}
    if not (given | standing.keys()) - unapplied_fields(row, test, standing).keys():
        return {"corrected": False}
    automatic = row
    if test and test.automatic:
        automatic = test.automatic.columns()
    elif test and needs_its_corrections(row, test):
        automatic = {}
    return {"corrected": True} | {column: automatic.get(name) for name, column in AUTOMATIC_COLUMNS.items()}


def needs_its_corrections(row: Row, test: ConnectionTest) -> bool:
    """Whether the log cannot be evaluated at all without them."""
    return test.automatic is None and any(row.get(name) is not None for name in _CURVE_FIELDS)


def _why_unmatched(campaign: Campaign, specimen_id: str) -> str:
    for log in campaign.logs:
        if log.fastener is None and log.id == specimen_id:
            return f"its log {log.path} gave no result"
    fastener_tests = [log.id for log in campaign.logs if log.fastener is not None]
    fastener_tests += [row.id for row in campaign.fastener_table.rows]
    if plain(specimen_id) in map(plain, fastener_tests):
        return "it names a fastener's own test; exclude that in fasteners.csv"
    return "it matches no specimen; check its spelling against the report"


def _recorded(
    lines: tuple[Correction, ...],
    owners: dict[int, Row],
    problems: dict[int, str],
    in_force: set[int],
    earlier: list[Row],
) -> list[RecordedCorrection]:
    rows = [vars(line) | {"value": value_text(line.value)} for line in lines]
    made_for = {key: row.get("log_sha256") for key, row in zip(_identities(earlier), earlier, strict=True)}
    recorded = []
    for line, key in zip(lines, _identities(rows), strict=True):
        owner = owners.get(line.line, {})
        sha256 = owner["sha256"] if owner.get("curve_file") else None
        first_sha256 = made_for.get(key) or sha256
        recorded.append(
            RecordedCorrection(
                specimen_id=line.specimen_id,
                field=line.field,
                value=value_text(line.value),
                reason=line.reason or None,
                by=line.by or None,
                at=line.at or None,
                in_force=line.line in in_force,
                line=line.line,
                problem=problems.get(line.line),
                log_sha256=first_sha256,
                log_changed=sha256 is not None and sha256 != first_sha256,
            )
        )
    return recorded


def _identities(rows: list[Row]) -> list[tuple]:
    """What stays of a line when others are removed, and when Excel writes its date anew."""
    seen: Counter[tuple] = Counter()
    identities = []
    for row in rows:
        key = lookup_key(row["specimen_id"] or ""), row["field"], row["value"]
        seen[key] += 1
        identities.append((*key, seen[key]))
    return identities


def _notices(file: str, lines: list[RecordedCorrection]) -> list[str]:
    notices = []
    outdated: dict[str, list[RecordedCorrection]] = {}
    for line in lines:
        if any(UNREADABLE in (text or "") for text in (line.specimen_id, line.value, line.reason, line.by)):
            notices.append(
                f"{file}, line {line.line} has a character that cannot be read, and is shown as {UNREADABLE}. "
                "Type it again, and save the file as CSV UTF-8."
            )
        if line.problem:
            what = " ".join(filter(None, [line.specimen_id, line.field]))
            problem = line.problem if line.problem.endswith((".", "?")) else f"{line.problem}."
            notices.append(f"{file}, line {line.line} ({what}) is not used: {problem}")
        elif line.in_force and line.log_changed:
            outdated.setdefault(line.specimen_id, []).append(line)
    for specimen_id, members in outdated.items():
        places = ", ".join(f"{each.field} in line {each.line}" for each in members)
        notices.append(
            f"{file}: the log of {specimen_id} has changed since it was corrected ({places}). The correction "
            "still applies. Check it, and then take it back or confirm it with a new line."
        )
    return notices
