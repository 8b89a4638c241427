"""What the series' statistics say."""

from pipeline.report.findings.finding import Finding
from pipeline.report.source import Source
from pipeline.report.text import with_unit


def series_findings(source: Source) -> list[Finding]:
    found = []
    series = source.results.series
    for kind in source.kinds:
        rows = series[series.series.isin(kind.specimens.series) & (series.quantity == kind.capacity)]
        means = rows["mean"].dropna()
        if len(means):
            low, high = (with_unit(value, kind.capacity) for value in (means.min(), means.max()))
            text = f"{kind.label(kind.capacity)}: the series' means run from {low} to {high}."
            found.append(Finding("series", kind.title, text))
    return found
