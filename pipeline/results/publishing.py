"""Putting a run's results in place, so that a crash or a full disk leaves every table readable."""

import contextlib
import shutil
from pathlib import Path

from pipeline.errors import ResultsError
from pipeline.files import (
    TEMPORARY_SUFFIX,
    explain,
    remove,
    remove_others,
    replace,
    write_atomically,
    write_beside,
)
from pipeline.results.manifest import MANIFEST, Manifest, manifest_bytes


def publish(
    folder: Path, contents: dict[str, bytes], new_curves: dict[str, Path], manifest: Manifest
) -> None:
    """Replace each file atomically, and the manifest last.

    Everything is written before anything is replaced, and tables already replaced are put back if one is
    held open. So a full disk or an open table leaves the last run whole.
    """
    staged: dict[Path, Path] = {}
    replaced: dict[Path, bytes | None] = {}
    target = folder
    try:
        for leftover in folder.glob(f".*{TEMPORARY_SUFFIX}"):
            remove(leftover)
        (folder / "curves").mkdir(parents=True, exist_ok=True)
        for name, content in (contents | {MANIFEST: manifest_bytes(manifest)}).items():
            target = folder / name
            if _content(target) != content:
                staged[target] = write_beside(target, content, durable=True)
        for target, temporary in staged.items():
            if target.name != MANIFEST:
                before = _content(target)
                replace(temporary, target)
                replaced[target] = before
        for name, source in new_curves.items():
            target = folder / "curves" / name
            _move(source, target)
        remove_others(folder / "curves", set(manifest["curves"]))
        target = folder / MANIFEST
        if target in staged:
            replace(staged[target], target)
    except OSError as error:
        _put_back(replaced)
        raise ResultsError(f"{target} cannot be written: {explain(error)}") from None
    finally:
        for temporary in staged.values():
            remove(temporary)


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


def _move(source: Path, target: Path) -> None:
    if source.stat().st_dev == target.parent.stat().st_dev:
        replace(source, target)
    else:
        temporary = target.with_name(f".{target.name}{TEMPORARY_SUFFIX}")
        shutil.copyfile(source, temporary)
        replace(temporary, target)


def _put_back(replaced: dict[Path, bytes | None]) -> None:
    for path, content in replaced.items():
        with contextlib.suppress(OSError):
            if content is None:
                path.unlink()
            else:
                write_atomically(path, content)
