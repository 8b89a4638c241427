"""What changed since the run before, and why."""

import math
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.arrays import Row
from pipeline.files import json_bytes, read_json
from pipeline.inputs import FASTENER_RESULTS, OWN_RESULTS
from pipeline.results.manifest import CHANGES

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
    changes = (
        []
        if first
        else [change for name in _WATCHED for change in _changes(name, _stored(folder, name), tables[name])]
    )
    if first or changes or run["trigger"] == "nightly":
        entry = run | {"first": first, "count": len(changes), "changes": changes[:MAX_CHANGES_PER_RUN]}
        history = [entry, *history][:MAX_RUNS]
    return json_bytes({"runs": history}, indent=1)


def _stored(folder: Path, name: str) -> list[Row]:
    try:
        return pq.ParquetFile(pa.BufferReader((folder / f"{name}.parquet").read_bytes())).read().to_pylist()
    except (OSError, pa.ArrowException):
        return []


def _changes(name: str, old_rows: list[Row], table: pa.Table) -> list[Row]:
    key, watched = _WATCHED[name]
    watched = watched + [column for column in table.column_names if column.startswith("outlier_")]
    old, new = ({row[key]: row for row in rows} for rows in (old_rows, table.to_pylist()))
    changes: list[Row] = [
        {"id": each, "change": "removed", "cause": "file"} for each in old if each not in new
    ]
    for each, row in new.items():
        if (before := old.get(each)) is None:
            changes.append({"id": each, "change": "added", "cause": "file"})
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
        if moved or any(flags.values()):
            only_marks = not any(flags.values()) and all(column.startswith("outlier_") for column in moved)
            changes.append(
                {
                    "id": each,
                    "change": "changed",
                    "values": moved,
                    **flags,
                    "cause": _cause(before, row, only_marks),
                }
            )
    return changes


def _differ(old: object, new: object) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return not math.isclose(old, new, rel_tol=1e-9)
    return old != new


def _cause(before: Row, after: Row, only_marks: bool) -> str:
    traces = {"file": "sha256", "settings": "settings_sha256", "version": "version"}
    causes = [cause for cause, column in traces.items() if before.get(column) != after[column]]
    # A table's hash changes with any of its rows, so it says nothing about an outlier mark alone.
    if not causes or (only_marks and causes == ["file"] and not after.get("curve_file")):
        return "other tests of the series"
    return " and ".join(causes)
