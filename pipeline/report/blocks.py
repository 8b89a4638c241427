"""What a section is made of. Plain strings are escaped; only `Markup` built here is not."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal
from urllib.parse import quote

from markupsafe import Markup, escape

from pipeline.report.text import MISSING, label_runs


@lru_cache(maxsize=2000, typed=True)
def subscripted(label: str) -> Markup:
    """One of our own labels or sentences, with `F_{max}` and `F_max` alike set as symbols."""
    runs = label_runs(str(escape(label)))
    return Markup("".join(f"<sub>{run}</sub>" if is_subscript else run for run, is_subscript in runs))


def joined(parts: Iterable[str], separator: str = "") -> Markup:
    return escape(separator).join(parts)


def tagged(tag: str, text: str) -> Markup:
    return Markup(f"<{tag}>%s</{tag}>") % text


def link(text: str, path: str) -> Markup:
    """`path` is one of our own, whose only `#` is that of an anchor."""
    return Markup('<a href="%s">%s</a>') % (quote(path, safe="/#"), text)


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str = ""


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Items:
    items: Sequence[str]
    style: str = ""


@dataclass(frozen=True)
class Picture:
    file: str
    description: str
    caption: str = ""


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: Sequence[int] = (0,)
    """The others hold numbers."""
    filtered: bool = False


@dataclass(frozen=True)
class Details:
    summary: str
    blocks: Sequence["Block"]
    on_paper: Literal["titled", "untitled", "left out"] = "titled"
    """Untitled where the summary only tells how much is folded away, and left out where it is no client's matter."""


Block = Paragraph | Heading | Items | Picture | Table | Details


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    blocks: list[Block]


def folded(items: Sequence[str], style: str, shown: int = 8) -> list[Block]:
    """A list, of which a long one shows only its start. A fold for one or two would save nothing."""
    if len(items) <= shown + 2:
        return [Items(items, style)] if items else []
    rest = Details(f"{len(items) - shown} more", [Items(items[shown:], style)], on_paper="untitled")
    return [Items(items[:shown], style), rest]


def without_empty_columns(table: Table) -> Table:
    kept = [
        index
        for index in range(len(table.headings))
        if any(row[index] not in ("", MISSING) for row in table.rows)
    ]
    return Table(
        [table.headings[index] for index in kept],
        [[row[index] for index in kept] for row in table.rows],
        [place for place, index in enumerate(kept) if index in table.text_columns],
        table.filtered,
    )
