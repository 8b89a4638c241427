"""A campaign as its folder describes it: which log is which specimen, and what is known about each."""

from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from pipeline.arrays import Row
from pipeline.campaign.corrections import Corrections, corrections_of, read_corrections_file
from pipeline.campaign.discovery import SETTINGS_NAME, CampaignFolder, is_workbook_name, why_not_a_log
from pipeline.campaign.ids import lookup_key, parse_id, plain
from pipeline.campaign.log_file import LogFile
from pipeline.campaign.matching import LogNames, Matches, match_rows
from pipeline.campaign.series_names import in_specimen_folders, one_spelling
from pipeline.campaign.settings_file import for_series, read_settings
from pipeline.campaign.specimen_inputs import (
    ContradictionError,
    declared_series,
    exclusions,
    gather_inputs,
    set_aside,
)
from pipeline.campaign.table import read_table
from pipeline.campaign.table_rows import InputTable, TableRow
from pipeline.columns import Column
from pipeline.errors import SettingsError
from pipeline.inputs import FASTENER_INPUTS, FASTENER_RESULTS, INPUTS, OWN_RESULTS, suggestion
from pipeline.logs.workbook import sheet_names
from pipeline.settings import Fastener, SeriesSettings, Settings

QUANTITIES = (
    "rho_12_kg_m3",
    "moisture_percent",
    "f_max_N",
    "f_15_N",
    "strength_N_per_mm2",
    "k_ser_N_per_mm",
    "k_axial_N_per_mm",
    "k_lateral_N_per_mm",
)
_TABLE_NAMES = ("specimens.xlsx", "specimens.csv")
_MISNAMED = {
    f"{SETTINGS_NAME}.txt": (SETTINGS_NAME,),
    "specimens.csv.txt": _TABLE_NAMES,
    # Their number formats cannot be read, so 12 % would become 0.12, and the ID 1.10 become 1.1.
    "specimens.xls": _TABLE_NAMES,
    "specimens.ods": _TABLE_NAMES,
}


@dataclass(frozen=True)
class Specimen:
    id: str
    inputs: Row
    settings: SeriesSettings
    row: TableRow | None
    fault: str | None = None
    notices: tuple[str, ...] = ()
    """On inputs that contradict each other, and are not used."""

    @property
    def unread_cells(self) -> list[str]:
        faults = self.row.unread.values() if self.row else []
        return [f"In the specimen table, {fault}. That value is not used." for fault in faults]


