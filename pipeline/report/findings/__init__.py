"""What the results say, in sentences that claim no more than the tests support."""

from pipeline.report.findings.fasteners import fastener_findings
from pipeline.report.findings.finding import Finding
from pipeline.report.findings.series import series_findings
from pipeline.report.source import Source

__all__ = ["Finding", "findings"]


def findings(source: Source) -> list[Finding]:
    return [*series_findings(source), *fastener_findings(source)]
