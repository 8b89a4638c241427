"""A campaign's corrections: what each line sets, for which specimen, and which lines count."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

from pipeline.arrays import Row
from pipeline.campaign.corrections_file import (
    CORRECTIONS_NAME,
    CorrectionsFile,
    WrittenLine,
    parse_corrections_file,
)
from pipeline.campaign.discovery import LOG_SUFFIXES, CampaignFolder
from pipeline.campaign.ids import lookup_key, plain, same_specimen
from pipeline.campaign.specimen_inputs import exclusions
from pipeline.columns import Column
from pipeline.errors import LogError, SettingsError
from pipeline.flags import FLAGS, accepted_flags
from pipeline.inputs import CORRECTION_INPUTS, INPUTS, parse_value, suggestion
from pipeline.logs.table.decoding import read_bytes
from pipeline.logs.table.numbers import is_ambiguous, parse_number
from pipeline.settings import Evaluation

FIELDS = {column.name: column for column in CORRECTION_INPUTS} | {
    column.name: column for column in INPUTS if column.name in ("exclude", "lower_bound", "loading_protocol")
}
_WHOLE_NUMBERS = ("use_from_row", "use_to_row", "use_loop")


@dataclass(frozen=True)
class Correction:
    """One line of the file."""

    line: int
    specimen_id: str
    """As the campaign calls it, if it has a log; else as written."""
    field: str
    value: Any
    """In its column's type, or as written where that is the fault. None takes the field back."""
    reason: str
    by: str = ""
    at: str = ""
    fault: str | None = None
    """Why the line does not count."""


@dataclass(frozen=True)
class Corrections:
    name: str = ""
    """The file's name as it is spelt; empty if there is none."""
    lines: tuple[Correction, ...] = ()

    @cached_property
    def _by_specimen(self) -> dict[str, list[Correction]]:
        found = defaultdict(list)
        for line in self.lines:
            found[lookup_key(line.specimen_id)].append(line)
        return dict(found)

    def history(self, specimen_id: str, log_id: str | None = None) -> list[Correction]:
        """A specimen's lines in order. One of several in a log also has those that name the log."""
        found = {
            line.line: line
            for name in {specimen_id, log_id or specimen_id}
            for line in self._by_specimen.get(lookup_key(name), [])
            if same_specimen(line.specimen_id, name)
        }
        return [found[number] for number in sorted(found)]

    def standing(self, specimen_id: str, log_id: str | None = None) -> dict[str, Correction]:
        """For each field its last sound line, unless that takes it back."""
        last = {line.field: line for line in self.history(specimen_id, log_id) if not line.fault}
        return {name: line for name, line in last.items() if line.value is not None}

    def inputs(self, specimen_id: str, log_id: str | None = None) -> Row:
        """What is laid over the specimen's row of the table."""
        standing = self.standing(specimen_id, log_id)
        values = {name: line.value for name, line in standing.items()}
        if "exclude" in standing:
            values["exclude_reason"] = standing["exclude"].reason
        return values

    def parts(self, log_id: str) -> list[str]:
        """Names of specimens in the log that have lines of their own."""
        split = [line.specimen_id.rpartition("/") for line in self.lines]
        return [part for log, _, part in split if log == log_id]

    def with_lines(self, lines: list[Correction]) -> "Corrections":
        """As if these followed in the file."""
        last = max((line.line for line in self.lines), default=1)
        numbered = [replace(line, line=last + count) for count, line in enumerate(lines, 1)]
        return replace(self, lines=(*self.lines, *numbered))


def read_corrections_file(folder: CampaignFolder, code_page: str | None) -> tuple[str, CorrectionsFile]:
    """The file's name and content. Both are empty if there is no such file, or if it is a log."""
    found = folder.named(CORRECTIONS_NAME)
    if len(found) > 1:
        raise SettingsError(f"{' and '.join(found)} both exist, and could disagree. Keep one of them.")
    if not found:
        return "", CorrectionsFile()
    try:
        file = parse_corrections_file(read_bytes(folder.path / found[0]), code_page)
    except LogError as error:
        # To go on would publish uncorrected numbers.
        raise SettingsError(f"{found[0]}: {error}") from None
    return (found[0], file) if file else ("", CorrectionsFile())


