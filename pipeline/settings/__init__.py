"""What campaign.toml may hold. The descriptions become the reference page and the commented template."""

import codecs
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from pipeline.inputs import parse_inputs
from pipeline.settings.channels import Channels
from pipeline.settings.curve import CurveRules, Rig
from pipeline.settings.report import Report
from pipeline.settings.section import Names, Positive, Section, as_list, key
from pipeline.settings.series import AngleFit, Evaluation, Fastener

__all__ = [
    "AngleFit",
    "Channels",
    "CurveRules",
    "Evaluation",
    "Fastener",
    "Positive",
    "Report",
    "Rig",
    "SeriesSettings",
    "Settings",
    "as_list",
]

Inputs = Annotated[dict[str, Any], AfterValidator(parse_inputs)]


def _known_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except LookupError:
        raise ValueError('name a code page, such as "cp1250"') from None
    return codecs.lookup(name).name


class SeriesSettings(Section):
    """The four sections that a series may override."""

    specimen: Inputs = Field(default={})
    channels: Channels = Field(default_factory=Channels)
    rig: Rig = Field(default_factory=Rig)
    evaluation: Evaluation = Field(default_factory=Evaluation)


class Settings(SeriesSettings):
    """About the campaign."""

    title: str | None = key(None, "The report's title.", "Screws under combined load")
    credit: str | None = key(None, "Who made these tests.", "Our laboratory, 2026")
    description: str | None = key(None, "A paragraph under the report's title.", "What was tested, and why.")
    simulated: bool = key(False, "Label every page and result as simulated.")
    ignore: Names = key([], "Files that are not logs.", ["trials/**"])
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = key(
        None, "The code page of files that are not Unicode, where it is misjudged.", "cp1250"
    )
    model_groups: Names = key([], "More columns by which to compare tests with models.", ["fastener"])
    report: Report = Field(default_factory=Report)
    series: dict[str, SeriesSettings] = Field(default={})
    fasteners: dict[str, Fastener] = Field(default={})
    fits: list[AngleFit] = Field(default=[])
