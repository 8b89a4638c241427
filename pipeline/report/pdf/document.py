"""report.pdf: the document that a laboratory signs and sends."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline.files import digest
from pipeline.report import contents
from pipeline.report.blocks import Block, Heading, Paragraph, Picture, Section, Table, tagged
from pipeline.report.drawing import Drawing
from pipeline.report.pdf.blocks_data import blocks_data, text_data
from pipeline.report.pdf.logo import Logo
from pipeline.report.pdf.long_chapters import long_chapters_set_ahead
from pipeline.report.pdf.typesetting import typeset
from pipeline.report.sections.about import settings_table
from pipeline.report.sections.attention import attention
from pipeline.report.sections.series import BOXES_EXPLAINED
from pipeline.report.source import Source
from pipeline.report.state import stamp
from pipeline.report.text import campaign_size, local_time, state_warning
from pipeline.results.parquet import records

PDF = "report.pdf"

_FACTS = {
    "client": "Client",
    "dates": "Dates of testing",
    "operator": "Operator",
    "machine": "Machine",
    "calibration": "Calibration",
    "climate": "Climate",
    "deviations": "Deviations",
}
_MAX_SERIES_IN_THE_CONTENTS = 120


@dataclass(frozen=True)
class SeriesPart:
    """One series, on its page and in the PDF."""

    title: str
    facts: str
    sections: list[Section]


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: list[Block]
    new_page: bool = False
    lists_headings: bool = False
    """Whether its headings stand in the contents."""


def document_drawing(
    source: Source, sections: dict[str, Section], parts: list[SeriesPart], logo: Logo, folder: Path
) -> Drawing:
    """`sections` are those of the pages, by their anchors."""
    arguments = (_title_page(source, logo), _chapters(source, sections, parts), folder)
    return Drawing((PDF,), document_file, arguments, known_key=digest(stamp(source.manifest), logo.svg))


def document_file(title_page: dict[str, Any], chapters: list[Chapter], folder: Path) -> list[bytes]:
    data = [vars(chapter) | {"blocks": blocks_data(chapter.blocks, folder)} for chapter in chapters]
    data = [chapter for chapter in data if chapter["blocks"]]
    with long_chapters_set_ahead(data, folder) as light:
        return [typeset("report.typ", title_page | {"chapters": light}, root=folder)]


def _title_page(source: Source, logo: Logo) -> dict[str, Any]:
    manifest = source.manifest
    given = {key: value.strip() for key, value in (source.settings.get("report") or {}).items() if value}
    facts = {
        "Scope": campaign_size(manifest["counts"]),
        **{label: given.get(key) for key, label in _FACTS.items()},
        "Credit": source.settings.get("credit"),
        "Evaluated": f"{local_time(manifest['evaluated_at'])} by loadslip {manifest['program']}",
    }
    name, _, address = given.get("laboratory", "").partition("\n")
    texts = {
        "title": source.title,
        "description": source.settings.get("description") or "",
        "laboratory": name,
        "address": address,
        "number": given.get("number", ""),
        "warning": state_warning(manifest),
    }
    return {key: text_data(text) for key, text in texts.items()} | {
        "logo": logo.svg,
        "simulated": source.simulated,
        "facts": [[label, text_data(text)] for label, text in facts.items() if text],
    }


def _chapters(source: Source, sections: dict[str, Section], parts: list[SeriesPart]) -> list[Chapter]:
    def chapters_of(*anchors: str) -> list[Chapter]:
        return [Chapter(sections[each].title, sections[each].blocks) for each in anchors if each in sections]

    # Each series' own part has the numbers that the pages give beside the box plots.
    plots = [
        _without_unit(block) if isinstance(block, Heading) else block
        for each in chapters_of("statistics")
        for block in each.blocks
        if isinstance(block, Heading | Picture)
    ]
    compared = Chapter("The series compared", [Paragraph(BOXES_EXPLAINED), *plots] if plots else [])
    others = [
        anchor
        for page in (contents.SERIES, contents.MODELS, contents.FASTENERS)
        for anchor in page.sections
        if anchor != "statistics"
    ]
    one_by_one: list[Block] = []
    for part in parts:
        one_by_one += [Heading(part.title), Paragraph(part.facts, "subtitle")]
        one_by_one += [block for section in part.sections for block in section.blocks]
    remarks = [block for block in attention(source).blocks if not _is_all_clear(block)]
    settings = settings_table(source)
    return [
        *chapters_of("series", "findings"),
        Chapter("Remarks on the data", remarks),
        *chapters_of("methods"),
        compared,
        *chapters_of(*others),
        Chapter(
            "The series and their specimens", one_by_one, True, len(parts) <= _MAX_SERIES_IN_THE_CONTENTS
        ),
        *chapters_of("exclusions", "corrections"),
        Chapter("Settings", [settings] if settings.rows else []),
        Chapter("Files and their hashes", _files(source)),
    ]


def _without_unit(heading: Heading) -> Heading:
    """The unit is that of the page's table, and a plot's axis may have another."""
    return Heading(heading.text.rsplit(" [", 1)[0])


def _is_all_clear(block: Block) -> bool:
    return isinstance(block, Paragraph) and block.style == "fine"


def _files(source: Source) -> list[Block]:
    rows = [
        [
            row["path"] + ("" if row["status"] == "evaluated" else f" ({row['status']})"),
            tagged("code", row["sha256"]),
        ]
        for row in records(source.results.files)
        if row["sha256"]
    ]
    intro = Paragraph(
        "The results follow from exactly these files. A file that is changed gets another hash."
    )
    return [intro, Table(["File", "SHA-256"], rows, (0, 1))] if rows else []
