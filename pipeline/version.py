"""The program's version, and a digest of its code."""

import hashlib
from functools import cache
from pathlib import Path

__version__ = "0.1.0"


@cache
def program_version() -> str:
    """The version with a digest of the code, as in `0.1.0+3fa1b2c4`.

    Installs from git change the code without changing the number, and results must follow the code.
    """
    root = Path(__file__).parent
    sources = (path for path in root.rglob("*") if path.suffix in {".py", ".html", ".css", ".js"})
    digest = hashlib.sha256()
    for path in sorted(sources, key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__}+{digest.hexdigest()[:8]}"
