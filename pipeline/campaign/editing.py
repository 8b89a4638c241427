"""Replacing one of a campaign's own files, so that nobody's work is lost."""

import contextlib
import os
import shutil
import threading
from collections.abc import Callable
from pathlib import Path

from pipeline.errors import EditError
from pipeline.files import remove, replace, retrying, write_beside

_ONE_AT_A_TIME = threading.Lock()
_ATTEMPTS = 3
"""Another program may save the file between our reading and our writing, but hardly thrice."""


def edit_file(path: Path, edited: Callable[[bytes], bytes]) -> None:
    """Replace the file by what `edited` makes of its content, which is empty if there is no file.

    Raises EditError, and then nothing was written.
    """
    with _ONE_AT_A_TIME:
        try:
            _refuse_if_held(path)
            for _ in range(_ATTEMPTS):
                before = _content(path)
                if _replace_unless_changed(path.resolve(), before, edited(before)):
                    return
        except PermissionError:
            raise EditError(
                f"{path.name} cannot be written: it is open in Excel or another program, or its folder is "
                "read-only. Close it there, or ask for the right to write, and save again."
            ) from None
        except OSError as error:
            raise EditError(
                f"{path.name} cannot be written: {error.strerror or error}. Check the drive, and save again."
            ) from None
    raise EditError(f"Another program keeps changing {path.name}. Wait for it, and save again.")


def _refuse_if_held(path: Path) -> None:
    # Only Windows keeps us from replacing an open file. Elsewhere the program's next save would undo ours.
    for program, mark in (("Excel", f"~${path.name}"), ("LibreOffice", f".~lock.{path.name}#")):
        if path.with_name(mark).exists():
            raise EditError(
                f"{path.name} is open in {program}. Close it there, and save again. If it is not open "
                f"anywhere, delete the hidden file {mark} beside it."
            )
    if path.exists() and not os.access(path, os.W_OK):
        raise EditError(f"{path.name} is read-only. Allow writing to it, and save again.")


def _content(path: Path) -> bytes:
    try:
        return retrying(path.read_bytes)
    except FileNotFoundError:
        return b""


def _replace_unless_changed(path: Path, before: bytes, after: bytes) -> bool:
    temporary = write_beside(path, after, durable=True)
    try:
        # Colleagues who could edit the file still can. A new file has no rights to copy, nor do all shares.
        with contextlib.suppress(OSError):
            shutil.copymode(path, temporary)
        if _content(path) != before:
            return False
        replace(temporary, path)
        return True
    finally:
        remove(temporary)
