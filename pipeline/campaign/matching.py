"""Which row of the specimen table belongs to which log. Where two would fit, none is taken."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from pipeline.campaign.discovery import without_suffix
from pipeline.campaign.ids import lookup_key, loose_key, plain, same_specimen
from pipeline.campaign.series_names import series_key
from pipeline.campaign.table_rows import TableRow


@dataclass(frozen=True)
class LogNames:
    """What a table may call a log."""

    path: str
    id: str
    series_folder: str
    own_folder: str = ""
    """Where each specimen has a folder, its path."""

    @property
    def full(self) -> list[str]:
        """With their folders."""
        names = (self.id, PurePosixPath(self.path).with_suffix("").as_posix(), self.own_folder)
        return [name for name in dict.fromkeys(names) if "/" in name]

    @property
    def short(self) -> list[str]:
        return [name for name in (PurePosixPath(self.path).stem, PurePosixPath(self.own_folder).name) if name]

    def is_in(self, group: str) -> bool:
        """Whether a row's series or sheet names the log's folder."""
        folders = (self.series_folder, *self.series_folder.split("/"))
        return bool(group) and any(series_key(folder) == series_key(group) for folder in folders if folder)


@dataclass
class Matches:
    rows: dict[str, TableRow] = field(default_factory=dict)
    """By the log's path."""
    parts: dict[str, dict[str, TableRow]] = field(default_factory=dict)
    """By the log's path, and the name of one of several specimens in it as `plain` gives it."""


class _Rows:
    def __init__(self, rows: Iterable[TableRow]) -> None:
        self._by_key: dict[str, list[TableRow]] = defaultdict(list)
        for row in rows:
            self._by_key[lookup_key(without_suffix(row.id))].append(row)

    def named(self, names: Iterable[str]) -> list[TableRow]:
        found = [
            row
            for name in names
            for row in self._by_key.get(lookup_key(name), [])
            if same_specimen(without_suffix(row.id), name)
        ]
        return list(dict.fromkeys(found))


def match_rows(logs: list[LogNames], rows: list[TableRow], sheets_of: Callable[[str], list[str]]) -> Matches:
    """From the most exact form of a name to the loosest. `sheets_of` lists a log's sheets by its path."""
    matches, index = Matches(), _Rows(rows)
    # Copies of one log share its ID, and do not make its name ambiguous.
    bearers = Counter(
        name for name, _ in {(plain(name), lookup_key(log.id)) for log in logs for name in log.short}
    )

    def unique_names(log: LogNames) -> list[str]:
        return [name for name in log.short if bearers[plain(name)] == 1]

    rules: list[Callable[[LogNames], list[TableRow]]] = [
        lambda log: index.named(log.full),
        lambda log: [row for row in index.named(log.short) if log.is_in(row.group)],
        lambda log: index.named([log.id]),
        lambda log: index.named(unique_names(log)),
    ]
    sheets = {row.sheet for row in rows}
    if not any(log.is_in(sheet) for log in logs for sheet in sheets):
        rules.append(lambda log: _first_of_copies(index.named(unique_names(log)), rows))
    for rule in rules:
        taken = set(matches.rows.values())
        fitting = {
            log: [row for row in rule(log) if row not in taken]
            for log in logs
            if log.path not in matches.rows
        }
        _take(matches, fitting)
    _match_loosely(matches, logs, rows)
    taken = set(matches.rows.values())
    if spare := [row for row in rows if row not in taken]:
        _match_parts(
            matches, {log: [log.id, *log.full, *unique_names(log)] for log in logs}, spare, sheets_of
        )
    return matches


def _first_of_copies(fitting: list[TableRow], rows: list[TableRow]) -> list[TableRow]:
    """Further sheets that list the same logs under no series are copies or drafts of the first."""
    if any("series" in row.values for row in fitting):
        return []
    return [row for row in fitting if row.sheet == rows[0].sheet]


def _take(matches: Matches, fitting: dict[LogNames, list[TableRow]]) -> None:
    claims = Counter(
        row for row, _ in {(row, lookup_key(log.id)) for log, rows in fitting.items() for row in rows}
    )
    for log, rows in fitting.items():
        if len(rows) == 1 and claims[rows[0]] == 1:
            matches.rows[log.path] = rows[0]


def _match_loosely(matches: Matches, logs: list[LogNames], rows: list[TableRow]) -> None:
    """A_01.txt is the row `A-1`, or the row `1` of series A."""
    taken = set(matches.rows.values())
    by_key: dict[str, list[TableRow]] = defaultdict(list)
    for row in rows:
        if row not in taken:
            name = without_suffix(row.id)
            for key in {loose_key(name), loose_key(f"{row.group} {name}")}:
                by_key[key].append(row)
    fitting = {}
    for log in logs:
        if by_key and log.path not in matches.rows:
            for names in (log.full, log.short):
                found = list(dict.fromkeys(row for name in names for row in by_key.get(loose_key(name), [])))
                if found:
                    fitting[log] = found
                    break
    # Namesakes that already have their rows still make a bare number ambiguous.
    bearers = Counter(key for log in logs for key in set(map(loose_key, log.short)))
    for log, found in list(fitting.items()):
        if bearers[loose_key(found[0].id)] > 1 and not log.is_in(found[0].group):
            del fitting[log]
    _take(matches, fitting)


def _match_parts(
    matches: Matches,
    names: dict[LogNames, list[str]],
    spare: list[TableRow],
    sheets_of: Callable[[str], list[str]],
) -> None:
    """Rows named `log/part`, or after a workbook's sheet."""
    by_log: dict[str, dict[str, TableRow]] = defaultdict(dict)
    for row in spare:
        log_name, _, part = row.id.replace("\\", "/").rpartition("/")
        by_log[plain(without_suffix(log_name))][plain(part)] = row
    sheets = {log: sheets_of(log.path) for log in names}
    bearers = Counter(plain(sheet) for each in sheets.values() for sheet in each)
    index = _Rows(spare)
    for log, own_names in names.items():
        parts = {}
        for sheet in sheets[log]:
            rows = index.named([sheet])
            in_series = [
                row for row in rows if log.is_in(row.group) or plain(row.group) in map(plain, log.short)
            ]
            if len(in_series) == 1 or len(rows) == bearers[plain(sheet)] == 1:
                parts[plain(sheet)] = (in_series or rows)[0]
        for name in own_names:
            parts |= by_log.get(plain(name), {})
        if parts:
            matches.parts[log.path] = parts
