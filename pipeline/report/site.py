"""A campaign's report: its pages, figures and sheets, its PDF and its workbook."""

from pathlib import Path
from typing import Any

from pipeline.files import (
    digest,
    json_bytes,
    read_json,
    remove_others,
    write_atomically,
    write_failure,
)
from pipeline.lab import Lab
from pipeline.report import contents
from pipeline.report.blocks import Section
from pipeline.report.drawing import Drawing, draw_all
from pipeline.report.memory import give_back_memory
from pipeline.report.pages import Link, write_page
from pipeline.report.pdf.document import PDF, SeriesPart, document_drawing
from pipeline.report.pdf.logo import Logo
from pipeline.report.sections.attention import attention, decisions
from pipeline.report.sections.changes import last_changes
from pipeline.report.sections.one_series import series_facts, series_sections
from pipeline.report.sections.overview import overview
from pipeline.report.sheets.campaign_sheets import Sheet, campaign_sheets
from pipeline.report.sheets.content import SheetContent
from pipeline.report.sheets.rows import each_specimens_rows
from pipeline.report.source import Source, series_path
from pipeline.report.state import STATE, raw_folder, stamp
from pipeline.report.text import campaign_size, local_time
from pipeline.report.workbook import workbook_files
from pipeline.results.loading import load_results

WORKBOOK = "results.xlsx"
_FEW_DRAWINGS = 8
"""So many new sheets and overlays are drawn with the pages: somebody has dropped a log, and waits for it."""


