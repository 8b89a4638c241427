"""Every result column, declared once. The Parquet types, the workbook and the reference page follow."""

from dataclasses import dataclass

from pipeline.columns import Column, split_unit
from pipeline.inputs import FASTENER_INPUTS, FASTENER_RESULTS, INPUTS, OWN_RESULTS

FORMAT_VERSION = 1
MAX_STORED_GAUGES = 8


@dataclass(frozen=True)
class TableSchema:
    row: str
    """What a row stands for."""
    columns: tuple[Column, ...]


def _text(name: str, label: str, meaning: str) -> Column:
    return Column(name, label, meaning, "text")


def _outlier_marks(*quantities: Column) -> tuple[Column, ...]:
    return tuple(
        Column(
            f"outlier_{split_unit(each.name)[0]}",
            f"Outlier in {each.label}",
            f"`{each.name}` lies outside the whiskers.",
            "flag",
        )
        for each in quantities
    )


def _yield_point(rule: str, label: str, meaning: str) -> tuple[Column, ...]:
    return (
        Column(f"f_y_{rule}_N", f"F_{{y}} ({label})", f"Yield force {meaning}."),
        Column(f"w_y_{rule}_mm", f"w_{{y}} ({label})", "The slip at that point."),
        Column(f"ductility_{rule}", f"D ({label})", "`w_u_mm` over that slip."),
    )


_SPECIMEN_ID = _text(
    "specimen_id", "Specimen", "The file's stem where that is an ID, else its path without suffix."
)
_N = Column("n", "n", "The number of values used.", "count")
_QUANTITY = _text("quantity", "Quantity", "The column that the row is about.")
_MODEL = _text("model", "Model", "The model's name.")
_GROUP = _text("group", "Group", "`all`, or the tests that share a value.")
_VERDICTS = (
    Column("excluded", "Excluded", "Excluded as a whole, by the table or by cause.", "flag"),
    Column("excluded_quantities", "Excluded quantities", "Quantities that the table excludes.", "list"),
    Column("flags", "Flags", "What was noticed about the measurement.", "list"),
)
_TRACE = (
    _text("source", "Source", "The log, or the table that brought the results, inside the campaign."),
    _text("sha256", "SHA-256", "The hash of that file."),
    _text("settings_sha256", "Settings hash", "A hash of the settings and inputs that applied."),
    _text("version", "Version", "The program's version, with a digest of its code."),
    Column("simulated", "Simulated", "The campaign is declared as simulated.", "flag"),
)
_SIGNALS = (
    Column("time_s", "t", "The log's time."),
    Column("force_N", "F", "The force, positive in the direction of the test."),
    Column("w_global_mm", "w", "The total slip."),
    Column("w_axial_mm", "w_{ax}", "The slip along the fastener."),
    Column("w_lateral_mm", "w_{lat}", "The slip across it."),
    Column("rotation_deg", "φ", "The plate's rotation."),
)
_STATISTICS = (
    _QUANTITY,
    _N,
    Column("n_left_out", "Left out", "Values that are excluded, flagged or outliers.", "count"),
    Column("median", "Median", "In the quantity's unit, like the other statistics."),
    Column("mean", "Mean", "The arithmetic mean."),
    Column("std", "s", "The standard deviation, with n − 1."),
    Column("cov", "CoV", "s/mean, as a fraction."),
    Column("min", "Min", "The least value."),
    Column("max", "Max", "The greatest value."),
    Column("q05", "5 % quantile", "The empirical quantile, by linear interpolation."),
    Column("characteristic", "Characteristic", "By the chosen rule, after exclusions but with the outliers."),
    Column("characteristic_cleaned", "Characteristic, cleaned", "The same without the outliers: less safe."),
    Column("lower_bound", "Lower bound", "Lower bounds were included, so the mean is one too.", "flag"),
)
_INPUT = {column.name: column for column in (*INPUTS, *OWN_RESULTS)}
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
    Column("w_u_mm", "w_{u}", "Slip where the force has fallen to 0.8 F_max, at most 30 mm."),
    *_yield_point("en12512", "EN 12512", "where the secant meets the tangent of one sixth its slope"),
    *_yield_point("offset", "5 % d", "where the secant, offset by 0.05 d, meets the curve"),
    *_yield_point("energy", "equal energy", "by equal energy up to the peak"),
)

