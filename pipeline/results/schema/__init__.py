"""Every result column, declared once. The Parquet types, the workbook and the reference page follow."""

from pipeline.columns import Column
from pipeline.inputs import INPUTS, OWN_RESULTS
from pipeline.results.schema import corrections, curve, cyclic, fasteners, statistics
from pipeline.results.schema.curve import CURVES, MAX_STORED_GAUGES, STANDARD_VALUES
from pipeline.results.schema.parts import SPECIMEN_ID, TRACE, VERDICTS, TableSchema, text_column

__all__ = ["CURVES", "FORMAT_VERSION", "MAX_STORED_GAUGES", "STANDARD_VALUES", "TABLES", "columns_of"]

FORMAT_VERSION = 1

TABLES = {
    "specimens": TableSchema(
        "specimen",
        (
            SPECIMEN_ID,
            *INPUTS,
            Column(
                "series_declared",
                "Declared series",
                "False for loose logs that nobody named a series.",
                "flag",
            ),
            text_column(
                "grain_direction",
                "Grain direction",
                "Loaded `with` or `against` the grain, by the ID's number.",
            ),
            *statistics.REFERENCE_COLUMNS,
            *OWN_RESULTS,
            *curve.SPECIMEN_COLUMNS,
            *cyclic.SPECIMEN_COLUMNS,
            *statistics.SPECIMEN_COLUMNS,
            *corrections.SPECIMEN_COLUMNS,
            *VERDICTS,
            Column(
                "left_out_quantities",
                "Left out by flags",
                "Quantities that a flag keeps out of the statistics.",
                "list",
            ),
            Column(
                "lower_bound_quantities",
                "Lower bounds",
                "Quantities that are at least the value given.",
                "list",
            ),
            text_column("curve_file", "Curve file", "Its file under `curves/`."),
            *TRACE,
        ),
    ),
    "points": curve.POINTS,
    "stiffness": curve.STIFFNESS,
    "series": statistics.SERIES,
    "fasteners": fasteners.FASTENERS,
    "fastener_series": statistics.FASTENER_SERIES,
    "fastener_curves": fasteners.FASTENER_CURVES,
    "predictions": statistics.PREDICTIONS,
    "missing_inputs": statistics.MISSING_INPUTS,
    "model_fit": statistics.MODEL_FIT,
    "fits": statistics.FITS,
    "files": TableSchema(
        "file seen",
        (
            text_column("path", "File", "Its path inside the campaign."),
            text_column("sha256", "SHA-256", "Its hash; null for a file that is not read."),
            text_column("status", "Status", "`evaluated`, `rejected` or `ignored`."),
            text_column("message", "Message", "Why it was rejected or ignored, or notes on how it was read."),
        ),
    ),
    "cycles": cyclic.CYCLES,
    "envelopes": cyclic.ENVELOPES,
    "yield_points": cyclic.YIELD_POINTS,
    "corrections": corrections.CORRECTIONS,
    "model_ranking": statistics.MODEL_RANKING,
}


def columns_of(table: str) -> dict[str, Column]:
    return {column.name: column for column in TABLES[table].columns}
