"""Reading and replacing files so that a crash or a Windows lock loses nothing."""

import contextlib
import hashlib
import json
import os
import re
import time
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

RETRY_PAUSES_S = (0.05, 0.2, 0.5, 1.0)
NOT_READ, NOT_WRITTEN = "It cannot be read", "cannot be written"
"""By these words in a stored message, a run knows that another attempt may do better."""
TEMPORARY_SUFFIX = ".tmp"


def retrying(action: Callable[[], T]) -> T:
    """Run the action, and again for a while if another program holds its file."""
    for pause_s in RETRY_PAUSES_S:
        try:
            return action()
        except (PermissionError, BlockingIOError):
            time.sleep(pause_s)
    return action()


def beside(path: Path) -> Path:
    """A hidden neighbour, which readers of the folder pass over."""
    return path.with_name(f".{path.name}.{os.getpid()}{TEMPORARY_SUFFIX}")


def write_beside(path: Path, content: bytes | memoryview, *, durable: bool = False) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = beside(path)
    try:
        with temporary.open("wb") as file:
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
    except OSError:
        remove(temporary)
        raise
    return temporary


def replace(source: Path, target: Path) -> None:
    retrying(lambda: source.replace(target))


def write_atomically(path: Path, content: bytes | memoryview, *, durable: bool = False) -> None:
    temporary = write_beside(path, content, durable=durable)
    try:
        replace(temporary, path)
    except OSError:
        remove(temporary)
        raise


def remove(path: Path) -> None:
    """Delete a file that is no longer needed. One that is held open goes on a later run."""
    with contextlib.suppress(OSError):
        path.unlink()


def remove_others(folder: Path, keep: set[str], *, only: str = "*") -> None:
    """Delete the folder's files whose names are not in `keep`."""
    if folder.is_dir():
        for path in folder.glob(only):
            if path.name not in keep and path.is_file():
                remove(path)


def read_json(path: Path) -> dict[str, Any]:
    """A JSON object of our own making; empty if it is absent or damaged, since we can make it again."""
    try:
        content = json.loads(retrying(path.read_bytes))
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def json_bytes(content: Any, *, indent: int | None = None) -> bytes:
    return json.dumps(content, indent=indent).encode("ascii")


def sha256(content: bytes | memoryview) -> str:
    return hashlib.sha256(content).hexdigest()


def digest(*parts: Any) -> str:
    """A hash of plain values, to tell whether any of them changed."""
    return sha256(json.dumps(parts, sort_keys=True, default=str).encode("ascii"))


def safe_name(text: str) -> str:
    """A file name that is valid in URLs and on every system, and differs for different texts."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode("ascii")
    stem = re.sub(r"[^A-Za-z0-9]+", "-", plain).strip("-")[:48] or "x"
    return f"{stem}-{digest(text)[:8]}"


def write_failure(file: object, error: OSError) -> str:
    return f"{file} {NOT_WRITTEN}: {explain(error)}"


def explain(error: OSError) -> str:
    """The cause of a failed read or write, with its fix."""
    if isinstance(error, PermissionError):
        return "another program holds it open, or access is denied. Close it there and run again."
    return f"{error.strerror or error}. Check the drive and its free space, and run again."
