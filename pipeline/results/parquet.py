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
_SAMPLES_AT_ONCE = 2**16
_ROOM_FOR_THE_FOOTER_BYTES = 2**16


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
        "specimen_id": _coded_texts(np.zeros(count, np.int8), [specimen_id]),
        "phase": _coded_texts(phase_codes, phase_names),
    }
    for column in CURVES.columns[2:]:
        # The raw traces are only drawn, and single precision still resolves far more than a gauge.
        kind: type = np.float32 if column.name.startswith(("gauge_", "w_uncorrected")) else np.float64
        if column.name == "row":
            kind = np.int32
        values = signals.get(column.name)
        if values is None:
            columns[column.name] = pa.nulls(count, pa.from_numpy_dtype(kind))
        else:
            columns[column.name] = _numbers(np.ascontiguousarray(values, kind))
    return pa.Table.from_arrays(list(columns.values()), list(columns))


def _numbers(values: np.ndarray) -> pa.Array:
    """With null for NaN. `pa.array` takes five times as long, and loads pandas into every worker."""
    missing = np.isnan(values)
    known = pa.py_buffer(np.packbits(~missing, bitorder="little")) if missing.any() else None
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [known, pa.py_buffer(values)])


def _coded_texts(codes: np.ndarray, texts: Sequence[str]) -> pa.Array:
    # A file name that is not valid Unicode must not stop the others.
    encoded = [text.encode("utf-8", "replace") for text in texts]
    starts = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    names = pa.StringArray.from_buffers(len(texts), pa.py_buffer(starts), pa.py_buffer(b"".join(encoded)))
    return pa.DictionaryArray.from_arrays(_numbers(np.ascontiguousarray(codes)), names)


def curve_bytes(table: pa.Table) -> memoryview:
    """Measured floats hardly compress, so none of the time goes into trying. The text reads back as text."""
    # A buffer that grows would be copied several times over. What stays unwritten of this one costs nothing.
    buffer = pa.allocate_buffer(2 * table.get_total_buffer_size() + _ROOM_FOR_THE_FOOTER_BYTES)
    sink = pa.FixedSizeBufferWriter(buffer)
    text = ["specimen_id", "phase"]
    pq.write_table(
        table,
        sink,
        compression="none",
        use_dictionary=text,
        write_statistics=text[:1],
        store_schema=False,
        write_batch_size=_SAMPLES_AT_ONCE,
    )
    return memoryview(buffer)[: sink.tell()]


def empty_curve_table() -> pa.Table:
    return curve_table("", np.zeros(0, np.int8), [""], {})
