"""The program's version, and a digest of its code."""

import hashlib
import re
from functools import cache
from pathlib import Path

__version__ = "0.2.0"

_NO_SOURCE = re.compile(r"(^|/)(\.|__pycache__|Thumbs\.db|desktop\.ini)|(\.pyc|\.orig|~)$")
"""What Python, editors and file managers leave beside the sources."""


@cache
def program_version() -> str:
    """The version with a digest of the code, as in `0.1.0+3fa1b2c4`.

    Installs from git change the code without changing the number, and results must follow the code.
    """
    return f"{__version__}+{source_digest(Path(__file__).parent)}"


def source_digest(root: Path) -> str:
    """Of every source below the folder, templates and fonts too, whatever line ends git gave them."""
    sources = {path.relative_to(root).as_posix(): path for path in root.rglob("*")}
    digest = hashlib.sha256()
    for name in sorted(sources):
        if not _NO_SOURCE.search(name) and sources[name].is_file():
            digest.update(name.encode("utf-8"))
            digest.update(sources[name].read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]
