"""The columns of the statistics, the predictions and the fits."""

from pipeline.columns import Column
from pipeline.inputs import FASTENER_RESULTS, OWN_RESULTS
from pipeline.results.schema import curve, cyclic
from pipeline.results.schema.parts import (
    INPUT,
    SPECIMEN_ID,
    TableSchema,
    outlier_marks,
    text_column,
)

_N = Column("n", "n", "The number of values used.", "count")
_QUANTITY = text_column("quantity", "Quantity", "The column that the row is about.")
_MODEL = text_column("model", "Model", "The model's name.")
_LEVEL = text_column("level", "Level", "`mean` or `characteristic`.")
_RMS_LOG = Column("rms_log", "Error", "The root mean square of ln(test/model).")
_GROUP = text_column("group", "Group", "`all`, or the tests that share a value.")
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
    Column(
        "characteristic",
        "Characteristic",
        "The 5 % value by the chosen rule, after exclusions but with the outliers.",
    ),
    Column("n_characteristic", "n, characteristic", "The number of values behind `characteristic`.", "count"),
    Column("characteristic_cleaned", "Characteristic, cleaned", "The same over the `n` values: less safe."),
    Column("lower_bound", "Lower bound", "Lower bounds were included, so the mean is one too.", "flag"),
)
REFERENCE_COLUMNS = (
    Column("core_mm", "d_{c}", "The fastener's core diameter."),
    Column("f_tens_N", "F_{tens}", "The fastener's tensile capacity, as the models take it."),
    Column("m_y_Nmm", "M_{y}", "The fastener's yield moment, as the models take it."),
    *FASTENER_RESULTS[1:4],
    Column("screw_broke", "Screw broke", "A withdrawal test that reached 0.9 F_tens for each screw.", "flag"),
    Column("r_ax_N", "R_{ax}", "One screw's axial capacity, for the rope effect and the interactions."),
    text_column("r_ax_source", "R_{ax} from", "`withdrawal tests`, `ec5_mean` or `f_tens`."),
    Column("r_ax_series", "R_{ax} series", "The series of those withdrawal tests.", "list"),
    Column("r_lat_N", "R_{lat}", "One screw's cleaned mean F_15 in the shear tests that are alike."),
    Column("r_lat_series", "R_{lat} series", "The series of those shear tests.", "list"),
)
"""Of `specimens`: what the models take from the fastener and from the campaign's other tests."""
_AT_REFERENCE = Column(
    "strength_at_reference_N_per_mm2",
    "Strength at ρ_{ref}",
    "The strength times (ρ_ref/ρ_12)^c, where `reference_density_kg_m3` is set.",
)
CYCLIC_QUANTITIES = (
    *cyclic.STATISTICS,
    *(column for column in curve.SPECIMEN_COLUMNS if column.name == "energy_Nmm"),
)
"""What a series of cyclic tests is summarised by, beside F_max."""
SPECIMEN_COLUMNS = (
    Column("f_max_per_fastener_N", "F_{max} per fastener", "F_max per fastener and shear plane."),
    Column("f_15_per_fastener_N", "F_{15} per fastener", "F_15 per fastener and shear plane."),
    Column("k_ser_per_fastener_N_per_mm", "K_{ser} per fastener", "K_ser per fastener and shear plane."),
    _AT_REFERENCE,
    Column("f_max_axial_N", "F_{max,ax}", "F_max cos γ, for a screw or a nail."),
    Column("f_max_lateral_N", "F_{max,lat}", "F_max sin γ."),
    Column("f_15_axial_N", "F_{15,ax}", "F_15 cos γ."),
    Column("f_15_lateral_N", "F_{15,lat}", "F_15 sin γ."),
    *outlier_marks(
        INPUT["rho_12_kg_m3"], INPUT["moisture_percent"], *OWN_RESULTS[:6], _AT_REFERENCE, *CYCLIC_QUANTITIES
    ),
)
SERIES = TableSchema(
    "series and quantity",
    (
        INPUT["series"],
        *_STATISTICS,
        text_column("loading_protocol", "Protocol", "`monotonic` or `cyclic`. No series has both."),
        Column("n_corrected", "Corrected", "The series' tests with a correction in force.", "count"),
    ),
)
FASTENER_SERIES = TableSchema("fastener and quantity", (INPUT["fastener"], *_STATISTICS))
PREDICTIONS = TableSchema(
    "specimen and model",
    (
        SPECIMEN_ID,
        _QUANTITY,
        _MODEL,
        _LEVEL,
        Column("observed", "Test", "The test's value, in the quantity's unit."),
        Column("predicted", "Predicted", "The model's value, for all the specimen's fasteners."),
        text_column("mode", "Mode", "The Johansen mode behind a lateral capacity."),
        Column("in_range", "In range", "The specimen is inside the model's range of validity.", "flag"),
        Column("used", "Used", "It is `eligible` and no outlier.", "flag"),
        Column(
            "eligible",
            "Eligible",
            "False for exclusions, lower bounds, flagged values, and broken screws in withdrawal.",
            "flag",
        ),
    ),
)
MISSING_INPUTS = TableSchema(
    "specimen and model that lacks an input",
    (
        SPECIMEN_ID,
        _MODEL,
        Column("missing", "Missing", "The columns of `specimens` that it lacks.", "list"),
    ),
)
MODEL_FIT = TableSchema(
    "model and group, over the tests used, in range or not",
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
        _RMS_LOG,
    ),
)
MODEL_RANKING = TableSchema(
    "model and load, over the tests in the model's range",
    (
        text_column("subject", "Subject", "What the rival models predict."),
        text_column(
            "load", "Load", "For stiffness: `withdrawal`, `shear`, `combined`, or `unknown` without γ."
        ),
        _MODEL,
        _LEVEL,
        Column(
            "rank", "Rank", "By `rms_log`, among the models of the mean that have a test in range.", "count"
        ),
        Column(
            "n", "n", "Tests in range: those `used`, or for a characteristic model all `eligible`.", "count"
        ),
        Column("n_outside", "Outside range", "Such tests outside its range, which do not count.", "count"),
        _RMS_LOG,
        Column("ratio", "Test/model", "The geometric mean of the single ratios."),
        Column("b", "b", "Mean correction, after EN 1990 Annex D."),
        Column("v_delta", "V_{δ}", "Coefficient of variation of the error, after the same."),
        Column("n_below", "Below", "Tests below the model.", "count"),
    ),
)
FITS = TableSchema(
    "fitted parameter",
    (
        text_column(
            "fit",
            "Fit",
            "`interaction_exponent`, `interaction_exponent_by_epsilon`, `grain_direction`, or a rule over an angle.",
        ),
        _GROUP,
        _QUANTITY,
        text_column("parameter", "Parameter", "Capacities and strengths have the quantity's unit."),
        Column("value", "Value", "Null where the rule cannot be fitted."),
        Column("ci_low", "From", "The 95 % interval's lower end."),
        Column("ci_high", "To", "Its upper end."),
        _N,
    ),
)
