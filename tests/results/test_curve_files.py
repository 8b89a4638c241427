"""A curve's file holds its samples, whatever their number and however long its name."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pipeline.results.parquet import curve_bytes, curve_table
from pipeline.results.schema import CURVES


@pytest.mark.parametrize(
    ("samples", "letters"), [(1, 1), (200_000, 1), (7, 2000), (50_000, 2000), (1, 100_000)]
)
def test_a_curve_reads_back_whole(samples, letters):
    random, specimen_id = np.random.default_rng(0), "ü" * letters
    values = np.where(random.random(samples) < 0.1, np.nan, random.random(samples))
    signals = {column.name: values for column in CURVES.columns[2:]} | {"row": np.arange(samples)}
    table = curve_table(specimen_id, random.integers(0, 2, samples, np.int8), ["one", "other"], signals)
    stored = pq.read_table(
        pa.BufferReader(bytes(curve_bytes(table))), read_dictionary=["specimen_id", "phase"]
    )
    assert stored.num_rows == samples
    assert stored["specimen_id"].unique().to_pylist() == [specimen_id]
    assert stored.drop_columns(["specimen_id", "phase"]).equals(table.drop_columns(["specimen_id", "phase"]))
