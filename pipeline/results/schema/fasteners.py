"""The columns of tension and bending tests."""

from pipeline.columns import Column
from pipeline.inputs import FASTENER_INPUTS, FASTENER_RESULTS
from pipeline.results.schema.parts import (
    TRACE,
    VERDICTS,
    TableSchema,
    outlier_marks,
    text_column,
)

FASTENERS = TableSchema(
    "fastener test",
    (
        text_column("test_id", "Test", "The log's path under `fasteners/`, or the table's ID."),
        *FASTENER_INPUTS,
        text_column("test", "Type", "`tension` or `bending`."),
        *FASTENER_RESULTS,
        Column("f_y_N", "F_{y}", "Equal-energy yield force of a tension test."),
        Column("w_y_mm", "w_{y}", "Its elongation."),
        Column("m_max_Nmm", "M_{max}", "The highest moment of a bending test."),
        Column("angle_m_max_deg", "φ_{u}", "Its angle."),
        Column("angle_b_deg", "φ_{B}", "The angle at which variant B is read."),
        Column("angle_c_deg", "φ_{C}", "The yield angle of variant C."),
        Column("lower_bound", "Lower bound", "A tension test that ends before its peak.", "flag"),
        Column(
            "missing_inputs",
            "Missing inputs",
            "What the fastener's settings lack for variant A or B.",
            "list",
        ),
        Column(
            "left_out_quantities", "Left out by flags", "What a flag keeps out of the statistics.", "list"
        ),
        *outlier_marks(*FASTENER_RESULTS),
        *VERDICTS,
        *TRACE,
    ),
)
FASTENER_CURVES = TableSchema(
    "sample of a fastener test, thinned for drawing",
    (
        text_column("test_id", "Test", "As in `fasteners`."),
        Column("w_mm", "w", "Elongation, without the grips' slip where that is removed."),
        Column("force_N", "F", "Tensile force."),
        Column("angle_deg", "φ", "Bending angle."),
        Column("moment_Nmm", "M", "Bending moment."),
    ),
)
