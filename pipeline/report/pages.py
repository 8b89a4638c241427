"""Filling the templates. The pages hold their own style and script, so that they open from any drive."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from pipeline.files import write_atomically
from pipeline.report.blocks import subscripted


@dataclass(frozen=True)
class Link:
    text: str
    path: str


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("pipeline.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {"subscripted": subscripted, "kind": lambda block: type(block).__name__}
    return environment


def write_page(path: Path, template: str, /, **values: Any) -> None:
    """A page that would not change is left alone, which spares shared drives and backups."""
    content = _environment().get_template(template).render(values).encode("utf-8", "replace")
    if not path.is_file() or path.read_bytes() != content:
        write_atomically(path, content)
