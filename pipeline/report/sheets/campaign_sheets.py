"""A campaign's sheets: what each is made from, so that only those that changed are made again."""

from dataclasses import dataclass
from pathlib import Path

from pipeline.arrays import Row
from pipeline.files import digest
from pipeline.report.drawing import Drawing
from pipeline.report.photos import Photo, photos_of_logs
from pipeline.report.sheets.files import sheet_files
from pipeline.report.sheets.rows import SpecimenRows
from pipeline.report.source import Source, sheet_path
from pipeline.results.parquet import records
from pipeline.version import program_version

_FROM_OTHER_TESTS = ("r_ax_N", "r_ax_source", "r_lat_N", "f_tens_N", "m_y_Nmm")
"""No sheet shows these, and one new log may change them for all."""


@dataclass(frozen=True)
class Sheet:
    test: Row
    photos: list[Photo]
    key: str
    """Changes with whatever it shows. Its points and stiffnesses follow from the hashes in its row."""

    @property
    def name(self) -> str:
        return self.test["specimen_id"]

    @property
    def page(self) -> str:
        return sheet_path(self.name, "html")

    @property
    def files(self) -> tuple[str, ...]:
        photos = (f"sheets/{photo.file}" for photo in self.photos)
        return (sheet_path(self.name, "svg"), sheet_path(self.name, "pdf"), *photos)

    def drawing(self, source: Source, rows: SpecimenRows) -> Drawing:
        curve_file = source.results.folder / "curves" / self.test["curve_file"]
        arguments = (rows.packed(), curve_file, _origin(source), self.photos)
        return Drawing(self.files, sheet_files, arguments, known_key=self.key)


def campaign_sheets(source: Source, raw_folder: Path) -> list[Sheet]:
    """Series by series."""
    tests = [test for series in source.series for test in series.tests if test["curve_file"]]
    photos = photos_of_logs(raw_folder, source.results.files.path, (test["source"] for test in tests))
    corrections: dict[str, list[Row]] = {}
    for row in records(source.results.corrections):
        corrections.setdefault(row["specimen_id"], []).append(row)
    shared = digest(_origin(source), program_version())
    sheets = []
    for test in tests:
        shown = [value for name, value in test.items() if name not in _FROM_OTHER_TESTS]
        own, curve = photos.get(test["source"], []), source.manifest["curves"][test["curve_file"]]
        sheets.append(
            Sheet(test, own, digest(shown, curve, own, corrections.get(test["specimen_id"]), shared))
        )
    return sheets


def _origin(source: Source) -> str:
    """So that a sheet that is handed on alone tells where it belongs."""
    given = source.settings.get("report") or {}
    issuer = [(given.get("laboratory") or "").partition("\n")[0]]
    if given.get("number"):
        issuer.append(f"report {given['number']}")
    return f"{source.title}\n{', '.join(filter(None, issuer))}".strip()
