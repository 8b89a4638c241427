"""A draft of corrections for one test: what it would change, and saving it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pipeline.arrays import Row
from pipeline.campaign.campaign import Campaign
from pipeline.campaign.corrections import FIELDS, Correction, Corrections, checked_value
from pipeline.campaign.corrections_editing import append_corrections, revision
from pipeline.campaign.log_file import LogFile
from pipeline.curve.recording import gauges_named
from pipeline.curve.results import Unloading
from pipeline.errors import EditError, LogError
from pipeline.evaluation.corrections_record import unapplied_fields
from pipeline.evaluation.log_setup import LogSetup
from pipeline.evaluation.one_log import records_in
from pipeline.files import sha256
from pipeline.flags import FLAGS, accepted_flags, needing_attention
from pipeline.inputs import parse_flag
from pipeline.logs.channels.lookup import GAUGE_ROLES
from pipeline.logs.reader import Record
from pipeline.logs.table.decoding import read_bytes
from pipeline.report.charts.description import Chart
from pipeline.report.corrections import Comparison, compared_branches, described, when
from pipeline.report.text import MISSING, column_named, with_unit
from pipeline.results.schema.corrections import value_text
from pipeline.review.drafted_test import DraftedTest, evaluate_draft

_COMPARED = (
    "f_max_N",
    "f_15_N",
    "w_f_max_mm",
    "ductility_en12512",
    "k_ser_N_per_mm",
    "k_axial_N_per_mm",
    "k_lateral_N_per_mm",
    "k_s_N_per_mm",
    "f_max_positive_N",
    "f_max_negative_N",
    "k_eeep_positive_N_per_mm",
    "k_eeep_negative_N_per_mm",
    "ductility_eeep_positive",
    "ductility_eeep_negative",
)


@dataclass(frozen=True)
class Draft:
    specimen_id: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    """New values by field. None takes a correction back."""
    confirms: bool = False
    """Whether it also repeats the standing corrections, for a log that has changed."""


@dataclass(frozen=True)
class PendingLine:
    field: str
    value: Any
    text: str


@dataclass(frozen=True)
class HistoryLine:
    field: str
    text: str
    reason: str
    by: str
    at: str
    stands: bool


@dataclass(frozen=True)
class FlagChoice:
    code: str
    title: str
    sentence: str
    is_accepted: bool
    is_gone: bool
    """The test has it only without its corrections."""


@dataclass(frozen=True)
class GaugeChoice:
    name: str
    role: str
    is_used: bool


@dataclass(frozen=True)
class CorrectionTrial:
    path: str
    revision: str
    inputs: Row
    """Every field as it would be."""
    table_inputs: Row
    """Every field as it is without corrections.csv."""
    pending: list[PendingLine]
    history: list[HistoryLine]
    problems: list[str]
    log_changed: bool = False
    has_time: bool = True
    is_cyclic: bool = False
    gauges: list[GaugeChoice] = field(default_factory=list)
    flags: list[FlagChoice] = field(default_factory=list)
    loops: list[str] = field(default_factory=list)
    values: list[Comparison] = field(default_factory=list)
    chart: Chart | None = None


def try_corrections(campaign: Campaign, draft: Draft, recorded: list[Row]) -> CorrectionTrial:
    """`recorded` is the published table `corrections`. Raises LogError if the log is gone or unreadable."""
    log, part = _log_of(campaign, draft.specimen_id)
    if log is None:
        raise LogError(
            f"{draft.specimen_id} has no log in raw_data any more. Put it back to correct the test."
        )
    lines = _new_lines(campaign, draft, log)
    drafted = replace(campaign, corrections=campaign.corrections.with_lines(lines))
    standing = campaign.corrections.standing(draft.specimen_id, log.id)
    content = read_bytes(campaign.folder.path / log.path)
    record = next(
        (each for each in records_in(content, LogSetup.of(campaign, log)) if each.name == part), None
    )
    inputs = _field_values(drafted, log, part)
    trial = CorrectionTrial(
        log.path,
        revision(campaign.corrections, draft.specimen_id, log.id),
        inputs | {line.field: line.value for line in lines if line.fault},
        _field_values(replace(campaign, corrections=Corrections()), log, part),
        [PendingLine(line.field, line.value, _described(line)) for line in lines],
        [_history_line(line, standing) for line in campaign.corrections.history(draft.specimen_id, log.id)],
        [f"{line.fault.removesuffix('.')}." for line in lines if line.fault],
        _has_log_changed(standing, recorded, sha256(content)),
        has_time=record is not None and "time" in record.channels,
        gauges=_gauge_choices(record, inputs["ignore_gauges"]) if record else [],
    )
    try:
        evaluated = evaluate_draft(drafted, log, content, part)
    except LogError as error:
        return replace(trial, problems=[*trial.problems, str(error)])
    unapplied = unapplied_fields(
        evaluated.row, evaluated.test, drafted.corrections.standing(draft.specimen_id, log.id)
    )
    return replace(
        trial,
        problems=trial.problems + _cannot_apply(unapplied),
        flags=_flag_choices(evaluated),
        is_cyclic=evaluated.row["loading_protocol"] == "cyclic",
        loops=[_loop_text(each) for each in evaluated.test.result.unloadings],
        values=_compared_values(evaluated),
        chart=evaluated.chart(),
    )


def save_corrections(
    campaign: Campaign, draft: Draft, reason: str, by: str, seen_revision: str | None
) -> None:
    """Raises EditError or LogError, and then nothing was written. Taking back needs no log and no revision."""
    log, part = _log_of(campaign, draft.specimen_id)
    lines = [replace(line, reason=reason, by=by) for line in _new_lines(campaign, draft, log)]
    if not lines:
        raise EditError("Nothing differs from what is on record, so nothing was saved.")
    log_id = log.id if log else None
    if new_values := [line for line in lines if line.value is not None]:
        _refuse_what_cannot_apply(campaign, lines, new_values, log, part)
    elif seen_revision is None:
        seen_revision = revision(campaign.corrections, draft.specimen_id, log_id)
    append_corrections(campaign, lines, log_id, seen_revision or "")


def _refuse_what_cannot_apply(
    campaign: Campaign, lines: list[Correction], new_values: list[Correction], log: LogFile | None, part: str
) -> None:
    if faults := [line.fault for line in lines if line.fault]:
        raise EditError(f"Nothing was saved: {faults[0].removesuffix('.')}.")
    if log is None:
        raise EditError(f"Nothing was saved: {lines[0].specimen_id} has no log in raw_data.")
    drafted = replace(campaign, corrections=campaign.corrections.with_lines(lines))
    evaluated = evaluate_draft(drafted, log, read_bytes(campaign.folder.path / log.path), part)
    unapplied = unapplied_fields(evaluated.row, evaluated.test, {line.field: line for line in new_values})
    refused = {line.field: unapplied[line.field] for line in new_values if line.field in unapplied}
    if refused:
        raise EditError(f"Nothing was saved. {_cannot_apply(refused)[0]}")


def _log_of(campaign: Campaign, specimen_id: str) -> tuple[LogFile | None, str]:
    """The log, and the specimen's name in it if it holds several."""
    logs = {log.id: log for log in reversed(campaign.logs) if log.fastener is None}
    log_id, part = specimen_id, ""
    while log_id and log_id not in logs:
        log_id = log_id.rpartition("/")[0]
        part = specimen_id.removeprefix(f"{log_id}/")
    return logs.get(log_id), part


