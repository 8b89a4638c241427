"""Reading and evaluating a single log."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pipeline.arrays import Row
from pipeline.errors import LogError
from pipeline.evaluation.log_alone import Inspected, evaluate_alone, read_alone
from pipeline.results.parquet import to_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNITS = {"time": "s", "force": "N", "moment": "Nmm", "angle": "deg"}


@dataclass(frozen=True, eq=False)
class LogResult:
    """One specimen's results, with the columns of the tables of the same names."""

    file: Row
    """How the log was read."""
    specimen: Row
    points: pd.DataFrame = field(repr=False)
    stiffness: pd.DataFrame = field(repr=False)
    curve: pd.DataFrame = field(repr=False)
    _inspected: Inspected = field(repr=False)
    cycles: pd.DataFrame = field(repr=False, default_factory=pd.DataFrame)
    envelopes: pd.DataFrame = field(repr=False, default_factory=pd.DataFrame)
    yield_points: pd.DataFrame = field(repr=False, default_factory=pd.DataFrame)
    corrections: pd.DataFrame = field(repr=False, default_factory=pd.DataFrame)

    def plot(self, path: str | Path | None = None) -> "Figure":
        """The specimen's sheet, as in the report. Saved too if a path (.pdf, .png or .svg) is given."""
        from pipeline.report.plot_alone import plot_test

        test = self._inspected
        return plot_test(test.specimen, curve=test.curve, path=Path(path) if path else None, **test.tables)


def read_log(
    path: str | Path, settings: str | Path | None = None, *, specimen: str | None = None
) -> pd.DataFrame:
    """A log's channels in N, mm and s, with the signs and offsets of the file.

    Columns are named by role, as `time_s`, `force_N`, `displacement_mm` or `axial_1_mm`, and `.attrs` tells how
    the file was read. `settings` is a campaign.toml, by default that of the log's campaign. `specimen` picks
    one of several that stand side by side.
    """
    records = read_alone(Path(path), Path(settings) if settings else None)
    record = records[_pick(Path(path), [record.name for record in records], specimen)]
    columns = {}
    for role, channels in record.channels.items():
        for number, channel in enumerate(channels, 1):
            name = f"{role}_{number}" if len(channels) > 1 else role
            columns[f"{name}_{_UNITS.get(role, 'mm')}"] = channel.values
    frame = pd.DataFrame(columns)
    frame.attrs = asdict(record.reading())
    return frame


def evaluate_specimens(
    path: str | Path, settings: str | Path | None = None, **inputs: Any
) -> list[LogResult]:
    """Every specimen in a log. Keywords such as `gamma_deg=30` give inputs, and beat the campaign's."""
    return [
        LogResult(
            test.file,
            test.specimen,
            curve=test.curve.to_pandas(),
            _inspected=test,
            **{name: to_table(name, rows).to_pandas() for name, rows in test.tables.items()},
        )
        for test in evaluate_alone(Path(path), Path(settings) if settings else None, inputs)
    ]


def evaluate_log(
    path: str | Path, settings: str | Path | None = None, *, specimen: str | None = None, **inputs: Any
) -> LogResult:
    """The specimen in a log, with the arguments of `read_log` and `evaluate_specimens`."""
    results = evaluate_specimens(path, settings, **inputs)
    return results[_pick(Path(path), [result.file["specimen"] for result in results], specimen)]


def _pick(path: Path, names: list[str], wanted: str | None) -> int:
    if wanted is None and len(names) == 1:
        return 0
    if wanted not in names:
        held = (
            f"it holds {', '.join(map(repr, names))}. Pick one with"
            if any(names)
            else "it holds one specimen. Leave out"
        )
        raise LogError(f"{path.name}: {held} specimen=.")
    return names.index(wanted)
