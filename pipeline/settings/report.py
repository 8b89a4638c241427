"""[report]: what the title page of report.pdf says."""

from datetime import date
from typing import Annotated, Any

from pydantic import BeforeValidator

from pipeline.settings.section import Section, key


def _as_text(value: Any) -> Any:
    """TOML has whole numbers, dates and lists, and people write them without thinking of quotes."""
    if isinstance(value, list):
        lines = [_as_text(each) for each in value]
        return "\n".join(lines) if all(isinstance(line, str) for line in lines) else value
    if isinstance(value, int | date) and not isinstance(value, bool):
        return str(value)
    return value


Text = Annotated[str | None, BeforeValidator(_as_text)]


class Report(Section):
    """The title page of report.pdf. What is not given is left out, and a list gives several lines."""

    laboratory: Text = key(None, "The laboratory's name, and below it its address.", "Timber laboratory")
    logo: str | None = key(
        None, "A PNG, JPEG or SVG file in the lab's folder, from the campaign's.", "logo.png"
    )
    number: Text = key(None, "The report's number.", "2026-014")
    client: Text = key(None, "Who ordered the tests.", "Name and address")
    operator: Text = key(None, "Who ran them.", "Initials")
    dates: Text = key(None, "When.", "2 to 6 March 2026")
    machine: Text = key(None, "The testing machine and the gauges.", "Universal, 100 kN")
    calibration: Text = key(None, "Their calibration.", "Class 1, January 2026")
    climate: Text = key(None, "Of storage and testing.", "20 °C, 65 % RH")
    deviations: Text = key(None, "Deviations from the test standard.", "No upper hold")
