"""Blocks as the plain data that blocks.typ sets."""

import re
from collections.abc import Iterable
from html import unescape
from typing import Any

from markupsafe import Markup

from pipeline.report.blocks import Block, Details, Gallery, Heading, Items, Paragraph, Picture, Table
from pipeline.report.text import printable

Text = str | list[tuple[str, str]]
"""Plain, or runs that each have their tags, such as `strong sub`."""

_TAG = re.compile(r"<(/?)(\w+)[^>]*>")
_STYLING_TAGS = ("strong", "sub", "sup", "code", "em")
_UNBROKEN = re.compile(r"\S{36}(?=\S)")
_MAY_BREAK = "\u200b"


def text_data(text: str) -> Text:
    """Only `Markup` has tags, and they are ours: whatever else it holds was escaped."""
    if not isinstance(text, Markup):
        return _settable(text)
    pieces = _TAG.split(str(text))
    runs, tags = [("", pieces[0])], []
    for closes, tag, following in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        if tag in _STYLING_TAGS and closes:
            tags.remove(tag)
        elif tag in _STYLING_TAGS:
            tags.append(tag)
        runs.append((" ".join(tags), following))
    if not any(tags for tags, _ in runs):
        return _settable(unescape("".join(run for _, run in runs)))
    return [(tags, _settable(unescape(run))) for tags, run in runs if run]


def _settable(text: str) -> str:
    """A very long word may break, or it would run off the page."""
    return _UNBROKEN.sub(rf"\g<0>{_MAY_BREAK}", printable(text))


def blocks_data(blocks: Iterable[Block]) -> list[dict[str, Any]]:
    """On paper nothing can be unfolded, so folds are open."""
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
                data.append({"kind": "picture", "file": block.file, "caption": text_data(block.caption)})
            case Gallery():
                data.append({"kind": "gallery", "pictures": blocks_data(block.pictures)})
            case Table():
                data.append(table_data(block))
            case Details():
                data += blocks_data([Paragraph(block.summary, "lead"), *block.blocks])
    return data


def table_data(table: Table) -> dict[str, Any]:
    return {
        "kind": "table",
        "headings": [text_data(text) for text in table.headings],
        "cells": [text_data(cell) for row in table.rows for cell in row],
        "is_text": [index in table.text_columns for index in range(len(table.headings))],
    }
