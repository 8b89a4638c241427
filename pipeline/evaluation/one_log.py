"""One log, from its bytes to its results."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pyarrow as pa

from pipeline.arrays import Array, finite
from pipeline.curve.branches import PHASES
from pipeline.curve.evaluate import evaluate_curve, signals
from pipeline.curve.gauges import Gauge
from pipeline.curve.measurement import Measurement, measure
from pipeline.curve.thinning import thin
from pipeline.errors import LogError
from pipeline.evaluation.log_setup import LogSetup, SpecimenSetup
from pipeline.evaluation.outcomes import ConnectionTest, FastenerTest, Instruments
from pipeline.fastener.evaluate import evaluate_bending, evaluate_tension
from pipeline.logs.channels.roles import GAUGE_ROLES
from pipeline.logs.reader import Record, read_records
from pipeline.results.parquet import curve_table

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
    test = _measure(record, specimen)
    result, phases = evaluate_curve(test, specimen.rules, specimen.inputs)
    result = replace(result, flags=sorted({*result.flags, *_reading_flags(record)}))
    instruments = Instruments([f"{gauge.role}: {gauge.name}" for gauge in test.gauges])
    if test.rotation_deg is not None:
        instruments = Instruments(
            instruments.gauges, specimen.rig.gauge_spacing_mm, specimen.rig.plate_arm_mm
        )
    traces = {f"gauge_{number}_mm": gauge.values_mm for number, gauge in enumerate(test.gauges, 1)}
    samples = signals(test) | traces | {"w_uncorrected_mm": test.w_uncorrected_mm}
    curve = curve_table(setup.log.specimen_id(record.name), phases, PHASES, samples)
    return ConnectionTest(record.name, record.reading(), instruments, result), curve


def _fastener_test(record: Record, setup: LogSetup) -> FastenerTest:
    assert setup.fastener is not None
    specimen = setup.specimen(record.name)
    test = _measure(record, specimen)
    if "moment" in record.channels:
        result = evaluate_bending(test, setup.fastener)
    else:
        result = evaluate_tension(test, setup.fastener, remove_grip_slip=specimen.rules.remove_grip_slip)
    # A tension test is normally measured at the crosshead, and only its stiffness would suffer.
    flags = result.flags | (_reading_flags(record) - {"machine_travel"})
    return FastenerTest(record.name, record.reading(), result.values, sorted(flags), _thinned(result.curve))


def _reading_flags(record: Record) -> set[str]:
    flags = set()
    if record.machine_travel:
        flags.add("machine_travel")
    if record.incomplete_rows:
        flags.add("incomplete_rows")
    return flags


def _measure(record: Record, specimen: SpecimenSetup) -> Measurement:
    gauges = []
    for role in (*GAUGE_ROLES, "angle"):
        for channel in record.channels.get(role, []):
            measures = "displacement" if role == "angle" else role
            gauges.append(Gauge(measures, channel.name, channel.values, channel.key, channel.scale))
    load = record.mean("moment" if "moment" in record.channels else "force")
    time_s = record.mean("time") if "time" in record.channels else None
    try:
        return measure(
            load,
            gauges,
            time_s,
            gamma_deg=specimen.inputs.gamma_deg,
            l_e_mm=specimen.inputs.l_e_mm,
            rig=specimen.rig,
        )
    except LogError as error:
        raise LogError(f"Specimen {record.name}: {error}" if record.name else str(error)) from None


def _thinned(curve: dict[str, Array]) -> dict[str, list[float | None]]:
    kept = thin(list(curve.values()), buckets=_FASTENER_CURVE_BUCKETS)
    return {name: [finite(value) for value in values[kept]] for name, values in curve.items()}
