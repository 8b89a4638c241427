"""What the tables are made of, and the columns that several share."""

from dataclasses import dataclass

from pipeline.columns import Column, split_unit
from pipeline.inputs import INPUTS, OWN_RESULTS


@dataclass(frozen=True)
class TableSchema:
    row: str
    """What a row stands for."""
    columns: tuple[Column, ...]


def text_column(name: str, label: str, meaning: str) -> Column:
    return Column(name, label, meaning, "text")


def outlier_marks(*quantities: Column) -> tuple[Column, ...]:
    return tuple(
        Column(
            f"outlier_{split_unit(each.name)[0]}",
            f"Outlier in {each.label}",
            f"`{each.name}` lies outside the whiskers.",
            "flag",
        )
        for each in quantities
    )


SPECIMEN_ID = text_column(
    "specimen_id", "Specimen", "The file's stem where that is an ID, else its path without suffix."
)
VERDICTS = (
    Column("excluded", "Excluded", "Excluded as a whole, by the table or by cause.", "flag"),
    Column("excluded_quantities", "Excluded quantities", "Quantities that the table excludes.", "list"),
    Column("flags", "Flags", "What was noticed about the measurement.", "list"),
)
TRACE = (
    text_column("source", "Source", "The log, or the table that brought the results, inside the campaign."),
    text_column("sha256", "SHA-256", "The hash of that file."),
    text_column("settings_sha256", "Settings hash", "A hash of the settings and inputs that applied."),
    text_column("version", "Version", "The program's version, with a digest of its code."),
    Column("simulated", "Simulated", "The campaign is declared as simulated.", "flag"),
)
INPUT = {column.name: column for column in (*INPUTS, *OWN_RESULTS)}
