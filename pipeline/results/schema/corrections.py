"""The columns that put corrections on record."""

from pipeline.columns import Column
from pipeline.results.schema.parts import (
    SPECIMEN_ID,
    TableSchema,
    text_column,
)

SPECIMEN_COLUMNS = (Column("corrected", "Corrected", "A correction is in force for it.", "flag"),)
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
    ),
)
