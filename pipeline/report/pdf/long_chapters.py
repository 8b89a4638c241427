"""Long chapters are set ahead in parts, since Typst holds a whole document's layout at some 20 kB for each cell."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pipeline.files import TEMPORARY_SUFFIX, remove
from pipeline.report.pdf.typesetting import free_memory, typeset

Data = dict[str, Any]
"""A chapter or a block, as the templates take it."""

MAX_CELLS = 24_000
"""A report up to this size is set in one go, and each series is in its contents."""
_PARTS_IN_MAX = 8
_SVG_BYTES_PER_CELL = 700
"""So much of a figure takes the memory of one cell."""
_PAGE = re.compile(rb"/Type ?/Page\b")


@contextmanager
def long_chapters_set_ahead(chapters: list[Data], folder: Path) -> Iterator[list[Data]]:
    """The chapters, the long ones with `parts` in place of `blocks`. The parts' files last while this is open.

    The long chapters that were given are emptied, to free their memory.
    """
    weights = [sum(map(_weight, chapter["blocks"])) for chapter in chapters]
    part_cells = MAX_CELLS // _PARTS_IN_MAX
    files: list[Path] = []
    try:
        light = []
        for number, (chapter, weight) in enumerate(zip(chapters, weights, strict=True), 1):
            if sum(weights) <= MAX_CELLS or weight <= part_cells:
                light.append(chapter)
                continue
            parts: list[Data] = []
            headings = 0
            for blocks in _in_parts(chapter["blocks"], part_cells):
                place = {"chapter": number, "is_first": not parts, "headings_before": headings}
                content = typeset("report_part.typ", chapter | place | {"blocks": blocks}, root=folder)
                files.append(folder / f".part-{len(files)}.{os.getpid()}{TEMPORARY_SUFFIX}")
                files[-1].write_bytes(content)
                free_memory()
                parts.append({"file": files[-1].name, "pages": len(_PAGE.findall(content))})
                headings += sum(block["kind"] == "heading" for block in blocks)
            chapter["blocks"].clear()
            light.append({"title": chapter["title"], "parts": parts})
        yield light
    finally:
        if sum(weights) > part_cells:
            free_memory()
        for file in files:
            remove(file)


def _weight(block: Data) -> int:
    if block["kind"] == "picture":
        return block["bytes"] // _SVG_BYTES_PER_CELL
    return len(block["cells"]) if block["kind"] == "table" else 1


def _in_parts(blocks: list[Data], cells: int) -> Iterator[list[Data]]:
    """A part ends before a heading if it can, and else among a table's rows."""
    part: list[Data] = []
    weight = 0
    for block in (piece for whole in blocks for piece in _pieces(whole, cells)):
        if weight >= cells and (block["kind"] == "heading" or weight + _weight(block) > 1.5 * cells):
            yield part
            part, weight = [], 0
        part.append(block)
        weight += _weight(block)
    yield part


def _pieces(block: Data, cells: int) -> list[Data]:
    if block["kind"] != "table" or len(block["cells"]) <= cells:
        return [block]
    columns = len(block["headings"])
    size = (cells // columns + 1) * columns
    starts = range(0, len(block["cells"]), size)
    return [block | {"cells": block["cells"][start : start + size]} for start in starts]
