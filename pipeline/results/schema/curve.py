"""The columns that one test's curve gives."""

from pipeline.columns import Column
from pipeline.results.schema.parts import (
    SPECIMEN_ID,
    TableSchema,
    text_column,
)

MAX_STORED_GAUGES = 8


def _yield_point(rule: str, label: str, meaning: str) -> tuple[Column, ...]:
    return (
        Column(f"f_y_{rule}_N", f"F_{{y}} ({label})", f"Yield force {meaning}."),
        Column(f"w_y_{rule}_mm", f"w_{{y}} ({label})", "The slip at that point."),
        Column(f"ductility_{rule}", f"D ({label})", "`w_u_mm` over that slip."),
    )


_SIGNALS = (
    Column("time_s", "t", "The log's time."),
    Column(
        "force_N",
        "F",
        "The force, positive in the direction of the test; in a cyclic test, signed as in the file.",
    ),
    Column("w_global_mm", "w", "The total slip."),
    Column("w_axial_mm", "w_{ax}", "The slip along the fastener."),
    Column("w_lateral_mm", "w_{lat}", "The slip across it."),
    Column("rotation_deg", "φ", "The plate's rotation."),
)
STANDARD_VALUES = (
    Column("f_est_used_N", "F_{est} used", "F_est as given, else the loop's top / 0.4."),
    Column("v01_mm", "v_{01}", "Slip at 0.1 F_est on first loading."),
    Column("v04_mm", "v_{04}", "Slip at 0.4 F_est on first loading."),
    Column("v14_mm", "v_{14}", "Slip at the upper hold's end."),
    Column("v11_mm", "v_{11}", "Slip at the lower hold's start."),
    Column("v21_mm", "v_{21}", "Slip at the lower hold's end."),
    Column("v24_mm", "v_{24}", "Slip at 0.4 F_est on reloading."),
    Column("v_i_mm", "v_{i}", "Initial slip, v04."),
    Column("v_i_mod_mm", "v_{i,mod}", "Modified initial slip, 4/3 (v04 − v01)."),
    Column("v_s_mm", "v_{s}", "Settlement, v_i − v_i,mod."),
    Column("v_e_mm", "v_{e}", "Elastic slip, 2/3 (v14 + v24 − v11 − v21)."),
    Column(
        "w_u_mm",
        "w_{u}",
        "Slip where the force has fallen to 0.8 F_max, or before a fracture; at most `ultimate_slip_limit_mm`.",
    ),
    *_yield_point("en12512", "EN 12512", "where the secant meets the tangent of one sixth its slope"),
    *_yield_point("offset", "5 % d", "where the secant, offset by 0.05 d, meets the curve"),
    *_yield_point("energy", "equal energy", "by equal energy up to the peak, free of play"),
)

SPECIMEN_COLUMNS = (
    Column("f_max_raw_N", "F_{max} raw", "The highest force, spikes included."),
    Column("w_f_max_mm", "w(F_{max})", "The slip at F_max."),
    Column("w_max_mm", "w_{max}", "The highest slip of the test, without its tail."),
    Column("energy_Nmm", "Energy", "The signed ∫F dw over the test."),
    *STANDARD_VALUES,
    Column("gauges", "Gauges", "The gauges used, as `role: name`, in the order of `curves`.", "list"),
    Column("gauge_spacing_mm", "Gauge spacing a", "The gauge spacing that the correction used."),
    Column("plate_arm_mm", "Plate arm s", "The plate arm that the correction used."),
    Column("null_reasons", "Why null", "For each headline value that is null, `column: reason`.", "list"),
)
POINTS = TableSchema(
    "specimen and point", (SPECIMEN_ID, text_column("point", "Point", "The point's name."), *_SIGNALS)
)
STIFFNESS = TableSchema(
    "specimen, branch, method and direction",
    (
        SPECIMEN_ID,
        text_column("branch", "Branch", "`first_loading`, `reloading` or `envelope`."),
        text_column("method", "Method", "`secant` or `regression`."),
        text_column("direction", "Direction", "`global`, `axial` or `lateral`."),
        Column("k_N_per_mm", "K", "The chord between the window's ends."),
        Column("slope_N_per_mm", "Slope", "The slope of the regression line in this direction."),
        Column("r2", "R²", "That line's coefficient of determination."),
        Column("f_lo_N", "F_{lo}", "This direction's force at the window's start."),
        Column("f_hi_N", "F_{hi}", "That at its end."),
        Column("w_lo_mm", "w_{lo}", "This direction's slip at the window's start."),
        Column("w_hi_mm", "w_{hi}", "That at its end; on the envelope, without the slip gained in loops."),
        Column(
            "k_automatic_N_per_mm",
            "K automatic",
            "`k_N_per_mm` without corrections; null if they changed none of the test's stiffnesses.",
        ),
    ),
)
CURVES = TableSchema(
    "sample",
    (
        SPECIMEN_ID,
        text_column(
            "phase",
            "Phase",
            "`idle`, `seating`, `first_loading`, `upper_hold`, `unloading`, `lower_hold`, `reloading`, `to_failure`, "
            "`post_peak` or `tail`; in a cyclic test, `cycles` between `idle` and `tail`.",
        ),
        *_SIGNALS,
        Column("w_uncorrected_mm", "w uncorrected", "The total slip before the correction for rotation."),
        *(
            Column(f"gauge_{number}_mm", f"Gauge {number}", "A zeroed gauge, as listed in `gauges`.")
            for number in range(1, MAX_STORED_GAUGES + 1)
        ),
        Column("row", "Row", "The sample's data row in the log, from 1.", "count"),
    ),
)
