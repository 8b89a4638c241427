"""Loading one run's results, checked against their manifest."""

import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.errors import ResultsError
from pipeline.files import sha256
from pipeline.results.journal import kept_copy
from pipeline.results.manifest import MANIFEST, read_manifest
from pipeline.results.parquet import to_table
from pipeline.results.schema import TABLES

_PAUSES_S = (0.1, 0.3, 0.6, 1.0, 0)


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """A campaign's tables, all from one run. docs/columns.md explains them."""

    folder: Path
    manifest: dict[str, Any]
    specimens: pd.DataFrame
    points: pd.DataFrame
    stiffness: pd.DataFrame
    series: pd.DataFrame
    fasteners: pd.DataFrame
    fastener_series: pd.DataFrame
    fastener_curves: pd.DataFrame
    predictions: pd.DataFrame
    missing_inputs: pd.DataFrame
    model_fit: pd.DataFrame
    fits: pd.DataFrame
    files: pd.DataFrame
    cycles: pd.DataFrame = field(default_factory=pd.DataFrame)
    envelopes: pd.DataFrame = field(default_factory=pd.DataFrame)
    yield_points: pd.DataFrame = field(default_factory=pd.DataFrame)
    corrections: pd.DataFrame = field(default_factory=pd.DataFrame)
    model_ranking: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        return f"<Results of {self.folder.name}: {', '.join(f'{len(getattr(self, name))} {name}' for name in TABLES)}>"

    @property
    def curves(self) -> pd.DataFrame:
        """Every sample of every log. This is read when asked for, and can be large."""
        return pa.concat_tables([self._curve_file(name) for name in self.manifest["curves"]]).to_pandas()

    def curve(self, specimen_id: str) -> pd.DataFrame:
        """The samples of one specimen's log."""
        names = self.specimens.curve_file[self.specimens.specimen_id == specimen_id].dropna()
        if names.empty:
            raise ResultsError(f"{self.folder} has no log of a specimen '{specimen_id}'.")
        return self._curve_file(names.iloc[0]).to_pandas()

    def _curve_file(self, name: str) -> pa.Table:
        table = _read_if_unchanged(self.folder, f"curves/{name}", self.manifest["curves"][name])
        if table is None:
            raise ResultsError(
                f"{self.folder}: curves/{name} is from another run than these tables. Load the results again; "
                "if that does not help, the run must be repeated with `loadslip run`."
            )
        return table


def load_results(folder: str | Path) -> Results:
    """The results in `processed/<campaign>`. Never a mix of two runs: it waits for one that is being written."""
    folder = Path(folder)
    if not (folder / MANIFEST).is_file() and not any(folder.glob("*.parquet")):
        campaigns = sorted(path.parent.name for path in folder.glob(f"*/{MANIFEST}"))
        hint = (
            f"Name one of its campaigns: {', '.join(campaigns)}."
            if campaigns
            else "Run `loadslip run`, and load processed/<campaign>."
        )
        raise ResultsError(f"{folder} holds no results. {hint}")
    for pause_s in _PAUSES_S:
        manifest = read_manifest(folder)
        read = {
            name: _read_if_unchanged(folder, f"{name}.parquet", digest)
            for name, digest in manifest.get("tables", {}).items()
        }
        differing = (
            [f"{name}.parquet" for name, table in read.items() if table is None] if read else [MANIFEST]
        )
        if not differing:
            frames = {name: _with_every_column(name, read.get(name)).to_pandas() for name in TABLES}
            return Results(folder, manifest, **frames)
        time.sleep(pause_s)
    raise ResultsError(
        f"{folder}: {', '.join(differing)} and the manifest do not belong to one run, as after a crash. "
        "The run must be repeated with `loadslip run`."
    )


def _with_every_column(name: str, stored: pa.Table | None) -> pa.Table:
    """Tables and columns that a later release added are empty in earlier results."""
    if stored is None:
        return to_table(name, [])
    missing = [column.name for column in TABLES[name].columns if column.name not in stored.column_names]
    if missing:
        empty = to_table(name, [{}] * stored.num_rows)
        for column in missing:
            stored = stored.append_column(column, empty[column])
    return stored


def _read_if_unchanged(folder: Path, name: str, digest: str) -> Any:
    """While a run publishes, or after one was stopped at it, the manifest's file may be among the kept ones."""
    for path in (folder / name, kept_copy(folder, name)):
        try:
            content = path.read_bytes()
        except OSError:
            continue
        if sha256(content) == digest:
            return pq.ParquetFile(pa.BufferReader(content)).read()
    return None
