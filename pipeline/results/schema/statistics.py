"""The columns of the statistics, the predictions and the fits."""

from pipeline.columns import Column
from pipeline.inputs import OWN_RESULTS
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
    Column("characteristic", "Characteristic", "By the chosen rule, after exclusions but with the outliers."),
    Column("characteristic_cleaned", "Characteristic, cleaned", "The same without the outliers: less safe."),
    Column("lower_bound", "Lower bound", "Lower bounds were included, so the mean is one too.", "flag"),
)
REFERENCE_COLUMNS = (
    Column("core_mm", "d_{c}", "The fastener's core diameter."),
    Column("f_tens_N", "F_{tens}", "The fastener's tensile capacity, as the models take it."),
    Column("m_y_Nmm", "M_{y}", "The fastener's yield moment, as the models take it."),
    Column("r_ax_N", "R_{ax}", "Axial capacity for the rope effect and the interactions."),
    text_column("r_ax_source", "R_{ax} from", "`withdrawal tests`, `ec5_mean` or `f_tens`."),
    Column("r_lat_N", "R_{lat}", "Cleaned mean F_15 of the shear tests with the same d, l_e and ε."),
)
"""Of `specimens`: what the models take from the fastener and from the campaign's other tests."""
SPECIMEN_COLUMNS = (*outlier_marks(INPUT["rho_12_kg_m3"], INPUT["moisture_percent"], *OWN_RESULTS[:6]),)
SERIES = TableSchema("series and quantity", (INPUT["series"], *_STATISTICS))
FASTENER_SERIES = TableSchema("fastener and quantity", (INPUT["fastener"], *_STATISTICS))
PREDICTIONS = TableSchema(
    "specimen and model",
    (
        SPECIMEN_ID,
        _QUANTITY,
        _MODEL,
        text_column("level", "Level", "`mean` or `characteristic`."),
        Column("observed", "Test", "The test's value, in the quantity's unit."),
        Column("predicted", "Predicted", "The model's value."),
        text_column("mode", "Mode", "The Johansen mode behind a lateral capacity."),
        Column("in_range", "In range", "The specimen is inside the model's range of validity.", "flag"),
        Column("used", "Used", "False for outliers, exclusions, lower bounds and flagged values.", "flag"),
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
)
FITS = TableSchema(
    "fitted parameter",
    (
        text_column("fit", "Fit", "`interaction_exponent`, or the name of a rule over an angle."),
        _GROUP,
        _QUANTITY,
        text_column("parameter", "Parameter", "Capacities and strengths have the quantity's unit."),
        Column("value", "Value", "Null where the rule cannot be fitted."),
        Column("ci_low", "From", "The 95 % interval's lower end."),
        Column("ci_high", "To", "Its upper end."),
        _N,
    ),
)
