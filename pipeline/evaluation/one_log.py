"""One log, from its bytes to its results."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from pipeline.arrays import Array, Row, finite
from pipeline.campaign.ids import plain
from pipeline.curve.branches import PHASES
from pipeline.curve.evaluate import evaluate_curve, signals
from pipeline.curve.gauges import Gauge
from pipeline.curve.measurement import Measurement, measure
from pipeline.curve.thinning import thin
from pipeline.errors import LogError
from pipeline.evaluation.log_setup import LogJob, Setup
from pipeline.fastener.evaluate import evaluate_bending, evaluate_tension
from pipeline.logs.channels.roles import GAUGE_ROLES
from pipeline.logs.reader import Record, read_records
from pipeline.results.parquet import curve_table


@dataclass(frozen=True)
class Evaluated:
    """One test's results as plain values, and for a connection test its samples."""

    content: Row
    curve: pa.Table | None = None


def evaluate_content(content: bytes, job: LogJob) -> list[Evaluated]:
    """Raises LogError for a file that cannot be read or evaluated, whatever the cause."""
    try:
        with np.errstate(all="ignore"):
            records = read_records(
                content, job.channels, code_page=job.code_page, allow_bending=job.fastener is not None
            )
            return [_evaluate_record(record, job) for record in records]
    except (LogError, MemoryError):
        raise
    except Exception as error:  # One odd file must not stop the others.
        raise LogError(
            f"It could not be evaluated ({type(error).__name__}: {error}). Check that it holds a test; if it "
            "does, this is a fault in loadslip, so please report it with the file."
        ) from error


def _evaluate_record(record: Record, job: LogJob) -> Evaluated:
    setup = job.setups.get(plain(record.name), job.setups[""])
    try:
        test = _measure(record, setup)
    except LogError as error:
        raise LogError(f"Specimen {record.name}: {error}" if record.name else str(error)) from None
    flags = {"machine_travel"} if record.machine_travel else set()
    flags |= {"incomplete_rows"} if record.incomplete_rows else set()
    content: Row = {"part": record.name, "file": record.describe()}
    if job.fastener is not None:
        if "moment" in record.channels:
            tested = evaluate_bending(test, job.fastener)
        else:
            tested = evaluate_tension(test, job.fastener, remove_grip_slip=setup.rules.remove_grip_slip)
        # A tension test is normally measured at the crosshead, and only its stiffness would suffer.
        flags = flags - {"machine_travel"} | tested.flags
        return Evaluated(
            content | {"values": tested.values, "flags": sorted(flags), "curve": _thinned(tested.curve)}
        )
    inputs = {name: setup.inputs[name] for name in ("gamma_deg", "f_est_N", "d_mm")}
    result = evaluate_curve(test, setup.rules, **inputs)
    values = result.values | {"gauges": [f"{gauge.role}: {gauge.name}" for gauge in test.gauges]}
    if test.rotation_deg is not None:
        values |= setup.rig.model_dump()
    content |= {
        "values": values,
        "flags": sorted(flags | result.flags),
        "points": result.points,
        "stiffness": result.stiffness,
    }
    traces = {f"gauge_{number}_mm": gauge.values_mm for number, gauge in enumerate(test.gauges, 1)}
    samples = signals(test) | traces | {"w_uncorrected_mm": test.w_uncorrected_mm}
    specimen_id = f"{job.log.id}/{record.name}" if record.name else job.log.id
    return Evaluated(content, curve_table(specimen_id, result.phases, PHASES, samples))


def _measure(record: Record, setup: Setup) -> Measurement:
    gauges = [
        Gauge(
            role if role != "angle" else "displacement",
            channel.name,
            channel.values,
            channel.key,
            channel.scale,
        )
        for role in (*GAUGE_ROLES, "angle")
        for channel in record.channels.get(role, [])
    ]
    return measure(
        record.mean("moment" if "moment" in record.channels else "force"),
        gauges,
        record.mean("time") if "time" in record.channels else None,
        gamma_deg=setup.inputs.get("gamma_deg"),
        l_e_mm=setup.inputs.get("l_e_mm"),
        rig=setup.rig,
    )


def _thinned(curve: dict[str, Array]) -> dict[str, list[float | None]]:
    kept = thin(list(curve.values()), buckets=120)
    return {name: [finite(value) for value in values[kept]] for name, values in curve.items()}
