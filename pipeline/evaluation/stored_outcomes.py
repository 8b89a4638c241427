"""Evaluating logs into the working folder, where their outcomes wait to be published and are kept for reuse."""

from pathlib import Path

from pipeline.arrays import Row
from pipeline.errors import LogError
from pipeline.evaluation.log_setup import LogJob
from pipeline.evaluation.one_log import evaluate_content
from pipeline.files import json_bytes, safe_name, sha256, write_atomically
from pipeline.logs.table.decoding import read_bytes
from pipeline.results.parquet import curve_bytes


def evaluate_batch(jobs: list[LogJob], work: Path) -> int:
    for job in jobs:
        write_atomically(work / "logs" / job.outcome_name, json_bytes(_outcome(job, work)))
    return len(jobs)


def _outcome(job: LogJob, work: Path) -> Row:
    # Without a key, as when the file was locked, the outcome is not reused.
    outcome: Row = {"key": None, "sha256": None, "tests": []}
    try:
        content = read_bytes(job.file)
        outcome["sha256"] = sha256(content)
        outcome["key"] = job.key(outcome["sha256"])
        tests = evaluate_content(content, job)
    except LogError as error:
        return outcome | {"error": str(error)}
    except MemoryError:
        return outcome | {"key": None, "error": "The memory ran out on it. Run again with --jobs 1."}
    for test in tests:
        if test.curve is not None:
            name = f"{safe_name(test.curve['specimen_id'][0].as_py())}.parquet"
            samples = curve_bytes(test.curve)
            write_atomically(work / "curves" / name, samples)
            test.content["curve_file"] = {"name": name, "sha256": sha256(samples)}
        outcome["tests"].append(test.content)
    return outcome