@dataclass
class Campaign:
    folder: CampaignFolder
    settings: Settings
    table: InputTable = field(default_factory=InputTable)
    fastener_table: InputTable = field(default_factory=InputTable)
    fasteners: dict[str, Fastener] = field(default_factory=dict)
    logs: list[LogFile] = field(default_factory=list)
    ignored: dict[str, str] = field(default_factory=dict)
    """Files that are not logs, and why."""
    corrections: Corrections = field(default_factory=Corrections)
    overrides: Row = field(default_factory=dict)
    """Inputs that a caller gives, which beat the table."""
    matches: Matches = field(default_factory=Matches)
    specimen_folders: set[str] = field(default_factory=set)
    """The logs whose folder stands for a specimen, and not for a series."""
    spellings: dict[str, str] = field(default_factory=dict)
    """Each series' name, by its `plain` form."""
    notices: list[str] = field(default_factory=list)

    @property
    def quantities(self) -> list[str]:
        """What is summarised per series."""
        sections = (self.settings, *self.settings.series.values())
        return list(
            dict.fromkeys(
                [*QUANTITIES, *(name for each in sections for name in each.evaluation.extra_quantities)]
            )
        )

    @property
    def excludable(self) -> list[str]:
        return list(dict.fromkeys([*self.quantities, *(column.name for column in OWN_RESULTS)]))

    @property
    def log_ids(self) -> dict[str, str]:
        """Of the connection tests, by path."""
        return {log.path: log.id for log in self.logs if log.fastener is None}

    def specimen(self, log: LogFile, part: str = "") -> Specimen:
        """The specimen in a log, or one of several side by side, which takes its file's row if it has none."""
        row = self.matches.parts.get(log.path, {}).get(plain(part)) or self.matches.rows.get(log.path)
        return self._describe(log.specimen_id(part), [log.id], self.names_of(log).series_folder, row)

    def specimen_without_log(self, row: TableRow) -> Specimen:
        return self._describe(row.specimen_id, [], "", row)

    def parts_in_table(self, log: LogFile) -> list[str]:
        """Names of specimens in the log that the table has rows of their own for."""
        return [*self.corrections.parts(log.id), *self.matches.parts.get(log.path, {})]

    def names_of(self, log: LogFile) -> LogNames:
        folder = log.path.rpartition("/")[0]
        if log.path in self.specimen_folders:
            return LogNames(log.path, log.id, folder.rpartition("/")[0], folder)
        return LogNames(log.path, log.id, folder)

    def _describe(self, specimen_id: str, ids: list[str], subfolder: str, row: TableRow | None) -> Specimen:
        if row and row.fault:
            return Specimen(specimen_id, {}, self.settings, row, row.fault)
        on_top = self.corrections.inputs(specimen_id, *ids) | self.overrides
        ids = [*ids, *([row.id] if row else [])]
        values, notices = dict(row.values) if row else {}, []
        where = f"{self.table.name}, {row.place}" if row else SETTINGS_NAME
        while True:
            try:
                inputs, settings = gather_inputs(
                    ids, subfolder, self.folder.name, values | on_top, self.settings, self.fasteners
                )
                inputs |= exclusions(inputs, settings.evaluation, self.excludable)
            except ContradictionError as error:
                culprits = [name for name in error.names if name in values and name not in on_top]
                if not culprits:
                    return Specimen(specimen_id, {}, self.settings, row, f"{where}: {error}.")
                notices.append(f"{where}: {error}. {set_aside(values, culprits)}")
                continue
            inputs["series"] = self.spellings.get(plain(inputs["series"]), inputs["series"])
            return Specimen(specimen_id, inputs, settings, row, notices=tuple(notices))


def load_campaign(folder: CampaignFolder, settings_file: Path | None = None) -> Campaign:
    """Raises SettingsError where its settings or a table as a whole are wrong."""
    _refuse_misnamed(folder)
    own = folder.named(SETTINGS_NAME)
    settings_file = settings_file or (folder.path / own[0] if own else None)
    campaign = Campaign(folder, read_settings(settings_file) if settings_file else Settings())
    for name in campaign.settings.series:
        for_series(campaign.settings, name)
    campaign.table = _table(campaign, "specimens", "specimen_id", (*INPUTS, *OWN_RESULTS))
    campaign.fastener_table = _table(campaign, "fasteners", "test_id", (*FASTENER_INPUTS, *FASTENER_RESULTS))
    campaign.fasteners = dict(campaign.settings.fasteners)
    corrections_name, corrections_file = read_corrections_file(folder, campaign.settings.encoding)
    for path in folder.files:
        if path in (*own, campaign.table.name, campaign.fastener_table.name, corrections_name):
            continue
        if reason := why_not_a_log(path, campaign.settings.ignore):
            campaign.ignored[path] = reason
        else:
            campaign.logs.append(log_file(campaign, path))
    _pass_over_exported_workbooks(campaign)
    campaign.corrections = corrections_of(
        corrections_name, corrections_file, campaign.log_ids, campaign.excludable
    )
    for row in campaign.fastener_table.rows:
        if "fastener" in row.values or len(campaign.fasteners) == 1:
            row.values["fastener"] = _fastener(
                campaign, row.values.get("fastener") or next(iter(campaign.fasteners))
            )
    _match(campaign)
    _check_column_names(campaign)
    return campaign


