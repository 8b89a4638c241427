"""Handing a template its data. The data goes as JSON, so no text is ever taken for Typst's markup."""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import typst

from pipeline.report.memory import give_back_memory
from pipeline.report.text import needs_system_fonts

_TEMPLATES = Path(__file__).parent.parent / "templates"
_SHARED = dict.fromkeys(("report.typ", "report_part.typ"), ("blocks.typ", "chapters.typ"))
"""What a template builds on, if that is more than blocks.typ."""
_KEPT_DOCUMENTS = 10


def typeset(template: str, data: Any, *, root: Path | None = None, kind: Any = "pdf") -> bytes:
    """`root` is the folder that the data's pictures are in. `kind` is pdf, png or svg."""
    text = json.dumps(data, ensure_ascii=False).encode("utf-8", "replace").decode()
    system_fonts = needs_system_fonts(text)
    # One that has read a folder's files keeps them, so it serves only once.
    compiler = typst.Compiler(root=root, font_paths=_fonts(system_fonts)) if root else _compiler(system_fonts)
    # Tags for screen readers would take several times the time and the memory of a long table.
    content = compiler.compile(
        _source(template), format=kind, ppi=150, sys_inputs={"data": text}, pdf_tags=False
    )
    if not isinstance(content, bytes):
        raise ValueError(f"A {kind} file cannot hold several pages.")
    return content


def free_memory() -> None:
    """Typst keeps a document's layout until ten more are set, and has no call to drop it."""
    for number in range(_KEPT_DOCUMENTS + 1):
        _compiler(False).compile(str(number).encode())
    give_back_memory()


@cache
def _source(template: str) -> bytes:
    return b"\n".join(
        (_TEMPLATES / name).read_bytes() for name in (*_SHARED.get(template, ("blocks.typ",)), template)
    )


@cache
def _compiler(system_fonts: bool) -> typst.Compiler:
    return typst.Compiler(root=_TEMPLATES, font_paths=_fonts(system_fonts))


@cache
def _fonts(system_fonts: bool) -> typst.Fonts:
    """Typst's own, and Matplotlib's DejaVu Sans, which the figures have. Finding the system's takes long."""
    package = find_spec("matplotlib")
    assert package and package.origin
    folder = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf"
    return typst.Fonts(include_system_fonts=system_fonts, font_paths=[folder])
