"""Rows and arrays as Parquet of the declared types. What is missing becomes null."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.arrays import Array, Row, is_nan
from pipeline.columns import Column
from pipeline.results.schema import CURVES, TABLES

if TYPE_CHECKING:
    import pandas as pd

_TYPES = {
    "number": pa.float64(),
    "count": pa.int64(),
    "text": pa.string(),
    "flag": pa.bool_(),
    "list": pa.list_(pa.string()),
}


def to_table(name: str, rows: Sequence[Row], extra_columns: Iterable[Column] = ()) -> pa.Table:
    columns = (*TABLES[name].columns, *extra_columns)
    return pa.table(
        {column.name: _array(column, [row.get(column.name) for row in rows]) for column in columns}
    )


def typed_table(name: str, values: Iterable[object]) -> pa.Table:
    """A table from dataclasses whose fields are named as its columns."""
    return to_table(name, [vars(value) for value in values])


def _array(column: Column, values: list) -> pa.Array:
    if column.type == "list":
        values = [[] if value is None else list(value) for value in values]
    elif column.type == "flag" and column.name != "predrilled":
        values = [bool(value) and not is_nan(value) for value in values]
    elif column.type == "text":
        # A file name that is not valid Unicode must not stop the others.
        values = [
            text if not isinstance(text, str) or text.isascii() else text.encode("utf-8", "replace").decode()
            for text in values
        ]
    return pa.array(values, _TYPES[column.type], from_pandas=True)


def records(frame: "pd.DataFrame") -> list[Row]:
    """Rows of plain values, with None for what is missing."""
    names = list(frame.columns)
    columns = [_plain_values(frame[name]) for name in names]
    return [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]


def _plain_values(column: "pd.Series") -> list[Any]:
    if column.dtype == np.float64:
        values = column.to_numpy()
        return np.where(np.isnan(values), np.array(None), values.astype(object)).tolist()
    return column.tolist() if column.dtype == np.bool_ else [_plain(value) for value in column.tolist()]


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    return None if is_nan(value) else value


def table_bytes(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink)
    return sink.getvalue().to_pybytes()


def curve_table(
    specimen_id: str, phase_codes: np.ndarray, phase_names: Sequence[str], signals: dict[str, Array | None]
) -> pa.Table:
    count = len(phase_codes)
    columns = {
        "specimen_id": pa.DictionaryArray.from_arrays(
            np.zeros(count, np.int8), _array(CURVES.columns[0], [specimen_id])
        ),
        "phase": pa.DictionaryArray.from_arrays(phase_codes, list(phase_names)),
    }
    for column in CURVES.columns[2:]:
        # The raw traces are only drawn, and single precision still resolves far more than a gauge.
        kind = pa.float32() if column.name.startswith(("gauge_", "w_uncorrected")) else pa.float64()
        if column.name == "row":
            kind = pa.int32()
        values = signals.get(column.name)
        columns[column.name] = (
            pa.nulls(count, kind)
            if values is None
            else pa.array(values.astype(kind.to_pandas_dtype(), copy=False), from_pandas=True)
        )
    return pa.table(columns)


def curve_bytes(table: pa.Table) -> bytes:
    """Measured floats hardly compress, so none of the time goes into trying. The text reads back as text."""
    sink = pa.BufferOutputStream()
    text = ["specimen_id", "phase"]
    pq.write_table(
        table, sink, compression="none", use_dictionary=text, write_statistics=text[:1], store_schema=False
    )
    return sink.getvalue().to_pybytes()


def empty_curve_table() -> pa.Table:
    return curve_table("", np.zeros(0, np.int8), [""], {})
