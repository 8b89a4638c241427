"""reports/index.html: the campaigns, and what needs attention."""

from dataclasses import dataclass

from pipeline.errors import ResultsError
from pipeline.files import json_bytes, write_atomically
from pipeline.lab import Lab
from pipeline.report.pages import write_page
from pipeline.report.state import STATE, index_stamp
from pipeline.report.text import campaign_size, counted, local_time, state_warning
from pipeline.results.manifest import Manifest, read_manifest


@dataclass(frozen=True)
class _Entry:
    name: str
    has_page: bool
    title: str
    simulated: bool
    size: str
    evaluated_at: str
    warning: str
    remarks: list[tuple[str, str]]
    """Each with its style."""


def write_index(lab: Lab, failures: list[str]) -> None:
    campaigns = []
    for name in lab.published_campaigns():
        try:
            if manifest := read_manifest(lab.processed / name):
                campaigns.append(_entry(lab, name, manifest))
        except ResultsError as error:
            failures = failures if any(str(error) in each for each in failures) else [*failures, str(error)]
    write_page(
        lab.reports / "index.html", "index.html", campaigns=campaigns, failures=failures, simulated=False
    )
    write_atomically(lab.reports / STATE, json_bytes({"stamp": None if failures else index_stamp(lab)}))


def _entry(lab: Lab, name: str, manifest: Manifest) -> _Entry:
    counts = manifest["counts"]
    remarks = (
        (len(manifest["rejected"]), "file", "rejected", "error"),
        (len(manifest["notices"]), "notice", "on the inputs", "warning"),
        (counts["flagged"], "test", "flagged", "warning"),
        (counts["excluded"], "test", "excluded", ""),
    )
    return _Entry(
        name,
        (lab.reports / name / "index.html").exists(),
        manifest["settings"].get("title") or name,
        bool(manifest["settings"].get("simulated")),
        campaign_size(counts),
        local_time(manifest["evaluated_at"]),
        state_warning(manifest),
        [(f"{counted(count, noun)} {what}", style) for count, noun, what, style in remarks if count],
    )
