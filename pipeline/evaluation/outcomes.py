"""What evaluating one log gives. It is stored, and used again while the log and its settings stay the same."""

from dataclasses import dataclass, field

from pydantic import ConfigDict, with_config

from pipeline.curve.results import CurveResult
from pipeline.errors import Cause
from pipeline.fastener.evaluate import FastenerValues
from pipeline.logs.reader import Reading


@dataclass(frozen=True)
class CurveFile:
    name: str
    sha256: str


@dataclass(frozen=True)
class Instruments:
    """A field is named as its column of `specimens`."""

    gauges: list[str]
    gauge_spacing_mm: float | None = None
    plate_arm_mm: float | None = None


@dataclass(frozen=True)
class ConnectionTest:
    part: str
    """The specimen's name in a file that holds several, else empty."""
    reading: Reading
    instruments: Instruments
    result: CurveResult
    curve_file: CurveFile | None = None
    automatic: CurveResult | None = None
    """Without the corrections, where there are any and the log can be evaluated so."""


@dataclass(frozen=True)
class FastenerTest:
    part: str
    reading: Reading
    values: FastenerValues
    flags: list[str]
    curve: dict[str, list[float | None]]
    """Thinned for drawing, by column of `fastener_curves`."""


@with_config(ConfigDict(extra="forbid", ser_json_inf_nan="constants"))
@dataclass(frozen=True)
class LogOutcome:
    key: str | None = None
    """What it was evaluated from. Without one, as when the file was locked, it is not used again."""
    sha256: str | None = None
    connection_tests: list[ConnectionTest] = field(default_factory=list)
    fastener_tests: list[FastenerTest] = field(default_factory=list)
    error: str | None = None
    cause: Cause | None = None
    """Of the error."""

    @property
    def curve_files(self) -> list[CurveFile]:
        return [test.curve_file for test in self.connection_tests if test.curve_file]

    @property
    def notes(self) -> list[str]:
        readings = [test.reading for test in self.connection_tests] + [
            test.reading for test in self.fastener_tests
        ]
        return list(dict.fromkeys(note for reading in readings for note in reading.notes))
