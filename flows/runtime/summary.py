"""A lab's state in a few lines, from its manifests."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, field

from flows.runtime.terminal import printable, printable_lines
from pipeline.errors import ResultsError
from pipeline.evaluation.fingerprint import campaign_folders
from pipeline.evaluation.gone_campaigns import why_unreachable
from pipeline.files import NOT_READ
from pipeline.lab import Lab
from pipeline.refusals import group_refusals
from pipeline.report.text import campaign_size, counted
from pipeline.results.manifest import Manifest, read_manifest

_MAX_NOTICES = 5


@dataclass
class Summary:
    lines: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    has_unread_files: bool = False
    """Whether a file was locked, so that a later run may do better."""


def summarise(
    lab: Lab, campaigns: tuple[str, ...], evaluated: dict[str, int], failures: Iterable[str] = ()
) -> Summary:
    """Its texts are printable. An error or a notice may have several lines."""
    summary = Summary(errors=[printable(failure) for failure in failures])
    for name in lab.published_campaigns():
        if campaigns and name not in campaigns:
            continue
        manifest = {}
        with contextlib.suppress(ResultsError):  # The run has reported it.
            manifest = read_manifest(lab.processed / name)
        if manifest:
            _add_messages(summary, lab, name, manifest)
            summary.lines.append(_line(printable(name), manifest, evaluated.get(name)))
    paths = _paths_with_line_breaks(lab) if summary.errors or summary.notices else []
    summary.errors = [printable_lines(error, paths) for error in summary.errors]
    summary.notices = [printable_lines(notice, paths) for notice in summary.notices]
    return summary


def _paths_with_line_breaks(lab: Lab) -> list[str]:
    return [path for folder in campaign_folders(lab) for path in folder.files if "\n" in path]


def _add_messages(summary: Summary, lab: Lab, campaign: str, manifest: Manifest) -> None:
    name = printable(campaign)
    summary.has_unread_files |= any(NOT_READ in message for message in manifest["rejected"])
    if manifest["stale"]:
        summary.notices.append(f"{name}: {_why_stale(lab, campaign)}")
    elif manifest["problem"]:
        summary.errors.append(f"{name}: {manifest['problem']}")
    else:
        summary.errors += [f"{name}: {each.text}" for each in group_refusals(manifest["rejected"])]
        summary.notices += [f"{name}: {notice}" for notice in manifest["notices"][:_MAX_NOTICES]]
        if len(manifest["notices"]) > _MAX_NOTICES:
            summary.notices.append(
                f"{name}: {len(manifest['notices']) - _MAX_NOTICES} more notices are in the report."
            )


def _why_stale(lab: Lab, campaign: str) -> str:
    if cause := why_unreachable(lab, campaign):
        return f"its last results are kept as stale, since {printable(cause)}"
    return "its files are gone, and its last results are kept as stale. --prune removes them."


def _line(name: str, manifest: Manifest, logs_evaluated: int | None) -> str:
    counts = manifest["counts"]
    parts = [campaign_size(counts)]
    parts += [f"{counts[key]} {key}" for key in ("flagged", "excluded") if counts[key]]
    if manifest["rejected"]:
        parts.append(f"{counted(len(manifest['rejected']), 'file')} rejected")
    if manifest["settings"].get("simulated"):
        name += " (simulated)"
    return f"{name}: {', '.join(parts)} ({_state(manifest, logs_evaluated)})"


def _state(manifest: Manifest, logs_evaluated: int | None) -> str:
    if manifest["stale"]:
        return "stale"
    if manifest["problem"]:
        return (
            "not evaluated; its last results are kept" if manifest["counts"]["specimens"] else "not evaluated"
        )
    if logs_evaluated is None:
        return "up to date"
    return f"{counted(logs_evaluated, 'log')} evaluated" if logs_evaluated else "updated"
