"""Publishing a campaign's results, or keeping the last ones with a word on why."""

import shutil
from datetime import datetime

import pyarrow as pa

from pipeline.arrays import Row
from pipeline.campaign.discovery import SETTINGS_NAME
from pipeline.errors import ResultsError
from pipeline.evaluation.campaign_tables import assemble
from pipeline.evaluation.campaign_tests import collect
from pipeline.evaluation.fingerprint import Survey
from pipeline.evaluation.outdated_logs import Plan, curve_files, read_outcome
from pipeline.files import remove_others, sha256
from pipeline.flags import FLAGS
from pipeline.lab import Lab
from pipeline.results.changes import history_bytes
from pipeline.results.manifest import CHANGES, Manifest, is_intact, read_manifest, write_manifest
from pipeline.results.parquet import curve_bytes, empty_curve_table, table_bytes, to_table
from pipeline.results.publishing import publish
from pipeline.results.schema import FORMAT_VERSION, TABLES
from pipeline.version import __version__, program_version

_EMPTY_CURVES = "empty.parquet"


def release(lab: Lab, plan: Plan, trigger: str) -> None:
    """Assemble and publish the results of a plan whose logs have been evaluated."""
    name, survey, settings = plan.survey.folder.name, plan.survey, plan.campaign.settings
    work, published = lab.work(name), lab.processed / name / "curves"
    outcomes = {job.log: read_outcome(lab, name, job) for job in plan.jobs}
    if not all(outcomes.values()):
        raise ResultsError(
            f"Outcomes are missing in {work}. If workers ran elsewhere, they must see this folder at the same path."
        )
    found = collect(plan, outcomes)
    tables = assemble(plan.campaign, found)
    listed = {row["curve_file"] for row in found.specimens}
    curves = {
        file: digest
        for outcome in outcomes.values()
        for file, digest in curve_files(outcome).items()
        if file in listed
    }
    fresh = {file for job in plan.to_evaluate for file in curve_files(outcomes[job.log])}
    moved = {
        file: work / "curves" / file
        for file, digest in curves.items()
        if file in fresh or survey.hashes.of(published / file) != digest
    }
    # A file that was locked, or changed under our hands, must make the next run look again.
    settled = plan.complete and all(
        outcome["sha256"] == survey.sha256[log.path] for log, outcome in outcomes.items()
    )
    manifest = {
        "fingerprint": survey.fingerprint if settled else None,
        "settings": settings.model_dump(mode="json"),
        "notices": found.notices,
    }
    _publish(lab, name, tables, manifest | {"curves": curves}, moved, trigger)
    remove_others(work / "logs", {job.outcome_name for job in plan.jobs})
    remove_others(work / "curves", set())
    survey.hashes.save()


def keep_last_results(lab: Lab, survey: Survey, *, problem: str | None = None, stale: bool = False) -> None:
    """Mark the results as those of an earlier run, because of a problem or because the files are gone."""
    name = survey.folder.name
    manifest = read_manifest(lab.processed / name)
    state = {"stale": stale, "problem": problem, "fingerprint": survey.fingerprint}
    if manifest:
        whole = is_intact(lab.processed / name, manifest, survey.hashes)
        write_manifest(lab.processed / name, manifest | state | {"damaged": not whole})
    elif problem:
        culprit = next((path for path in survey.folder.files if problem.startswith(path)), SETTINGS_NAME)
        file = {
            "path": culprit,
            "sha256": survey.sha256.get(culprit),
            "status": "rejected",
            "message": problem,
        }
        tables = {table: to_table(table, [file] if table == "files" else []) for table in TABLES}
        _publish(lab, name, tables, state | {"curves": {}, "rejected": []}, {}, "manual")


def prune(lab: Lab, name: str) -> None:
    for folder in (lab.reports / name, lab.work(name), lab.processed / name):
        if folder.exists():
            shutil.rmtree(folder)


def _publish(
    lab: Lab, name: str, tables: dict[str, pa.Table], known: Manifest, moved: dict, trigger: str
) -> None:
    folder = lab.processed / name
    now = datetime.now().astimezone().isoformat(timespec="seconds")
    contents = {f"{table}.parquet": table_bytes(rows) for table, rows in tables.items()}
    manifest = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "program": program_version(),
        "campaign": name,
        "evaluated_at": now,
        "stale": False,
        "problem": None,
        "counts": _counts(tables),
        "rejected": [row["message"] for row in tables["files"].to_pylist() if row["status"] == "rejected"],
        "notices": [],
        "settings": {},
        "tables": {table: sha256(contents[f"{table}.parquet"]) for table in tables},
    } | known
    if not known["curves"]:
        # Readers need one file to learn the columns from.
        contents[f"curves/{_EMPTY_CURVES}"] = empty = curve_bytes(empty_curve_table())
        manifest["curves"] = {_EMPTY_CURVES: sha256(empty)}
    history = history_bytes(folder, tables, {"at": now, "trigger": trigger, "version": program_version()})
    # The history goes first: once the tables are replaced, what it was judged against is gone.
    publish(folder, {CHANGES: history} | contents, moved, manifest)


def _counts(tables: dict[str, pa.Table]) -> Row:
    tests = [
        row
        for name in ("specimens", "fasteners")
        for row in tables[name].select(["flags", "excluded"]).to_pylist()
    ]
    return {
        "specimens": tables["specimens"].num_rows,
        "logged": tables["specimens"].num_rows - tables["specimens"]["curve_file"].null_count,
        "series": len(tables["specimens"]["series"].unique()),
        "fastener_tests": tables["fasteners"].num_rows,
        "flagged": sum(any(FLAGS[flag].needs_attention for flag in row["flags"]) for row in tests),
        "excluded": sum(row["excluded"] for row in tests),
    }
