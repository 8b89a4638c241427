"""Telling a campaign that is gone from one that is only out of reach or renamed, before its results are deleted."""

import contextlib
import os
import shutil
import unicodedata
from pathlib import Path
from typing import Any

from pipeline.campaign.discovery import is_unseen
from pipeline.errors import ResultsError
from pipeline.files import json_bytes, read_json, write_atomically
from pipeline.lab import Lab

_SOURCE = "source.json"


def note_source(lab: Lab, name: str) -> None:
    """Remember which folders held the campaign. Under a share that is not mounted lie others of the same name."""
    source: dict[str, Any] = {"raw_data": _identity(lab.raw_data), "campaign": _identity(lab.raw_data / name)}
    with contextlib.suppress(OSError):
        source["beside"] = sorted(_entries(lab.raw_data))
    if source != read_json(lab.work(name) / _SOURCE):
        write_atomically(lab.work(name) / _SOURCE, json_bytes(source))


def why_unreachable(lab: Lab, name: str, *, trust_folder: bool = False) -> str | None:
    """For a campaign without files: None if they are really gone."""
    key, folder = "campaign", lab.raw_data / name
    # A link that leads nowhere is still there.
    if not os.path.lexists(folder):
        key, folder = "raw_data", lab.raw_data
    try:
        entries = _entries(folder)
    except NotADirectoryError:
        return None if key == "campaign" else f"{folder} is not a folder."
    except OSError as error:
        return f"{folder} cannot be reached ({error.strerror}). Check the drive or the share."
    if trust_folder:
        return None
    source = read_json(lab.work(name) / _SOURCE)
    now, then = _identity(folder), source.get(key)
    if not entries and now != then:
        doubt = "is empty"
    elif key == "raw_data" and _on_other_disks(now, then) and not entries & set(source.get("beside", ())):
        # A testing machine goes on writing into the folder at which its share should be mounted.
        doubt = "holds nothing that it held before"
    else:
        return None
    return (
        f"{folder} {doubt}, and may be a share that is not mounted. If the files are gone for good, "
        f'run with --prune --campaign "{name}".'
    )


def remove_results(lab: Lab, name: str, *, asked_by_name: bool = False) -> None:
    if cause := why_unreachable(lab, name, trust_folder=asked_by_name):
        raise ResultsError(f"its results were not removed: {cause}")
    for folder in (lab.reports / name, lab.processed / name, lab.work(name)):
        if folder.exists():
            shutil.rmtree(folder)


def former_name(lab: Lab, name: str) -> str | None:
    """How the campaign's results are spelled, if otherwise, on a disk that ignores letter case or accents' form."""
    for published in lab.published_campaigns():
        if published != name and _folded(published) == _folded(name):
            with contextlib.suppress(OSError):
                if (lab.processed / published).samefile(lab.processed / name):
                    return published
    return None


def follow_renaming(lab: Lab, name: str) -> None:
    """Give the campaign's folders its new spelling. They work under the old one too."""
    former = former_name(lab, name)
    if former is None or (lab.raw_data.is_dir() and former in (path.name for path in lab.raw_data.iterdir())):
        return
    for folder in (lab.processed / former, lab.reports / former, lab.work(former)):
        with contextlib.suppress(OSError):
            folder.rename(folder.with_name(name))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _entries(folder: Path) -> set[str]:
    return {entry.name for entry in folder.iterdir() if not is_unseen(entry.name)}


def _on_other_disks(one: list[int] | None, other: list[int] | None) -> bool:
    return one is not None and other is not None and one[0] != other[0]


def _identity(folder: Path) -> list[int] | None:
    """Its disk, and its number on that."""
    try:
        stat = folder.stat()
    except OSError:
        return None
    return [stat.st_dev, stat.st_ino]
