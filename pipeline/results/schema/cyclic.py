"""The columns of cycles, envelopes and yield points."""

from pipeline.columns import Column
from pipeline.results.schema.parts import (
    SPECIMEN_ID,
    TableSchema,
    text_column,
)

_DIRECTION = text_column("direction", "Direction", "`positive`, `negative` or `average`.")


def _each_way(name: str, label: str, meaning: str) -> tuple[Column, ...]:
    return tuple(
        Column(name.format(direction), f"{label} ({sign})", f"Cyclic, {direction} direction: {meaning}")
        for direction, sign in (("positive", "+"), ("negative", "−"))
    )


STATISTICS = (
    *_each_way("f_max_{}_N", "F_{max}", "the highest force, as an absolute value."),
    *_each_way("k_eeep_{}_N_per_mm", "K_{e}", "the envelope's secant from the origin to 0.4 F_max."),
    *_each_way("w_u_{}_mm", "w_{u}", "the slip at which the envelope has fallen to 0.8 F_max, or ends."),
    *_each_way("f_y_eeep_{}_N", "F_{y} EEEP", "the yield force after ASTM E2126."),
    *_each_way("ductility_eeep_{}", "D EEEP", "the ductility after ASTM E2126."),
    *_each_way("f_y_en12512_{}_N", "F_{y} EN 12512", "the yield force after EN 12512."),
    *_each_way("ductility_en12512_{}", "D EN 12512", "the ductility after EN 12512."),
    *_each_way("f_y_japanese_{}_N", "F_{y} Japanese", "the yield force after Yasumura and Kawai."),
    *_each_way("ductility_japanese_{}", "D Japanese", "the ductility after Yasumura and Kawai."),
    Column("damping_at_peak", "Damping at F_{max}", "Cyclic: that of the last closed primary up to F_max."),
    Column(
        "loss_before_peak",
        "Loss before F_{max}",
        "Cyclic: the greatest loss of strength in F_max's direction before its step, or in the first step.",
    ),
)
SPECIMEN_COLUMNS = (
    Column("n_cycles", "Cycles", "Cyclic: the number of cycles, with an unfinished last one.", "count"),
    Column("n_steps", "Steps", "Cyclic: the number of steps, each opened by a primary.", "count"),
    *STATISTICS,
)
CYCLES = TableSchema(
    "specimen and cycle",
    (
        SPECIMEN_ID,
        Column("cycle", "Cycle", "Its number, from 1.", "count"),
        Column("step", "Step", "The step that it belongs to, from 1.", "count"),
        Column(
            "repeat", "Repeat", "1 for a primary, then 2, 3 and so on; null for a trailing cycle.", "count"
        ),
        Column("w_positive_mm", "w⁺", "The slip at its positive turning point."),
        Column("w_negative_mm", "w⁻", "That at its negative one."),
        Column("f_positive_N", "F⁺", "Its highest force in the positive direction."),
        Column("f_negative_N", "F⁻", "That in the negative one."),
        Column("energy_Nmm", "Energy", "The signed ∫F dw over the cycle."),
        Column("cumulative_energy_Nmm", "Energy so far", "The sum up to the cycle's end."),
        Column("damping", "Damping", "The whole cycle's equivalent viscous damping, as a fraction."),
        Column("loss_positive", "Loss (+)", "A repeat's loss of strength, 1 − F/F_primary."),
        Column("loss_negative", "Loss (−)", "That in the negative direction."),
        Column("finished", "Finished", "False for a last cycle whose loop stays open.", "flag"),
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
        Column("f_u_N", "F_{u}", "`japanese` only: the plateau of its elastic-plastic line."),
        Column(
            "w_u_at_end",
            "Ends before failure",
            "The envelope never fell to 0.8 F_max, so w_u and the ductility are lower bounds.",
            "flag",
        ),
        text_column("null_reason", "Why null", "Why the rule gives no yield point."),
    ),
)
