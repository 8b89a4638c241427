"""All that the results hold about one specimen, but for its curve."""

import pickle
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields

from pipeline.arrays import Row
from pipeline.results.loading import Results
from pipeline.results.parquet import records

_SPECIMENS_AT_A_TIME = 300


@dataclass(frozen=True)
class SpecimenRows:
    """Its row of `specimens`, and its rows of the tables of these names."""

    specimen: Row
    points: list[Row] = field(default_factory=list)
    stiffness: list[Row] = field(default_factory=list)
    cycles: list[Row] = field(default_factory=list)
    envelopes: list[Row] = field(default_factory=list)
    yield_points: list[Row] = field(default_factory=list)
    corrections: list[Row] = field(default_factory=list)

    def packed(self) -> bytes:
        """In a small part of the memory, for the thousands that wait to be drawn. It is never stored."""
        return zlib.compress(pickle.dumps(self), level=1)

    @staticmethod
    def unpacked(content: bytes) -> "SpecimenRows":
        return pickle.loads(zlib.decompress(content))


def each_specimens_rows(results: Results, specimens: Sequence[Row]) -> Iterator[SpecimenRows]:
    """As `rows_of`, with only a part in memory at a time."""
    for start in range(0, len(specimens), _SPECIMENS_AT_A_TIME):
        yield from rows_of(results, specimens[start : start + _SPECIMENS_AT_A_TIME])


def rows_of(results: Results, specimens: Sequence[Row]) -> list[SpecimenRows]:
    """For each of these rows of `specimens`, in their order."""
    found = {specimen["specimen_id"]: SpecimenRows(specimen) for specimen in specimens}
    for table in fields(SpecimenRows)[1:]:
        frame = getattr(results, table.name)
        if not frame.empty:
            for row in records(frame[frame.specimen_id.isin(list(found))]):
                getattr(found[row["specimen_id"]], table.name).append(row)
    return list(found.values())
