"""What the results say, in sentences that claim no more than the tests support."""

from pipeline.report.findings.fasteners import fastener_findings
from pipeline.report.findings.finding import Finding
from pipeline.report.findings.fits import angle_findings, exponent_findings, grain_findings
from pipeline.report.findings.models import model_findings
from pipeline.report.findings.series import series_findings
from pipeline.report.source import Source

__all__ = ["Finding", "findings"]


def findings(source: Source) -> list[Finding]:
    of_models = model_findings(source)
    found = [
        *series_findings(source),
        *(finding for finding in of_models if finding.anchor == "models"),
        *exponent_findings(source),
        *angle_findings(source),
        *grain_findings(source),
        *(finding for finding in of_models if finding.anchor == "stiffness"),
        *fastener_findings(source),
    ]
    return sorted(found, key=lambda finding: finding.is_detail)
