"""All that the results hold about one specimen, but for its curve."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields

from pipeline.arrays import Row
from pipeline.results.loading import Results
from pipeline.results.parquet import records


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


def rows_of(results: Results, specimens: Sequence[Row]) -> list[SpecimenRows]:
    """For each of these rows of `specimens`, in their order."""
    found = {specimen["specimen_id"]: SpecimenRows(specimen) for specimen in specimens}
    for table in fields(SpecimenRows)[1:]:
        frame = getattr(results, table.name)
        if not frame.empty:
            for row in records(frame[frame.specimen_id.isin(list(found))]):
                getattr(found[row["specimen_id"]], table.name).append(row)
    return list(found.values())
