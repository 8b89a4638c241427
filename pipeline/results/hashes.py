"""File hashes, remembered so that a run with nothing new reads no log."""

import contextlib
import hashlib
import os
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from pipeline.files import json_bytes, read_json, retrying, write_atomically

_SETTLED_NS = 2 * 10**9


@dataclass(frozen=True)
class KnownHash:
    """One file's hash, for a worker that reads the file later."""

    stamp: tuple[int, ...]
    sha256: str

    def holds_for(self, path: Path) -> bool:
        try:
            return tuple(_stamp(path.stat())) == self.stamp
        except OSError:
            return False


class FileHashes:
    """A hash is trusted while the file's size, times and identity are as they were when it was taken."""

    def __init__(self, memory: Path, *, trust: bool = True) -> None:
        self._memory = memory
        self._remembered = read_json(memory) if trust else {}
        self._current: dict[str, list] = {}

    def of(self, path: Path, stat: os.stat_result | None = None) -> str | None:
        """The file's SHA-256; None if it cannot be read."""
        try:
            stat = stat or path.stat()
            stamp = _stamp(stat)
            known = self._current.get(str(path)) or self._remembered.get(str(path))
            digest = known[-1] if known and known[:-1] == stamp else retrying(lambda: _hash(path))
        except OSError:
            return None
        self._remember(path, stat, digest)
        return digest

    def known(self, path: Path) -> KnownHash | None:
        """None unless this run has looked at the file, and it had settled by then."""
        entry = self._current.get(str(path))
        return KnownHash(tuple(entry[:-1]), entry[-1]) if entry else None

    def note(self, path: Path, digest: str) -> None:
        """Remember the hash of a file that we have just put there, so that the next run need not read it."""
        with contextlib.suppress(OSError):
            self._remember(path, path.stat(), digest)

    def _remember(self, path: Path, stat: os.stat_result, digest: str) -> None:
        # File systems round their times, so a file just written can change again without showing it.
        if time.time_ns() - stat.st_mtime_ns > _SETTLED_NS:
            self._current[str(path)] = [*_stamp(stat), digest]

    def of_many(self, files: dict[Path, os.stat_result | None]) -> list[str | None]:
        if sum(str(path) not in self._remembered for path in files) < 8:
            return [self.of(path, stat) for path, stat in files.items()]
        with ThreadPoolExecutor(4) as threads:
            return list(threads.map(self.of, files, files.values()))

    def save(self, *, forget_unused: bool = True) -> None:
        if not forget_unused:
            self._current = self._remembered | self._current
        if self._current != self._remembered:
            write_atomically(self._memory, json_bytes(self._current))
            self._remembered = dict(self._current)


def _stamp(stat: os.stat_result) -> list[int]:
    return [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino]


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
