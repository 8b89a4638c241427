"""The columns that put corrections on record."""

from pipeline.columns import Column, split_unit
from pipeline.results.schema import cyclic
from pipeline.results.schema.parts import INPUT, SPECIMEN_ID, TableSchema, text_column


def value_text(value: object) -> str | None:
    """A correction's value as the column `value` holds it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.12g}"
    return None if value is None else str(value)


def _automatic(name: str) -> str:
    stem = split_unit(name)[0]
    return f"{stem}_automatic{name.removeprefix(stem)}"


AUTOMATIC_COLUMNS = {
    name: _automatic(name)
    for name in (
        "f_max_N",
        "f_15_N",
        "k_ser_N_per_mm",
        "k_axial_N_per_mm",
        "k_lateral_N_per_mm",
        "k_i_N_per_mm",
        "k_s_N_per_mm",
        "k_eeep_positive_N_per_mm",
        "k_eeep_negative_N_per_mm",
    )
}
"""For a result, the column of its value without corrections."""

_RESULTS = INPUT | {column.name: column for column in cyclic.STATISTICS}
SPECIMEN_COLUMNS = (
    Column("corrected", "Corrected", "A correction is in force for it.", "flag"),
    *(
        Column(
            column,
            f"{_RESULTS[name].label} automatic",
            f"A corrected test's `{name}` without its corrections.",
        )
        for name, column in AUTOMATIC_COLUMNS.items()
    ),
)
CORRECTIONS = TableSchema(
    "line of `corrections.csv`",
    (
        SPECIMEN_ID,
        text_column("field", "Field", "What the line sets."),
        text_column("value", "Value", "Its value; null where it takes a correction back."),
        text_column("reason", "Reason", "Why."),
        text_column("by", "By", "Who made it."),
        text_column("at", "At", "When."),
        Column("in_force", "In force", "It is the last line for its field, and applies.", "flag"),
        Column("line", "Line", "Its line in the file.", "count"),
        text_column("problem", "Problem", "Why it is not used, unless a later line replaces it."),
        text_column("log_sha256", "Log's SHA-256", "The hash that the log had when the line was first read."),
        Column("log_changed", "Log changed", "The log has another hash now.", "flag"),
    ),
)
