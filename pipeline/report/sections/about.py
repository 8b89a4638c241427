"""How the results came about: the credit, the version, the settings and the files."""

import json
from collections.abc import Iterator

from pipeline.arrays import Row
from pipeline.report.blocks import Block, Details, Paragraph, Section, Table, tagged
from pipeline.report.photos import SUFFIXES
from pipeline.report.source import Source
from pipeline.report.text import local_time
from pipeline.results.parquet import records
from pipeline.settings import SeriesSettings

_SHOWN_ELSEWHERE = ("title", "credit", "description", "report")


def about(source: Source) -> Section:
    manifest = source.manifest
    blocks: list[Block] = [Paragraph(credit) for credit in filter(None, [source.settings.get("credit")])]
    blocks.append(
        Paragraph(
            f"Evaluated on {local_time(manifest['evaluated_at'])} by loadslip {manifest['program']}. "
            f"The tables are in processed/{manifest['campaign']}, with the hash of each test's file "
            "and settings."
        )
    )
    if (table := settings_table(source)).rows:
        blocks.append(Details("The settings used", [table]))
    noted = [
        [row["path"], row["status"], row["message"]]
        for row in records(source.results.files)
        if row["message"] and row["status"] != "rejected" and not row["path"].casefold().endswith(SUFFIXES)
    ]
    if noted:
        blocks.append(
            Details(
                "Files that were ignored, and notes on how others were read",
                [Table(["File", "Status", "Note"], noted, (0, 1, 2))],
            )
        )
    return Section("about", "Settings and credit", blocks)


def settings_table(source: Source) -> Table:
    rows = [[tagged("code", key), value] for key, value in flat_settings(source.settings)]
    return Table(["Key", "Value"], rows, (0, 1))


def flat_settings(settings: Row) -> list[tuple[str, str]]:
    """Dotted keys and their values. Of a series, only what differs from the campaign."""
    general = dict(
        _flat({key: value for key, value in settings.items() if key not in (*_SHOWN_ELSEWHERE, "series")})
    )
    shared = dict(_flat({key: settings.get(key, {}) for key in SeriesSettings.model_fields}))
    own = [
        (f"series.{name}.{key}", value)
        for name, section in settings.get("series", {}).items()
        for key, value in _flat(section)
        if shared.get(key) != value
    ]
    return [*general.items(), *own]


def _flat(section: Row, prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in section.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        elif value not in (None, []):
            yield prefix + key, json.dumps(value, ensure_ascii=False)
