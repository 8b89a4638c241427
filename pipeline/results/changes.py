"""What changed since the run before, and why."""

import math
from collections import defaultdict
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.arrays import Row
from pipeline.files import json_bytes, read_json
from pipeline.inputs import FASTENER_RESULTS, OWN_RESULTS
from pipeline.results.manifest import CHANGES
from pipeline.results.schema.corrections import AUTOMATIC_COLUMNS

MAX_RUNS = 30
MAX_CHANGES_PER_RUN = 200

_VERDICTS = ("excluded", "excluded_quantities", "lower_bound")
_WATCHED = {
    "specimens": (
        "specimen_id",
        [
            "series",
            "rho_12_kg_m3",
            "moisture_percent",
            *(each.name for each in OWN_RESULTS),
            "w_f_max_mm",
            *_VERDICTS,
        ],
    ),
    "fasteners": ("test_id", [*(each.name for each in FASTENER_RESULTS), *_VERDICTS]),
}


def read_history(folder: Path) -> list[Row]:
    """The latest runs that changed something, and the nightly ones, newest first."""
    return read_json(folder / CHANGES).get("runs", [])


def history_bytes(folder: Path, tables: dict[str, pa.Table], run: Row) -> bytes:
    """The history with this run in it, judged against the tables that are still in the folder."""
    history = read_history(folder)
    first = not (folder / "specimens.parquet").exists()
    changes = []
    if not first:
        corrected = _corrections_made(stored_rows(folder, "corrections"), tables["corrections"].to_pylist())
        changes += _changes("specimens", stored_rows(folder, "specimens"), tables["specimens"], corrected)
        changes += _changes("fasteners", stored_rows(folder, "fasteners"), tables["fasteners"], {})
    if first or changes or run["trigger"] == "nightly":
        entry = run | {"first": first, "count": len(changes), "changes": changes[:MAX_CHANGES_PER_RUN]}
        history = [entry, *history][:MAX_RUNS]
    return json_bytes({"runs": history}, indent=1)


def stored_rows(folder: Path, name: str, columns: list[str] | None = None) -> list[Row]:
    """A published table, or those of the columns that it has. Empty if it is absent or damaged."""
    try:
        content = (folder / f"{name}.parquet").read_bytes()
        return pq.ParquetFile(pa.BufferReader(content)).read(columns).to_pylist()
    except (OSError, pa.ArrowException):
        return []


def _corrections_made(old_lines: list[Row], new_lines: list[Row]) -> dict[str, list[Row]]:
    """By specimen, the corrections that came into force, and with a null value those that no longer are."""
    before, after = (
        {(line["specimen_id"], line["field"]): line for line in lines if line["in_force"]}
        for lines in (old_lines, new_lines)
    )
    last = {(line["specimen_id"], line["field"]): line for line in new_lines}
    made = defaultdict(list)
    for key in before | after:
        if key in before and key in after and before[key]["value"] == after[key]["value"]:
            continue
        line = after.get(key)
        if line is None and key in last and last[key]["value"] is None:
            line = last[key]
        told = {column: line[column] if line else None for column in ("value", "reason", "by")}
        made[key[0]].append({"field": key[1], **told})
    return made


def _changes(name: str, old_rows: list[Row], table: pa.Table, corrected: dict[str, list[Row]]) -> list[Row]:
    key, watched = _WATCHED[name]
    watched = watched + [column for column in table.column_names if column.startswith("outlier_")]
    old, new = ({row[key]: row for row in rows} for rows in (old_rows, table.to_pylist()))
    changes: list[Row] = [
        {"id": each, "change": "removed", "cause": "file"} for each in old if each not in new
    ]
    for each, row in new.items():
        corrections = corrected.get(each) or corrected.get(each.rpartition("/")[0], [])
        if (before := old.get(each)) is None:
            changes.append({"id": each, "change": "added", "cause": "file"} | _told(corrections, row))
            continue
        moved = {
            column: [before.get(column), row[column]]
            for column in watched
            if column in before and _differ(before[column], row[column])
        }
        flags = {
            "new_flags": [flag for flag in row["flags"] if flag not in before["flags"]],
            "cleared_flags": [flag for flag in before["flags"] if flag not in row["flags"]],
        }
        if moved or any(flags.values()) or corrections:
            only_marks = not any(flags.values()) and all(column.startswith("outlier_") for column in moved)
            changes.append(
                {
                    "id": each,
                    "change": "changed",
                    "values": moved,
                    **flags,
                    "cause": _cause(before, row, only_marks, was_corrected=bool(corrections)),
                }
                | _told(corrections, row)
            )
    return changes


def _told(corrections: list[Row], row: Row) -> Row:
    """The corrections behind a change, and the values that they move, each as automatic and corrected."""
    if not corrections:
        return {}
    automatic = {
        name: [row[column], row[name]]
        for name, column in AUTOMATIC_COLUMNS.items()
        if row["corrected"] and _differ(row[column], row[name])
    }
    return {"corrections": corrections, "automatic": automatic}


def _differ(old: object, new: object) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return not math.isclose(old, new, rel_tol=1e-9)
    return old != new


def _cause(before: Row, after: Row, only_marks: bool, *, was_corrected: bool) -> str:
    traces = {"file": "sha256", "settings": "settings_sha256", "version": "version"}
    causes = [cause for cause, column in traces.items() if before.get(column) != after[column]]
    if was_corrected:
        # Corrections are inputs, so they change the settings' hash too.
        return " and ".join(["correction", *(cause for cause in causes if cause != "settings")])
    # A table's hash changes with any of its rows, so it says nothing about an outlier mark alone.
    if not causes or (only_marks and causes == ["file"] and not after.get("curve_file")):
        return "other tests of the series"
    return " and ".join(causes)
