"""A campaign's report: its page, its figures, its sheets and its workbook."""

from pathlib import Path
from typing import Any

from pipeline.arrays import Row
from pipeline.files import explain, json_bytes, read_json, remove_others, write_atomically
from pipeline.lab import Lab
from pipeline.report.blocks import Items, Section, subscripted
from pipeline.report.drawing import Drawing
from pipeline.report.findings import findings
from pipeline.report.pages import write_page
from pipeline.report.sections import (
    about,
    attention,
    curves,
    fasteners,
    fits,
    models,
    series,
    specimens,
    stiffness,
    trends,
)
from pipeline.report.sheets.content import SheetContent
from pipeline.report.sheets.files import sheet_files
from pipeline.report.sheets.rows import SpecimenRows, rows_of
from pipeline.report.source import Source, sheet_path
from pipeline.report.state import STATE, stamp
from pipeline.report.text import campaign_size, local_time
from pipeline.report.workbook import workbook_files
from pipeline.results.loading import load_results

WORKBOOK = "results.xlsx"
_AFTER_THE_FINDINGS = (
    series.statistics,
    curves.overlays,
    trends.capacity_trends,
    models.capacity_models,
    fits.interaction,
    fits.angle_fits,
    stiffness.stiffness,
    fasteners.fasteners,
    specimens.specimens,
    about.about,
)


class CampaignSite:
    """`write_pages`, have `to_draw` drawn wherever you like, `record` the outcome, and `finish`."""

    def __init__(self, lab: Lab, name: str, *, force: bool = False) -> None:
        self.folder = lab.reports / name
        self._source = source = Source(load_results(lab.processed / name))
        later = [section(source) for section in _AFTER_THE_FINDINGS]
        sentences = [subscripted(f"{each.topic}: {each.text}") for each in findings(source)]
        headline = Section("findings", "Findings", [Items(sentences, "findings")] if sentences else [])
        self._sections = [
            section
            for section in (attention.attention(source), attention.changes(source), headline, *later)
            if section.blocks
        ]
        self._sheets = rows_of(source.results, [test for test in source.specimens if test["curve_file"]])
        workbook = Drawing(
            (WORKBOOK,), workbook_files, (source.results.folder,), input_sha256=stamp(source.manifest)
        )
        drawings = [workbook, *source.drawings] + [_sheet_drawing(source, rows) for rows in self._sheets]
        self._files = [file for drawing in drawings for file in drawing.files]
        self._keys = {drawing.files[0]: drawing.key() for drawing in drawings}
        before = {} if force else read_json(self.folder / STATE).get("keys", {})
        self._drawn = {
            drawing.files[0]: key
            for drawing in drawings
            if (key := self._keys[drawing.files[0]]) == before.get(drawing.files[0])
            and all((self.folder / file).exists() for file in drawing.files)
        }
        self.to_draw = [drawing for drawing in drawings if drawing.files[0] not in self._drawn]
        self._failures: list[str] = []
        # From here on figures are replaced, so a crash must not leave their old keys standing.
        self._save_state(None)

    def record(self, drawn: dict[str, str | None]) -> None:
        self._drawn |= {file: self._keys[file] for file, failure in drawn.items() if not failure}
        self._failures += filter(None, drawn.values())

    def write_pages(self) -> None:
        """They take a moment and the figures do not, so new numbers show first."""
        source = self._source
        shared: Row = {"campaign": source.title, "simulated": source.simulated}
        for content in map(SheetContent.of, self._sheets):
            name = content.title
            files: Row = {suffix: Path(sheet_path(name, suffix)).name for suffix in ("svg", "pdf")}
            self._write_page(sheet_path(name, "html"), "sheet.html", sheet=content, **files, **shared)
        heading: Row = {
            "size": campaign_size(source.manifest["counts"]),
            "description": source.settings.get("description"),
            "evaluated_at": local_time(source.manifest["evaluated_at"]),
        }
        self._write_page(
            "index.html", "campaign.html", sections=self._sections, workbook=WORKBOOK, **heading, **shared
        )

    def finish(self) -> list[str]:
        """Remove what is obsolete, and return what could not be written."""
        kept = {Path(file).name for file in self._files}
        for part in ("", "figures", "sheets"):
            remove_others(self.folder / part, kept, only="*" if part else ".*.tmp")
        self._save_state(None if self._failures else stamp(self._source.manifest))
        return self._failures

    def _write_page(self, file: str, template: str, **values: Any) -> None:
        self._files.append(file)
        try:
            write_page(self.folder / file, template, **values)
        except OSError as error:
            self._failures.append(f"{file} cannot be written: {explain(error)}")

    def _save_state(self, current: str | None) -> None:
        write_atomically(
            self.folder / STATE, json_bytes({"stamp": current, "files": self._files, "keys": self._drawn})
        )


def _sheet_drawing(source: Source, rows: SpecimenRows) -> Drawing:
    test = {name: value for name, value in rows.specimen.items() if name not in ("r_ax_N", "r_lat_N")}
    files = (sheet_path(test["specimen_id"], "svg"), sheet_path(test["specimen_id"], "pdf"))
    curve_file = source.results.folder / "curves" / test["curve_file"]
    return Drawing(
        files,
        sheet_files,
        (rows, curve_file, source.title, ()),
        input_sha256=source.manifest["curves"][test["curve_file"]],
    )