def corrections_of(
    name: str, file: CorrectionsFile, logs: Mapping[str, str], quantities: Collection[str]
) -> Corrections:
    """`logs` are the connection logs' IDs by path, and `quantities` what may be excluded."""
    names = _LogNames(logs)
    return Corrections(name, tuple(_correction(line, file, names, quantities) for line in file.lines))


def checked_value(name: str, value: Any, quantities: Collection[str]) -> Any:
    """A field's value in its type. Raises ValueError with the cause and the fix."""
    if name not in FIELDS:
        raise ValueError(f"'{name}' is not a field that can be corrected. {suggestion(name, FIELDS)}")
    if value is None or value == "":
        return None
    if FIELDS[name].type == "number" and isinstance(value, str) and is_ambiguous(value):
        raise ValueError(
            f"{name} is '{value}', which may have a decimal mark or a thousands mark; leave out a "
            "thousands mark, or add a 0 to the decimals"
        )
    value = parse_value(FIELDS[name], value)
    if name in _WHOLE_NUMBERS and not value.is_integer():
        raise ValueError(f"{name} is {value:g}; write a whole number")
    if name == "exclude":
        exclusions({"exclude": value}, Evaluation(), quantities)
    if name == "accept_flags":
        unknown = [code for code in accepted_flags({name: value}) if code not in FLAGS]
        if unknown:
            raise ValueError(f"'{unknown[0]}' is not a flag's code. {suggestion(unknown[0], FLAGS)}")
    return value


def _correction(
    written: WrittenLine, file: CorrectionsFile, names: "_LogNames", quantities: Collection[str]
) -> Correction:
    cells = written.cells
    spelt = re.sub(r"[\s-]+", "_", cells["field"].casefold())
    name = next((known for known in FIELDS if known.casefold() == spelt), cells["field"])
    value = cells["value"] or None
    line = Correction(
        written.number, cells["specimen_id"], name, value, cells["reason"], cells["by"], cells["at"]
    )
    try:
        line = replace(line, specimen_id=names.specimen_id(line.specimen_id))
        if written.has_extra_cells:
            raise ValueError("it has more cells than the header; put text that holds the separator in quotes")
        line = replace(line, value=checked_value(name, _typed(FIELDS.get(name), value, file), quantities))
        if not line.reason:
            raise ValueError("it gives no reason; write one in the column reason")
    except ValueError as error:
        return replace(line, fault=str(error))
    return line


def _typed(column: Column | None, cell: str | None, file: CorrectionsFile) -> Any:
    """A number where the cell is one beyond doubt. Other text is left for `checked_value` to explain."""
    if column is None or cell is None or column.type != "number":
        return cell
    mark_is_certain = file.separator in ",;" and file.decimal in cell
    if is_ambiguous(cell) and not mark_is_certain:
        return cell
    for mark in (file.decimal, ".", ","):
        if (number := parse_number(cell, mark)) is not None:
            return number
    return cell


class _LogNames:
    """Finds a log by its ID or its file's name, as the specimen table does."""

    def __init__(self, logs: Mapping[str, str]) -> None:
        self._by_id: dict[str, list[str]] = defaultdict(list)
        self._by_stem: dict[str, list[str]] = defaultdict(list)
        for path, log_id in logs.items():
            self._by_id[lookup_key(log_id)].append(log_id)
            self._by_stem[plain(PurePosixPath(path).stem)].append(log_id)

    def specimen_id(self, written: str) -> str:
        """Raises ValueError if it is empty, or could mean several logs."""
        if not written:
            raise ValueError("it names no specimen; fill in specimen_id")
        if log_id := self._log_id(written):
            return log_id
        log, _, part = written.replace("\\", "/").rpartition("/")
        if log and (log_id := self._log_id(log)):
            return f"{log_id}/{part}"
        return written

    def _log_id(self, written: str) -> str | None:
        stem, _, suffix = written.rpartition(".")
        name = stem if f".{suffix.casefold()}" in LOG_SUFFIXES else written
        by_id = [each for each in self._by_id.get(lookup_key(name), []) if same_specimen(each, name)]
        if name in by_id:
            return name
        found = list(dict.fromkeys(by_id or self._by_stem.get(plain(name), [])))
        if len(found) > 1 and not all(same_specimen(found[0], other) for other in found):
            raise ValueError(f"{written} could be {' or '.join(found[:4])}; write the one that is meant")
        return found[0] if found else None
