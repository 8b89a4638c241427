"""The columns of cycles, envelopes and yield points."""

from pipeline.columns import Column
from pipeline.results.schema.parts import (
    SPECIMEN_ID,
    TableSchema,
    text_column,
)

_DIRECTION = text_column("direction", "Direction", "`positive`, `negative` or `average`.")

SPECIMEN_COLUMNS: tuple[Column, ...] = ()
CYCLES = TableSchema(
    "specimen and cycle",
    (
        SPECIMEN_ID,
        Column("cycle", "Cycle", "Its number, from 1.", "count"),
        Column("step", "Step", "The step that it belongs to, from 1.", "count"),
        Column("repeat", "Repeat", "1 for a primary, then 2 and 3; null for a trailing cycle.", "count"),
        Column("w_positive_mm", "w⁺", "The slip at its positive turning point."),
        Column("w_negative_mm", "w⁻", "That at its negative one."),
        Column("f_positive_N", "F⁺", "Its highest force in the positive direction."),
        Column("f_negative_N", "F⁻", "That in the negative one."),
        Column("energy_Nmm", "Energy", "The signed ∫F dw over the cycle."),
        Column("damping", "Damping", "The whole cycle's equivalent viscous damping, as a fraction."),
        Column("loss_positive", "Loss (+)", "A repeat's loss of strength, 1 − F/F_primary."),
        Column("loss_negative", "Loss (−)", "That in the negative direction."),
    ),
)
ENVELOPES = TableSchema(
    "specimen, direction, repeat and point",
    (
        SPECIMEN_ID,
        _DIRECTION,
        Column("repeat", "Repeat", "1 for the primaries' envelope, 2 and 3 for the repeats'.", "count"),
        Column("w_mm", "w", "The slip, signed as in the file."),
        Column("force_N", "F", "The force, signed as in the file."),
    ),
)
YIELD_POINTS = TableSchema(
    "specimen, direction and rule",
    (
        SPECIMEN_ID,
        _DIRECTION,
        text_column("rule", "Rule", "`eeep`, `en12512` or `japanese`."),
        Column("f_max_N", "F_{max}", "The envelope's highest force. All values are absolute."),
        Column("k_N_per_mm", "K", "The rule's elastic stiffness."),
        Column("f_y_N", "F_{y}", "The yield force."),
        Column("w_y_mm", "w_{y}", "The yield slip."),
        Column("w_u_mm", "w_{u}", "The ultimate slip."),
        Column("ductility", "D", "The ductility by the rule."),
    ),
)
