"""A sheet's files. Its plots are drawn once, as SVG, and the PDF takes that in."""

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


def sheet_files(rows: SpecimenRows, curve_file: Path, origin: str, photos: Sequence[Photo]) -> list[bytes]:
    """The plots as SVG, the sheet as PDF, and each photo."""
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
        "remarks": [{"text": text_data(remark.text), "style": remark.style} for remark in content.remarks],
        "groups": groups,
        "tables": [
            table_data(table) | {"title": text_data(subscripted(title))}
            for title, table in content.tables.items()
        ],
        "photos": [{"name": text_data(name), "svg": inside_svg(jpeg)} for name, jpeg in jpegs.items()],
        "one_picture": kind != "pdf",
    }
    return typeset("sheet.typ", data, kind=kind)
