"""reports/index.html: the campaigns, and what needs attention."""

from pipeline.arrays import Row
from pipeline.errors import ResultsError
from pipeline.files import json_bytes, write_atomically
from pipeline.lab import Lab
from pipeline.report.pages import write_page
from pipeline.report.state import STATE, index_stamp
from pipeline.report.text import campaign_size, counted, local_time, state_warning
from pipeline.results.manifest import read_manifest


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


def _entry(lab: Lab, name: str, manifest: Row) -> Row:
    counts = manifest["counts"]
    remarks = (
        (len(manifest["rejected"]), "file", "rejected", "error"),
        (len(manifest["notices"]), "notice", "on the inputs", "warning"),
        (counts["flagged"], "test", "flagged", "warning"),
        (counts["excluded"], "test", "excluded", ""),
    )
    return {
        "name": name,
        "has_page": (lab.reports / name / "index.html").exists(),
        "title": manifest["settings"].get("title") or name,
        "simulated": manifest["settings"].get("simulated"),
        "size": campaign_size(counts),
        "evaluated_at": local_time(manifest["evaluated_at"]),
        "warning": state_warning(manifest),
        "remarks": [
            (f"{counted(count, noun)} {what}", style) for count, noun, what, style in remarks if count
        ],
    }