TABLES = {
    "specimens": TableSchema(
        "specimen",
        (
            _SPECIMEN_ID,
            *INPUTS,
            Column(
                "series_declared",
                "Declared series",
                "False for loose logs that nobody named a series.",
                "flag",
            ),
            _text(
                "grain_direction",
                "Grain direction",
                "Loaded `with` or `against` the grain, by the ID's number.",
            ),
            Column("core_mm", "d_{c}", "The fastener's core diameter."),
            Column("f_tens_N", "F_{tens}", "The fastener's tensile capacity, as the models take it."),
            Column("m_y_Nmm", "M_{y}", "The fastener's yield moment, as the models take it."),
            Column("r_ax_N", "R_{ax}", "Axial capacity for the rope effect and the interactions."),
            _text("r_ax_source", "R_{ax} from", "`withdrawal tests`, `ec5_mean` or `f_tens`."),
            Column("r_lat_N", "R_{lat}", "Cleaned mean F_15 of the shear tests with the same d, l_e and ε."),
            *OWN_RESULTS,
            Column("f_max_raw_N", "F_{max} raw", "The highest force, spikes included."),
            Column("w_f_max_mm", "w(F_{max})", "The slip at F_max."),
            Column("w_max_mm", "w_{max}", "The highest slip."),
            *STANDARD_VALUES,
            Column("gauges", "Gauges", "The gauges used, as `role: name`, in the order of `curves`.", "list"),
            Column("gauge_spacing_mm", "Gauge spacing a", "The gauge spacing that the correction used."),
            Column("plate_arm_mm", "Plate arm s", "The plate arm that the correction used."),
            *_outlier_marks(_INPUT["rho_12_kg_m3"], _INPUT["moisture_percent"], *OWN_RESULTS[:6]),
            *_VERDICTS,
            Column(
                "left_out_quantities",
                "Left out by flags",
                "Quantities that a flag keeps out of the statistics.",
                "list",
            ),
            _text("curve_file", "Curve file", "Its file under `curves/`."),
            *_TRACE,
        ),
    ),
    "points": TableSchema(
        "specimen and point", (_SPECIMEN_ID, _text("point", "Point", "The point's name."), *_SIGNALS)
    ),
    "stiffness": TableSchema(
        "specimen, branch, method and direction",
        (
            _SPECIMEN_ID,
            _text("branch", "Branch", "`first_loading`, `reloading` or `envelope`."),
            _text("method", "Method", "`secant` or `regression`."),
            _text("direction", "Direction", "`global`, `axial` or `lateral`."),
            Column("k_N_per_mm", "K", "The chord between the window's ends."),
            Column("slope_N_per_mm", "Slope", "The slope of the regression line in this direction."),
            Column("r2", "R²", "That line's coefficient of determination."),
            Column("f_lo_N", "F_{lo}", "This direction's force at the window's start."),
            Column("f_hi_N", "F_{hi}", "That at its end."),
            Column("w_lo_mm", "w_{lo}", "This direction's slip at the window's start."),
            Column(
                "w_hi_mm", "w_{hi}", "That at its end; on the envelope, without the slip gained in holds."
            ),
        ),
    ),
    "series": TableSchema("series and quantity", (_INPUT["series"], *_STATISTICS)),
    "fasteners": TableSchema(
        "fastener test",
        (
            _text("test_id", "Test", "The log's path under `fasteners/`, or the table's ID."),
            *FASTENER_INPUTS,
            _text("test", "Type", "`tension` or `bending`."),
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
            *_outlier_marks(*FASTENER_RESULTS),
            *_VERDICTS,
            *_TRACE,
        ),
    ),
    "fastener_series": TableSchema("fastener and quantity", (_INPUT["fastener"], *_STATISTICS)),
    "fastener_curves": TableSchema(
        "sample of a fastener test, thinned for drawing",
        (
            _text("test_id", "Test", "As in `fasteners`."),
            Column("w_mm", "w", "Elongation, without the grips' slip where that is removed."),
            Column("force_N", "F", "Tensile force."),
            Column("angle_deg", "φ", "Bending angle."),
            Column("moment_Nmm", "M", "Bending moment."),
        ),
    ),
    "predictions": TableSchema(
        "specimen and model",
        (
            _SPECIMEN_ID,
            _QUANTITY,
            _MODEL,
            _text("level", "Level", "`mean` or `characteristic`."),
            Column("observed", "Test", "The test's value, in the quantity's unit."),
            Column("predicted", "Predicted", "The model's value."),
            _text("mode", "Mode", "The Johansen mode behind a lateral capacity."),
            Column("in_range", "In range", "The specimen is inside the model's range of validity.", "flag"),
            Column(
                "used", "Used", "False for outliers, exclusions, lower bounds and flagged values.", "flag"
            ),
        ),
    ),
    "missing_inputs": TableSchema(
        "specimen and model that lacks an input",
        (
            _SPECIMEN_ID,
            _MODEL,
            Column("missing", "Missing", "The columns of `specimens` that it lacks.", "list"),
        ),
    ),
    "model_fit": TableSchema(
        "model and group",
        (
            _QUANTITY,
            _MODEL,
            _GROUP,
            _N,
            Column("r2", "R²", "Of the regression of test on model."),
            Column("slope", "Slope", "Of that regression."),
            Column("slope_ci_low", "Slope from", "The slope's 95 % interval: its lower end."),
            Column("slope_ci_high", "Slope to", "Its upper end."),
            Column("intercept", "Intercept", "Of that regression, in the quantity's unit."),
            Column("b", "b", "Mean correction, after EN 1990 Annex D."),
            Column("v_delta", "V_{δ}", "Coefficient of variation of the error, after the same."),
            Column("mean_ratio", "Mean test/model", "The mean of the single ratios."),
            Column("n_below", "Below", "Tests below the model.", "count"),
            Column("share_below", "Share below", "Their share, as a fraction."),
        ),
    ),
    "fits": TableSchema(
        "fitted parameter",
        (
            _text("fit", "Fit", "`interaction_exponent`, or the name of a rule over an angle."),
            _GROUP,
            _QUANTITY,
            _text("parameter", "Parameter", "Capacities and strengths have the quantity's unit."),
            Column("value", "Value", "Null where the rule cannot be fitted."),
            Column("ci_low", "From", "The 95 % interval's lower end."),
            Column("ci_high", "To", "Its upper end."),
            _N,
        ),
    ),
    "files": TableSchema(
        "file seen",
        (
            _text("path", "File", "Its path inside the campaign."),
            _text("sha256", "SHA-256", "Its hash; null for a file that is not read."),
            _text("status", "Status", "`evaluated`, `rejected` or `ignored`."),
            _text("message", "Message", "Why it was rejected or ignored, or notes on how it was read."),
        ),
    ),
}

CURVES = TableSchema(
    "sample",
    (
        _SPECIMEN_ID,
        _text(
            "phase", "Phase", "From `first_loading` over the loop's parts and `to_failure` to `post_peak`."
        ),
        *_SIGNALS,
        Column("w_uncorrected_mm", "w uncorrected", "The total slip before the correction for rotation."),
        *(
            Column(f"gauge_{number}_mm", f"Gauge {number}", "A zeroed gauge, as listed in `gauges`.")
            for number in range(1, MAX_STORED_GAUGES + 1)
        ),
    ),
)


def columns_of(table: str) -> dict[str, Column]:
    return {column.name: column for column in TABLES[table].columns}
