"""Keeping the files that a publication replaces, until its manifest stands.

So the last results load whenever it is stopped, and are put back by the failed run or by the next.
"""

import contextlib
import os
import shutil
from functools import partial
from pathlib import Path

from pipeline.files import json_bytes, read_json, remove, replace, retrying, sha256, write_atomically

_FOLDER = ".previous"
_JOURNAL = f"{_FOLDER}/journal.json"


def kept_copy(folder: Path, name: str) -> Path:
    """Its suffix hides it from a search for Parquet files."""
    return folder / _FOLDER / f"{name.replace('/', '-')}.old"


def is_open(folder: Path) -> bool:
    return (folder / _JOURNAL).exists()


def keep(folder: Path, name: str) -> bool:
    """Whether there was such a file to keep."""
    if not (folder / name).exists():
        return False
    (folder / _FOLDER).mkdir(exist_ok=True)
    link_or_copy(folder / name, kept_copy(folder, name))
    return True


def begin(folder: Path, kept: list[str], added: list[str], manifest: Path) -> None:
    """Before any of these files is replaced or added."""
    journal = {"manifest": _hash(manifest), "kept": kept, "added": added}
    write_atomically(folder / _JOURNAL, json_bytes(journal), durable=True)


def settle(folder: Path, manifest: Path) -> None:
    """Undo a publication that did not get as far as its manifest, and close the journal. Raises OSError."""
    journal = read_json(folder / _JOURNAL)
    if journal and journal["manifest"] == _hash(manifest):
        for name in journal["kept"]:
            if _differs(kept_copy(folder, name), folder / name):
                replace(kept_copy(folder, name), folder / name)
        for name in journal["added"]:
            retrying(partial((folder / name).unlink, missing_ok=True))
    close(folder)


def close(folder: Path) -> None:
    """The journal goes last, since it makes the next run come back to what is left."""
    for path in (folder / _FOLDER).glob("*"):
        if path != folder / _JOURNAL:
            remove(path)
    remove(folder / _JOURNAL)
    with contextlib.suppress(OSError):
        (folder / _FOLDER).rmdir()


def link_or_copy(source: Path, target: Path) -> None:
    """A second name costs no time and no space, but not every disk has them."""
    try:
        os.link(source, target)
    except OSError:
        target.unlink(missing_ok=True)
        retrying(lambda: shutil.copyfile(source, target))


def _differs(kept: Path, current: Path) -> bool:
    """A file that is held open was never replaced, and cannot be now."""
    return kept.exists() and _hash(kept) != _hash(current)


def _hash(path: Path) -> str | None:
    try:
        return sha256(retrying(path.read_bytes))
    except FileNotFoundError:
        return None