class CampaignSite:
    """`write_pages`, have the `rounds` drawn in turn wherever you like, `record` the outcomes, and `finish`."""

    def __init__(self, lab: Lab, name: str, *, force: bool = False) -> None:
        self.folder = lab.reports / name
        self.rounds: list[list[Drawing]] = []
        """The PDF takes in the figures, so it is in a round after theirs."""
        self._source = source = Source(load_results(lab.processed / name))
        self._raw = raw_folder(lab, name)
        self._sheets = campaign_sheets(source, self._raw)
        self._logo = Logo.of(lab, self._raw, source.settings)
        self._pictures = self._logo.stamps | {
            photo.path.relative_to(self._raw).as_posix(): photo.stamp
            for sheet in self._sheets
            for photo in sheet.photos
        }
        self._stamp = stamp(source.manifest)
        self._topics = contents.topic_pages(source)
        self._sections: dict[str, Section] = {}
        self._before: dict[str, str] = {} if force else read_json(self.folder / STATE).get("keys", {})
        self._files: list[str] = []
        self._pending: dict[str, str] = {}
        self._made: dict[str, str] = {}
        self._failures: list[str] = []

    @property
    def to_draw(self) -> list[Drawing]:
        return [drawing for drawings in self.rounds for drawing in drawings]

    def write_pages(self) -> None:
        """They take a moment and the figures do not, so new numbers show first. Call it once."""
        self._write_pages_and_plan_rounds()
        # The drawings have all that they need, and the workers now want the memory.
        del self._source, self._sheets, self._sections
        give_back_memory()

    def _write_pages_and_plan_rounds(self) -> None:
        source = self._source
        # From here on files are replaced, so a crash must not leave their old keys standing.
        self._save_state(None)
        self._write_first_page()
        sheets = self._write_sheet_pages()
        overview_figure = self._ordered_figures()
        parts = self._write_series_pages()
        overlays = self._ordered_figures()
        if contents.SPECIMENS in self._topics:
            self._write_topic_page(contents.SPECIMENS)
        if len(sheets) + len(overlays) <= _FEW_DRAWINGS:
            self.record(draw_all(sheets + overlays, self.folder))
            sheets, overlays = [], []
        for page in self._topics:
            if page is not contents.SPECIMENS:
                self._write_topic_page(page)
        figures = overview_figure + overlays + self._ordered_figures()
        workbook = Drawing((WORKBOOK,), workbook_files, (source.results.folder,), known_key=self._stamp)
        last = self._outdated(
            [document_drawing(source, self._sections, parts, self._logo, self.folder), workbook]
        )
        self.rounds = [drawings for drawings in (figures, last + sheets) if drawings]
        self._save_state(None)

    def record(self, drawn: dict[str, str | None]) -> None:
        self._made |= {file: self._pending[file] for file, failure in drawn.items() if not failure}
        self._failures += filter(None, drawn.values())

    def finish(self) -> list[str]:
        """Remove what is obsolete, and return what could not be written."""
        if any(file.startswith("figures/") and file not in self._made for file in self._pending):
            # It lacks a figure, so it is set again once that can be drawn.
            self._made.pop(PDF, None)
        kept = {Path(file).name for file in self._files}
        for part in ("figures", "series", "sheets"):
            remove_others(self.folder / part, kept)
        for pattern in (".*.tmp", *(page.file for page in contents.TOPIC_PAGES)):
            remove_others(self.folder, kept, only=pattern)
        self._save_state(None if self._failures else self._stamp)
        return self._failures

    def _write_first_page(self) -> None:
        source = self._source
        needs = attention(source, self._logo.notices)
        sections = [
            Section(needs.anchor, needs.title, [*needs.blocks, *decisions(source)]),
            last_changes(source),
            contents.findings_section(source, self._topics),
            overview(source),
        ]
        self._sections |= {section.anchor: section for section in sections}
        self._write(
            contents.FIRST_PAGE,
            "campaign.html",
            sections=sections,
            size=campaign_size(source.manifest["counts"]),
            description=source.settings.get("description"),
            credit=source.settings.get("credit"),
            evaluated_at=local_time(source.manifest["evaluated_at"]),
            moved=contents.moved_anchors(self._topics),
        )

    def _write_topic_page(self, page: contents.TopicPage) -> None:
        sections = {anchor: make(self._source) for anchor, make in page.sections.items()}
        self._sections |= sections
        self._write(page.file, "topic.html", title=page.title, sections=list(sections.values()))

    def _write_series_pages(self) -> list[SeriesPart]:
        all_series, parts = self._source.series, []
        links = [Link(f"Series {series.name}", series_path(series.name)) for series in all_series]
        for index, series in enumerate(all_series):
            part = SeriesPart(links[index].text, series_facts(series), series_sections(self._source, series))
            self._write(links[index].path, "series.html", part=part, **_neighbours(links, index))
            parts.append(part)
        return parts

    def _write_sheet_pages(self) -> list[Drawing]:
        """Returns the sheets that are to be drawn."""
        links = [Link(sheet.name, Path(sheet.page).name) for sheet in self._sheets]
        way_round = [page.file for page in self._topics]
        stale_pages, stale_files = {}, set()
        for index, sheet in enumerate(self._sheets):
            neighbours = _neighbours(links, index)
            if not self._is_current((sheet.page,), digest(sheet.key, neighbours, way_round)):
                stale_pages[sheet.name] = neighbours
            if not self._is_current(sheet.files, sheet.key):
                stale_files.add(sheet.name)
        stale = [sheet for sheet in self._sheets if sheet.name in stale_pages or sheet.name in stale_files]
        drawings = []
        for sheet, rows in zip(
            stale, each_specimens_rows(self._source.results, [each.test for each in stale]), strict=True
        ):
            if sheet.name in stale_pages:
                self._write_sheet_page(sheet, SheetContent.of(rows), stale_pages[sheet.name])
            if sheet.name in stale_files:
                drawings.append(sheet.drawing(self._source, rows))
        return drawings

    def _write_sheet_page(
        self, sheet: Sheet, content: SheetContent, neighbours: dict[str, Link | None]
    ) -> None:
        svg, pdf = (Path(file).name for file in sheet.files[:2])
        series = Link(f"Series {sheet.test['series']}", f"../{series_path(sheet.test['series'])}")
        values = {"sheet": content, "svg": svg, "pdf": pdf, "photos": sheet.photos, "series": series}
        if self._write(sheet.page, "sheet.html", **values, **neighbours):
            self._made[sheet.page] = self._pending[sheet.page]

    def _ordered_figures(self) -> list[Drawing]:
        """Those that the sections have asked for since the last call, unless they are up to date."""
        ordered, self._source.drawings = self._source.drawings, []
        return self._outdated(ordered)

    def _outdated(self, drawings: list[Drawing]) -> list[Drawing]:
        return [drawing for drawing in drawings if not self._is_current(drawing.files, drawing.key())]

    def _is_current(self, files: tuple[str, ...], key: str) -> bool:
        """Also notes the files as the report's, and the key that they have or will have."""
        self._files += files
        is_current = self._before.get(files[0]) == key and all(
            (self.folder / file).exists() for file in files
        )
        (self._made if is_current else self._pending)[files[0]] = key
        return is_current

    def _write(self, file: str, template: str, /, **values: Any) -> bool:
        self._files.append(file)
        way_round = [
            Link("Overview", contents.FIRST_PAGE),
            *(Link(page.title, page.file) for page in self._topics),
        ]
        frame = {"campaign": self._source.title, "simulated": self._source.simulated, "way_round": way_round}
        # A series' page has the campaign's folder as its base.
        root = "../" if template == "sheet.html" else ""
        try:
            write_page(self.folder / file, template, file=file, root=root, **frame, **values)
        except OSError as error:
            self._failures.append(write_failure(file, error))
            return False
        return True

    def _save_state(self, current: str | None) -> None:
        state = {
            "stamp": current,
            "files": sorted(set(self._files)),
            "keys": self._made,
            "pictures": self._pictures,
        }
        write_atomically(self.folder / STATE, json_bytes(state))


def _neighbours(links: list[Link], index: int) -> dict[str, Link | None]:
    return {
        "previous": links[index - 1] if index else None,
        "following": links[index + 1] if index + 1 < len(links) else None,
    }