def _refuse_misnamed(folder: CampaignFolder) -> None:
    """Without its settings or its table, a campaign's results would be wrong."""
    for wrong, right in _MISNAMED.items():
        if (found := folder.named(wrong)) and not folder.named(*right):
            raise SettingsError(f"{found[0]} is not read with that ending. Save it as {' or '.join(right)}.")


def _pass_over_exported_workbooks(campaign: Campaign) -> None:
    """Machines often write each test twice, as text and as a workbook."""
    texts = {
        (log.fastener, lookup_key(log.id)): log for log in campaign.logs if not is_workbook_name(log.path)
    }
    for log in campaign.logs:
        if is_workbook_name(log.path) and (text := texts.get((log.fastener, lookup_key(log.id)))):
            campaign.ignored[log.path] = (
                f"The text export of the same name, {text.path}, is read in its place."
            )
    campaign.logs = [log for log in campaign.logs if log.path not in campaign.ignored]


def _match(campaign: Campaign) -> None:
    """Gives each log its row, and each series one spelling."""

    def sheets_of(path: str) -> list[str]:
        return sheet_names(campaign.folder.path / path) if is_workbook_name(path) else []

    campaign.specimen_folders = in_specimen_folders(campaign.log_ids, campaign.settings.series)
    logs = [campaign.names_of(log) for log in campaign.logs if log.fastener is None]
    rows = campaign.table.rows
    if rows:
        campaign.matches = match_rows(logs, rows, sheets_of)
    matched = campaign.matches.rows
    series = [
        declared_series(
            [log.id],
            log.series_folder,
            matched[log.path].values if log.path in matched else {},
            campaign.settings,
        )
        for log in logs
    ]
    taken = set(matched.values())
    series += [
        declared_series([row.id], "", row.values, campaign.settings) for row in rows if row not in taken
    ]
    campaign.spellings, campaign.notices = one_spelling(filter(None, series))


def log_file(campaign: Campaign, path: str) -> LogFile:
    file = PurePosixPath(path)
    if file.parts[0].casefold() == "fasteners":
        name = file.parts[1] if len(file.parts) > 2 else next(iter(campaign.fasteners), "fastener")
        return LogFile(
            path, file.with_suffix("").relative_to(file.parts[0]).as_posix(), _fastener(campaign, name)
        )
    return LogFile(path, file.stem if parse_id(file.stem) else file.with_suffix("").as_posix())


def log_on_request(campaign: Campaign, path: str) -> LogFile:
    """A file that somebody asks for by name has its row, even if a run would pass it over."""
    log = log_file(campaign, path)
    if log not in campaign.logs:
        campaign.logs.append(log)
        _match(campaign)
    return log


def _fastener(campaign: Campaign, name: str) -> str:
    """The name under which the campaign knows the fastener, which it does from now on."""
    known = next((other for other in campaign.fasteners if plain(other) == plain(name)), name)
    campaign.fasteners.setdefault(known, Fastener())
    return known


def _table(campaign: Campaign, stem: str, id_column: str, columns: tuple[Column, ...]) -> InputTable:
    found = campaign.folder.named(f"{stem}.csv", f"{stem}.xlsx")
    if len(found) > 1:
        raise SettingsError(f"{' and '.join(found)} both exist, and could disagree. Keep one of them.")
    if not found:
        return InputTable()
    log_names = {
        plain(PurePosixPath(path).stem) for path in campaign.folder.files if not why_not_a_log(path, [])
    }
    return read_table(
        campaign.folder.path / found[0], id_column, columns, campaign.settings.encoding, log_names
    )


def _check_column_names(campaign: Campaign) -> None:
    """Exclusion by a misspelt column would silently exclude nothing."""
    known = [*(column.name for column in INPUTS), *campaign.table.extra_columns]
    for section in (campaign.settings, *campaign.settings.series.values()):
        unknown = [
            name for name in section.evaluation.exclude_when if not {name, f"table_{name}"} & set(known)
        ]
        if unknown:
            name = unknown[0]
            raise SettingsError(
                f"{SETTINGS_NAME}: exclude_when names {name}, which is not a column. {suggestion(name, known)}"
            )
