"""[report]: what the title page of report.pdf says."""

from pipeline.settings.section import Section, key


class Report(Section):
    """The title page of report.pdf. What is not given is left out."""

    laboratory: str | None = key(None, "The laboratory's name and address.", "Timber laboratory")
