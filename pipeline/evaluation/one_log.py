"""One log, from its bytes to its results."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pyarrow as pa

from pipeline.arrays import Array, finite
from pipeline.curve.evaluate import evaluate_curve
from pipeline.curve.gauges import Gauge
from pipeline.curve.measurement import Measurement, measure
from pipeline.curve.points import stored_signals
from pipeline.curve.recording import Recording
from pipeline.curve.results import CurveResult, Stiffness
from pipeline.curve.stretches.phases import PHASES
from pipeline.curve.thinning import thin
from pipeline.errors import LogError
from pipeline.evaluation.log_setup import LogSetup, SpecimenSetup
from pipeline.evaluation.outcomes import ConnectionTest, FastenerTest, Instruments
from pipeline.fastener.evaluate import evaluate_bending, evaluate_tension
from pipeline.logs.channels.lookup import GAUGE_ROLES
from pipeline.logs.reader import Record, read_records
from pipeline.results.parquet import curve_table

_CORRECTIONS_OF_THE_RECORD = (
    *("use_from_s", "use_to_s", "use_from_row", "use_to_row"),
    *("ignore_gauges", "force_offset_N"),
)
_FASTENER_CURVE_BUCKETS = 120
"""Enough for a curve the width of a page."""


def records_in(content: bytes, setup: LogSetup) -> list[Record]:
    return read_records(
        content, setup.channels, code_page=setup.code_page, allow_bending=setup.fastener is not None
    )


def evaluate_connection_log(content: bytes, setup: LogSetup) -> list[tuple[ConnectionTest, pa.Table]]:
    """Each specimen in it, with its samples. Raises LogError if it cannot be evaluated, whatever the cause."""
    with _any_fault_as_log_error():
        return [_connection_test(record, setup) for record in records_in(content, setup)]


def evaluate_fastener_log(content: bytes, setup: LogSetup) -> list[FastenerTest]:
    with _any_fault_as_log_error():
        return [_fastener_test(record, setup) for record in records_in(content, setup)]


@contextmanager
def _any_fault_as_log_error() -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):
            yield
    except (LogError, MemoryError):
        raise
    except Exception as error:  # One odd file must not stop the others.
        raise LogError(
            f"It could not be evaluated ({type(error).__name__}: {error}). Check that it holds a test; if it "
            "does, this is a fault in loadslip, so please report it with the file."
        ) from error


def _connection_test(record: Record, setup: LogSetup) -> tuple[ConnectionTest, pa.Table]:
    specimen = setup.specimen(record.name)
    test = _measure_corrected(record, specimen)
    result = evaluate_curve(test, specimen.rules, specimen.inputs, _reading_flags(record, test))
    instruments = Instruments([f"{gauge.role}: {gauge.name}" for gauge in test.gauges])
    if test.slips.rotation_deg is not None:
        instruments = Instruments(
            instruments.gauges, specimen.rig.gauge_spacing_mm, specimen.rig.plate_arm_mm
        )
    phases = test.stretches.phases(len(test.rows))
    curve = curve_table(setup.log.specimen_id(record.name), phases, PHASES, stored_signals(test))
    automatic = _automatic_result(record, specimen)
    if automatic and automatic.stiffness != result.stiffness:
        result = _with_automatic_stiffness(result, automatic)
    return ConnectionTest(record.name, record.reading(), instruments, result, automatic=automatic), curve


def _measure_corrected(record: Record, specimen: SpecimenSetup) -> Measurement:
    """Corrections that leave no test cannot apply, and must not cost the log."""
    try:
        return _measure(record, specimen)
    except LogError as error:
        given = [name for name in _CORRECTIONS_OF_THE_RECORD if getattr(specimen.inputs, name) is not None]
        if not given:
            raise
        cause = str(error).partition(". ")[0]
    without = replace(specimen.inputs, **dict.fromkeys(given))
    test = _measure(record, replace(specimen, inputs=without))
    why = f"the log would be refused (“{cause}”)"
    return replace(test, unapplied=test.unapplied | dict.fromkeys(given, why))


def _automatic_result(record: Record, specimen: SpecimenSetup) -> CurveResult | None:
    plain = replace(specimen, inputs=specimen.inputs.without_corrections())
    if plain.inputs == replace(specimen.inputs, lower_bound=specimen.inputs.lower_bound or None):
        return None
    try:
        test = _measure(record, plain)
    except LogError:
        return None
    return evaluate_curve(test, plain.rules, plain.inputs, _reading_flags(record, test))


def _with_automatic_stiffness(result: CurveResult, automatic: CurveResult) -> CurveResult:
    """A branch that the corrections took away keeps a row for its automatic value."""
    rows = {(each.branch, each.method, each.direction): each for each in result.stiffness}
    for each in automatic.stiffness:
        key = each.branch, each.method, each.direction
        rows[key] = replace(rows.get(key, Stiffness(*key)), k_automatic_N_per_mm=each.k_N_per_mm)
    return replace(result, stiffness=list(rows.values()))


def _fastener_test(record: Record, setup: LogSetup) -> FastenerTest:
    assert setup.fastener is not None
    specimen = setup.specimen(record.name)
    test = _measure(record, specimen)
    if "moment" in record.channels:
        result = evaluate_bending(test, setup.fastener)
    else:
        result = evaluate_tension(test, setup.fastener, remove_grip_slip=specimen.rules.remove_grip_slip)
    # A tension test is normally measured at the crosshead, and only its stiffness would suffer.
    flags = result.flags | (_reading_flags(record, test) - {"machine_travel"})
    return FastenerTest(record.name, record.reading(), result.values, sorted(flags), _thinned(result.curve))


def _reading_flags(record: Record, test: Measurement) -> set[str]:
    flags = set()
    if record.machine_travel:
        flags.add("machine_travel")
    if record.incomplete_rows > _silent_outside_the_test(test):
        flags.add("incomplete_rows")
    return flags


def _silent_outside_the_test(test: Measurement) -> int:
    """Rows in which a gauge was not yet on, or had been taken off."""
    silent = np.zeros(len(test.rows), dtype=bool)
    for gauge in test.gauges:
        if gauge.missing is not None:
            silent |= gauge.missing
    silent[test.stretches.test] = False
    return int(silent.sum())


def _measure(record: Record, specimen: SpecimenSetup) -> Measurement:
    gauges = []
    for role in (*GAUGE_ROLES, "angle"):
        for channel in record.channels.get(role, []):
            measures = "displacement" if role == "angle" else role
            gauges.append(Gauge(measures, channel.name, channel.values, channel.key, channel.scale))
    load = record.mean("moment" if "moment" in record.channels else "force")
    time_s = record.mean("time") if "time" in record.channels else None
    try:
        return measure(Recording(load, gauges, time_s, record.row_numbers), specimen.inputs, specimen.rig)
    except LogError as error:
        raise LogError(f"Specimen {record.name}: {error}" if record.name else str(error)) from None


def _thinned(curve: dict[str, Array]) -> dict[str, list[float | None]]:
    kept = thin(list(curve.values()), buckets=_FASTENER_CURVE_BUCKETS)
    return {name: [finite(value) for value in values[kept]] for name, values in curve.items()}