def _new_lines(campaign: Campaign, draft: Draft, log: LogFile | None) -> list[Correction]:
    """Only what differs from the standing corrections, unless the draft confirms them."""
    standing = campaign.corrections.standing(draft.specimen_id, log.id if log else None)
    saved = {name: line.value for name, line in standing.items()}
    lines = []
    for name, typed in ((saved if draft.confirms else {}) | dict(draft.changes)).items():
        line = Correction(0, draft.specimen_id, name, typed, reason="")
        try:
            line = replace(line, value=checked_value(name, typed, campaign.excludable))
        except ValueError as error:
            line = replace(line, fault=str(error))
        if line.value != saved.get(name) or (draft.confirms and name in saved):
            lines.append(line)
    return lines


def _field_values(campaign: Campaign, log: LogFile, part: str) -> Row:
    inputs = campaign.specimen(log, part).inputs
    values = {name: inputs.get(name) for name in FIELDS}
    if (is_excluded := parse_flag(values["exclude"])) is not None:
        values["exclude"] = "all" if is_excluded else None
    return values


def _described(line: Correction) -> str:
    return described(line.field, value_text(line.value))


def _history_line(line: Correction, standing: dict[str, Correction]) -> HistoryLine:
    text = f"{_described(line)} (not used: {line.fault})" if line.fault else _described(line)
    return HistoryLine(
        line.field, text, line.reason, line.by, when(line.at), standing.get(line.field) is line
    )


def _has_log_changed(standing: dict[str, Correction], recorded: list[Row], log_sha256: str) -> bool:
    places = {(line.line, line.specimen_id) for line in standing.values()}
    made_for = {row.get("log_sha256") for row in recorded if (row.get("line"), row["specimen_id"]) in places}
    return bool(made_for - {None, log_sha256})


def _cannot_apply(unapplied: Mapping[str, str]) -> list[str]:
    """Both ends of a range fail for one reason, which is said once."""
    labels: dict[str, str] = {}
    for name, why in unapplied.items():
        labels.setdefault(why.removesuffix("."), column_named(name).label)
    return [f"“{label}” cannot apply: {why}." for why, label in labels.items()]


def _gauge_choices(record: Record, ignored: str | None) -> list[GaugeChoice]:
    gauges = [(channel.name, role) for role in GAUGE_ROLES for channel in record.channels.get(role, [])]
    named, _ = gauges_named(ignored or "", [name for name, _ in gauges])
    return [GaugeChoice(name, role, name not in named) for name, role in gauges]


def _flag_choices(evaluated: DraftedTest) -> list[FlagChoice]:
    present, accepted = evaluated.row["flags"], accepted_flags(evaluated.row)
    shown = accepted + needing_attention(evaluated.row)
    if evaluated.automatic_row:
        shown += needing_attention(evaluated.automatic_row)
    return [
        FlagChoice(code, flag.title, flag.sentence, code in accepted, code not in present)
        for code, flag in FLAGS.items()
        if code in shown
    ]


def _loop_text(unloading: Unloading) -> str:
    place = f"row {unloading.row}" if unloading.time_s is None else f"{unloading.time_s:.1f} s"
    return f"{unloading.number}: from {with_unit(unloading.force_N, 'force_N')} at {place}"


def _compared_values(evaluated: DraftedTest) -> list[Comparison]:
    automatic, corrected = evaluated.automatic_row, evaluated.row
    compared = [Comparison.of(name, automatic, corrected) for name in _COMPARED]
    stiffness = [vars(each) for each in evaluated.test.result.stiffness]
    compared += compared_branches(
        stiffness, "k_N_per_mm" if evaluated.keeps_its_stiffness else "k_automatic_N_per_mm"
    )
    return [each for each in compared if (each.automatic, each.corrected) != (MISSING, MISSING)]
