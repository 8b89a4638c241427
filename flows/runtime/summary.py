"""A lab's state in a few lines, from its manifests."""

import contextlib
from dataclasses import dataclass, field

from pipeline.errors import ResultsError
from pipeline.lab import Lab
from pipeline.report.text import campaign_size, counted
from pipeline.results.manifest import read_manifest

_MAX_NOTICES = 5


@dataclass
class Summary:
    lines: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    has_unread_files: bool = False
    """Whether a file was locked, so that a later run may do better."""


def summarise(lab: Lab, campaigns: tuple[str, ...], evaluated: dict[str, int]) -> Summary:
    summary = Summary()
    for name in (name for name in lab.published_campaigns() if not campaigns or name in campaigns):
        manifest = {}
        with contextlib.suppress(ResultsError):  # The run has reported it.
            manifest = read_manifest(lab.processed / name)
        if not manifest:
            continue
        counts = manifest["counts"]
        summary.has_unread_files |= any("It cannot be read:" in message for message in manifest["rejected"])
        parts = [campaign_size(counts)]
        parts += [f"{counts[key]} {key}" for key in ("flagged", "excluded") if counts[key]]
        parts += [f"{counted(len(manifest['rejected']), 'file')} rejected"] * bool(manifest["rejected"])
        state = (
            "up to date"
            if name not in evaluated
            else f"{counted(evaluated[name], 'log')} evaluated"
            if evaluated[name]
            else "updated"
        )
        if manifest["stale"]:
            state = "stale"
            summary.notices.append(
                f"{name}: its files are gone, and its last results are kept as stale. --prune removes them."
            )
        elif manifest["problem"]:
            state = "not evaluated; its last results are kept" if counts["specimens"] else "not evaluated"
            summary.errors.append(f"{name}: {manifest['problem']}")
        else:
            summary.errors += [f"{name}: {message}" for message in manifest["rejected"]]
            summary.notices += [f"{name}: {notice}" for notice in manifest["notices"][:_MAX_NOTICES]]
            if len(manifest["notices"]) > _MAX_NOTICES:
                summary.notices.append(
                    f"{name}: {len(manifest['notices']) - _MAX_NOTICES} more notices are in the report."
                )
        simulated = " (simulated)" * bool(manifest["settings"].get("simulated"))
        summary.lines.append(f"{name}{simulated}: {', '.join(parts)} ({state})")
    return summary
