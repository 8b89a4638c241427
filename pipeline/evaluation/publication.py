"""Publishing a campaign's results, or keeping the last ones with a word on why."""

import contextlib
from datetime import datetime

import pyarrow as pa

from pipeline.arrays import Row
from pipeline.campaign.discovery import SETTINGS_NAME
from pipeline.evaluation.campaign_tables import Comparisons, Summaries, result_tables
from pipeline.evaluation.fingerprint import HashedFolder
from pipeline.evaluation.gone_campaigns import note_source
from pipeline.evaluation.outcomes import LogOutcome
from pipeline.evaluation.outdated_logs import CampaignLogs
from pipeline.evaluation.stored_outcomes import outcome_file
from pipeline.files import remove_others, sha256
from pipeline.flags import needing_attention
from pipeline.lab import Lab
from pipeline.results.changes import history_bytes
from pipeline.results.manifest import CHANGES, Manifest, is_intact, read_manifest, write_manifest
from pipeline.results.parquet import curve_bytes, empty_curve_table, table_bytes, to_table
from pipeline.results.publishing import publish, undo_unfinished
from pipeline.results.schema import FORMAT_VERSION, TABLES
from pipeline.version import __version__, program_version

_EMPTY_CURVES = "empty.parquet"


def publish_results(lab: Lab, summaries: Summaries, comparisons: Comparisons, trigger: str) -> None:
    tests = summaries.tests
    logs, files = tests.logs, tests.logs.files
    undo_unfinished(lab.processed / logs.name)
    note_source(lab, logs.name)
    listed = {row["curve_file"] for row in tests.specimens}
    fresh = {setup.log for setup in logs.outdated}
    curves, moved = {}, {}
    for log in logs.campaign.logs:
        for file in tests.outcomes.get(log, LogOutcome()).curve_files:
            if file.name not in listed:
                continue
            curves[file.name] = file.sha256
            if (
                log in fresh
                or files.hashes.of(lab.processed / logs.name / "curves" / file.name) != file.sha256
            ):
                moved[file.name] = logs.work / "curves" / file.name
    # A file that was locked, or changed under our hands, must make the next run look again.
    settled = logs.complete and all(
        outcome.sha256 == files.sha256[log.path] for log, outcome in tests.outcomes.items()
    )
    manifest = {
        "fingerprint": files.fingerprint if settled else None,
        "settings": logs.campaign.settings.model_dump(mode="json"),
        "notices": tests.notices + summaries.notices,
        "curves": curves,
    }
    _publish(lab, logs.name, result_tables(summaries, comparisons), manifest, moved, trigger)
    remove_others(logs.work / "logs", {outcome_file(logs.work, log).name for log in tests.outcomes})
    remove_others(logs.work / "curves", set())
    for name in moved:
        files.hashes.note(lab.processed / logs.name / "curves" / name, curves[name])
    # The results stand, and without this the next run only takes longer.
    with contextlib.suppress(OSError):
        files.hashes.save()


def files_are_gone(logs: CampaignLogs, manifest: Manifest) -> bool:
    """Whether there is nothing to publish. Files that have not yet given a test are published."""
    had_specimens = bool(manifest.get("counts", {}).get("specimens"))
    return logs.is_empty and (had_specimens or not logs.campaign.folder.has_content)


def keep_last_results(
    lab: Lab, files: HashedFolder, *, problem: str | None = None, stale: bool = False
) -> None:
    """Mark the results as those of an earlier run, because of a problem or because the files are gone."""
    name = files.folder.name
    manifest = read_manifest(lab.processed / name)
    undo_unfinished(lab.processed / name)
    state = {"stale": stale, "problem": problem, "fingerprint": files.fingerprint}
    if manifest:
        whole = is_intact(lab.processed / name, manifest, files.hashes)
        write_manifest(lab.processed / name, manifest | state | {"damaged": not whole})
    elif problem:
        culprit = next((path for path in files.folder.files if problem.startswith(path)), SETTINGS_NAME)
        file = {
            "path": culprit,
            "sha256": files.sha256.get(culprit),
            "status": "rejected",
            "message": problem,
        }
        tables = {table: to_table(table, [file] if table == "files" else []) for table in TABLES}
        _publish(lab, name, tables, state | {"curves": {}, "rejected": []}, {}, "manual")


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
        contents[f"curves/{_EMPTY_CURVES}"] = empty = bytes(curve_bytes(empty_curve_table()))
        manifest["curves"] = {_EMPTY_CURVES: sha256(empty)}
    history = history_bytes(folder, tables, {"at": now, "trigger": trigger, "version": program_version()})
    publish(folder, {CHANGES: history} | contents, moved, manifest)


def _counts(tables: dict[str, pa.Table]) -> Row:
    tests = []
    for table in (tables["specimens"], tables["fasteners"]):
        wanted = [name for name in ("flags", "accept_flags", "excluded") if name in table.column_names]
        tests += table.select(wanted).to_pylist()
    return {
        "specimens": tables["specimens"].num_rows,
        "logged": tables["specimens"].num_rows - tables["specimens"]["curve_file"].null_count,
        "series": len(tables["specimens"]["series"].unique()),
        "fastener_tests": tables["fasteners"].num_rows,
        "flagged": len([row for row in tests if needing_attention(row)]),
        "excluded": sum(row["excluded"] for row in tests),
    }
