"""Blocks as the plain data that blocks.typ sets."""

import re
from collections.abc import Iterable
from functools import lru_cache
from html import unescape
from itertools import pairwise
from pathlib import Path
from typing import Any

from markupsafe import Markup

from pipeline.report.blocks import Block, Details, Heading, Items, Paragraph, Picture, Table
from pipeline.report.pdf.table_widths import PAGE_WIDTH_PT, ColumnText, fitted
from pipeline.report.text import printable

Text = str | tuple[tuple[str, str], ...]
"""Plain, or runs that each have their tags, such as `strong sub`."""

_TAG = re.compile(r"<(/?)(\w+)[^>]*>")
_STYLING_TAGS = ("strong", "sub", "sup", "code", "em")
_UNBROKEN = re.compile(r"(?![0-9a-f]{36})[^\s/-]{36}(?=[^\s/-])")
"""A long word, but no hash, which must be found by searching."""
_MAY_BREAK, _NO_BREAK = "\u200b", "\u2060"
_SVG_SIZE = re.compile(r'width="([\d.]+)pt" height="([\d.]+)pt"')
_MATPLOTLIB_SCALE = PAGE_WIDTH_PT / (9.6 * 72)
"""Its widest figures fill the page, and the narrower ones shrink alike, so that all have one type size."""
_PICTURE_HEIGHT_PT = 620
_CODE_LETTER_WIDTH = 1.03
"""In letters of the text."""


@lru_cache(maxsize=2000, typed=True)
def text_data(text: str) -> Text:
    """Only `Markup` has tags, and they are ours: whatever else it holds was escaped."""
    if not isinstance(text, Markup):
        return _settable(text)
    pieces = _TAG.split(str(text))
    runs = [("", pieces[0])]
    tags: list[str] = []
    for closes, tag, following in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        if tag in _STYLING_TAGS and closes:
            tags.remove(tag)
        elif tag in _STYLING_TAGS:
            tags.append(tag)
        runs.append((" ".join(tags), following))
    if not any(tags for tags, _ in runs):
        return _settable(unescape("".join(run for _, run in runs)))
    return tuple((tags, _settable(unescape(run))) for tags, run in runs if run)


def _settable(text: str) -> str:
    """A very long word may break, or it would run off the page."""
    return _UNBROKEN.sub(rf"\g<0>{_MAY_BREAK}", printable(text))


def blocks_data(blocks: Iterable[Block], folder: Path) -> list[dict[str, Any]]:
    """`folder` has the pictures. On paper nothing can be unfolded, so folds are open."""
    data: list[dict[str, Any]] = []
    for block in blocks:
        match block:
            case Paragraph():
                data.append({"kind": "paragraph", "text": text_data(block.text), "style": block.style})
            case Heading():
                data.append({"kind": "heading", "text": text_data(block.text)})
            case Items():
                items = [text_data(item) for item in block.items]
                data.append({"kind": "items", "items": items, "style": block.style})
            case Picture():
                data.append(_picture_data(block, folder))
            case Table():
                data.append(_fitted_table_data(block))
            case Details(on_paper="titled"):
                data += blocks_data([Paragraph(block.summary, "lead"), *block.blocks], folder)
            case Details(on_paper="untitled"):
                data += blocks_data(block.blocks, folder)
    for each, following in pairwise(data):
        is_plain_text = each["kind"] == "paragraph" and not each["style"]
        if is_plain_text and (following["kind"] != "paragraph" or following["style"] == "lead"):
            each["style"] = "introduction"
    return data


def table_data(table: Table) -> dict[str, Any]:
    return {
        "kind": "table",
        "headings": [text_data(_unit_kept_whole(text)) for text in table.headings],
        "cells": [text_data(cell) for row in table.rows for cell in row],
        "is_text": [index in table.text_columns for index in range(len(table.headings))],
    }


def _unit_kept_whole(heading: str) -> str:
    whole = heading.replace("/mm", f"/{_NO_BREAK}mm").replace("/m³", f"/{_NO_BREAK}m³")
    return whole.replace(" %", "\u00a0%")


def _fitted_table_data(table: Table) -> dict[str, Any]:
    data, count = table_data(table), len(table.headings)
    size_pt, widths_pt = fitted(
        [
            ColumnText(_plain(title), max(map(_letters, data["cells"][index::count]), default=0), is_text)
            for index, (title, is_text) in enumerate(zip(data["headings"], data["is_text"], strict=True))
        ]
    )
    return data | {"size_pt": size_pt, "widths_pt": widths_pt, "rows": len(table.rows)}


def _plain(text: Text) -> str:
    return text if isinstance(text, str) else "".join(run for _, run in text)


def _letters(text: Text) -> float:
    if isinstance(text, str):
        return len(text)
    return sum(len(run) * (_CODE_LETTER_WIDTH if "code" in tags else 1) for tags, run in text)


def _picture_data(picture: Picture, folder: Path) -> dict[str, Any]:
    try:
        with (folder / picture.file).open(encoding="utf-8") as file:
            start = file.read(1000)
    except (OSError, ValueError):
        start = ""
    if not (size := _SVG_SIZE.search(start)):
        text = text_data(f"A figure could not be drawn: {picture.description}.")
        return {"kind": "paragraph", "text": text, "style": "error"}
    width_pt, height_pt = float(size[1]), float(size[2])
    scale = _MATPLOTLIB_SCALE if start.startswith("<?xml") else 1
    scale = min(scale, PAGE_WIDTH_PT / width_pt, _PICTURE_HEIGHT_PT / height_pt)
    caption = text_data(picture.caption)
    place = {
        "file": picture.file,
        "bytes": (folder / picture.file).stat().st_size,
        "width_pt": scale * width_pt,
    }
    return {"kind": "picture", "caption": caption, **place}
