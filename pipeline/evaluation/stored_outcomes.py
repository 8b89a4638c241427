"""Evaluating logs into the working folder, where their outcomes wait to be published and are kept for reuse."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import pyarrow as pa
from pydantic import TypeAdapter, ValidationError

from pipeline.campaign.log_file import LogFile
from pipeline.errors import LogError
from pipeline.evaluation.log_setup import LogSetup
from pipeline.evaluation.one_log import evaluate_connection_log, evaluate_fastener_log
from pipeline.evaluation.outcomes import CurveFile, LogOutcome
from pipeline.files import retrying, safe_name, sha256, write_atomically
from pipeline.logs.table.decoding import read_bytes
from pipeline.results.parquet import curve_bytes


def evaluate_readable(logs: list[LogSetup], work: Path) -> list[LogSetup]:
    """Stores an outcome for each, since samples are too large to send between processes.

    Returns those that the system could not read, which may pass.
    """
    unread = []
    for setup in logs:
        try:
            outcome = _evaluate(read_bytes(setup.file), setup, work)
        except LogError as error:
            outcome = LogOutcome(error=str(error), cause=error.cause)
            if isinstance(error.__context__, OSError):
                unread.append(setup)
        except MemoryError:
            outcome = LogOutcome(error="The memory ran out on it. Run again with --jobs 1.")
        write_atomically(outcome_file(work, setup.log), _converter().dump_json(outcome))
    return unread


def outcome_file(work: Path, log: LogFile) -> Path:
    return work / "logs" / f"{safe_name(log.path)}.json"


def read_outcome(work: Path, log: LogFile) -> LogOutcome | None:
    """None if there is none, or if another version stored it in another form."""
    try:
        return _converter().validate_json(retrying(outcome_file(work, log).read_bytes))
    except (OSError, ValidationError):
        return None


@cache
def _converter() -> TypeAdapter[LogOutcome]:
    return TypeAdapter(LogOutcome)


def _evaluate(content: bytes, setup: LogSetup, work: Path) -> LogOutcome:
    known = setup.known_hash
    # Asked after the reading, so that a change meanwhile shows too.
    digest = known.sha256 if known and known.holds_for(setup.file) else sha256(content)
    outcome = LogOutcome(setup.key(digest), digest)
    try:
        if setup.fastener is not None:
            return replace(outcome, fastener_tests=evaluate_fastener_log(content, setup))
        evaluated = evaluate_connection_log(content, setup)
    except LogError as error:
        return replace(outcome, error=str(error), cause=error.cause)
    return replace(
        outcome,
        connection_tests=[replace(test, curve_file=_store_curve(curve, work)) for test, curve in evaluated],
    )


def _store_curve(curve: pa.Table, work: Path) -> CurveFile:
    name = f"{safe_name(curve['specimen_id'][0].as_py())}.parquet"
    samples = curve_bytes(curve)
    write_atomically(work / "curves" / name, samples)
    return CurveFile(name, sha256(samples))
