"""Putting a run's results in place, so that a crash, a full disk or an open file leaves the last run whole."""

import contextlib
from pathlib import Path

from pipeline.errors import ResultsError
from pipeline.files import (
    TEMPORARY_SUFFIX,
    beside,
    remove,
    remove_others,
    replace,
    write_beside,
    write_failure,
)
from pipeline.results import journal
from pipeline.results.manifest import MANIFEST, Manifest, manifest_bytes, read_manifest


def publish(
    folder: Path, contents: dict[str, bytes], new_curves: dict[str, Path], manifest: Manifest
) -> None:
    """Write everything beside its place, and then replace each file atomically, the manifest last.

    The new curves stay where they are too, so that a second attempt finds them. Call `undo_unfinished`
    before reading the last results to make these.
    """
    staged: dict[str, Path] = {}
    name = "curves"
    try:
        (folder / "curves").mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            if _content(folder / name) != content:
                staged[name] = write_beside(folder / name, content, durable=True)
        for curve, source in new_curves.items():
            name = f"curves/{curve}"
            staged[name] = beside(folder / name)
            journal.link_or_copy(source, staged[name])
        kept, added = [], []
        for name in sorted(staged.keys() - _unchanged_curves(read_manifest(folder), manifest)):
            if journal.keep(folder, name):
                kept.append(name)
            else:
                added.append(name)
        name = MANIFEST
        staged[name] = write_beside(folder / name, manifest_bytes(manifest), durable=True)
        journal.begin(folder, kept, added, folder / MANIFEST)
        for name, temporary in staged.items():
            replace(temporary, folder / name)
    except OSError as error:
        # If this fails too, the journal stays for the next run.
        with contextlib.suppress(OSError):
            journal.settle(folder, folder / MANIFEST)
        raise ResultsError(write_failure(folder / name, error)) from None
    finally:
        for temporary in staged.values():
            remove(temporary)
    remove_others(folder / "curves", set(manifest["curves"]))
    journal.close(folder)


def undo_unfinished(folder: Path) -> None:
    """Put back the last results, where a run was stopped while it published."""
    try:
        journal.settle(folder, folder / MANIFEST)
    except OSError as error:
        raise ResultsError(write_failure(error.filename or folder, error)) from None
    for place in (folder, folder / "curves"):
        for leftover in place.glob(f".*{TEMPORARY_SUFFIX}"):
            remove(leftover)


def _unchanged_curves(before: Manifest, after: Manifest) -> set[str]:
    """Their new copy serves the last results as well, so none need be kept."""
    old = before.get("curves", {})
    return {f"curves/{name}" for name, digest in after["curves"].items() if old.get(name) == digest}


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None
