"""A sheet's files. Its plots are drawn once, as SVG, and the PDF takes that in."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import pyarrow.parquet as pq

from pipeline.report.blocks import subscripted
from pipeline.report.charts.svg import chart_svg
from pipeline.report.pdf.blocks_data import table_data, text_data
from pipeline.report.pdf.typesetting import typeset
from pipeline.report.photos import Photo, inside_svg, photo_jpeg
from pipeline.report.sheets.content import SheetContent
from pipeline.report.sheets.plots import sheet_chart
from pipeline.report.sheets.rows import SpecimenRows

_PAGE_HEIGHT_PT = 765
_LEAST_PLOTS_SCALE = 0.72
"""Smaller plots could not be read, and then the sheet takes a second page."""


def sheet_files(packed_rows: bytes, curve_file: Path, origin: str, photos: Sequence[Photo]) -> list[bytes]:
    """The plots as SVG, the sheet as PDF, and each photo."""
    rows = SpecimenRows.unpacked(packed_rows)
    with pq.ParquetFile(curve_file, read_dictionary=["phase", "specimen_id"]) as file:
        svg = chart_svg(sheet_chart(rows, file.read(use_threads=False)))
    jpegs = {photo.path.name: photo_jpeg(photo) for photo in photos}
    return [svg.encode(), sheet_document(SheetContent.of(rows), svg, origin, jpegs), *jpegs.values()]


def sheet_document(
    content: SheetContent,
    svg: str,
    origin: str,
    jpegs: dict[str, bytes],
    kind: str = "pdf",
) -> bytes:
    """`origin` stands beside the title, and tells whose sheet it is."""
    groups = [
        {
            "title": title,
            "cells": [text_data(cell) for label, text in values for cell in (subscripted(label), text)],
        }
        for title, values in content.groups.items()
    ]
    data = {
        "title": text_data(content.title),
        "origin": text_data(origin),
        "source": text_data(content.source),
        "svg": svg,
        "plots_scale": _plots_scale(content, svg, origin) if kind == "pdf" else 1,
        "remarks": [{"text": text_data(remark.text), "style": remark.style} for remark in content.remarks],
        "missing": [text_data(remark.text) for remark in content.missing],
        "groups": groups,
        "tables": [
            table_data(table) | {"title": text_data(subscripted(title))}
            for title, table in content.tables.items()
        ],
        "photos": [{"name": text_data(name), "svg": inside_svg(jpeg)} for name, jpeg in jpegs.items()],
        "one_picture": kind != "pdf",
    }
    return typeset("sheet.typ", data, kind=kind)


def _plots_scale(content: SheetContent, svg: str, origin: str) -> float:
    """The plots shrink so that a sheet with much to say stays on one page. The heights are those of sheet.typ."""

    def lines(text: str, letters: int) -> int:
        return sum(math.ceil(len(line) / letters) for line in text.splitlines())

    heading_pt = 16 + max(15 * lines(content.title, 42), 8.5 * lines(origin, 46))
    remarks_pt = sum(6 + 8.4 * lines(f"{each.title}. {each.sentence}", 140) for each in content.remarks)
    if content.missing:
        remarks_pt += 21 + sum(8.5 * lines(f"{each.title}. {each.sentence}", 140) for each in content.missing)
    groups = [
        sum(lines(f"{label} {text}", 36) for label, text in values) for values in content.groups.values()
    ]
    groups_pt = sum(22 + 8.7 * max(groups[start : start + 4]) for start in range(0, len(groups), 4))
    tables_pt = sum(32 + 9.1 * len(table.rows) for table in content.tables.values())
    plots_pt = float(re.findall(r'height="([\d.]+)pt"', svg[:200])[0])
    room_pt = _PAGE_HEIGHT_PT - heading_pt - remarks_pt - groups_pt - tables_pt
    return round(min(1, max(_LEAST_PLOTS_SCALE, room_pt / plots_pt)), 3)
