"""A campaign as its folder describes it: which log is which specimen, and what is known about each."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from pipeline.arrays import Row
from pipeline.campaign.corrections import Corrections, corrections_of, read_corrections_file
from pipeline.campaign.discovery import LOG_SUFFIXES, SETTINGS_NAME, CampaignFolder, why_not_a_log
from pipeline.campaign.ids import lookup_key, parse_id, plain, same_specimen
from pipeline.campaign.settings_file import for_series, read_settings
from pipeline.campaign.specimen_inputs import exclusions, gather_inputs
from pipeline.campaign.table import InputTable, TableRow, read_table
from pipeline.columns import Column
from pipeline.errors import SettingsError
from pipeline.inputs import FASTENER_INPUTS, FASTENER_RESULTS, INPUTS, OWN_RESULTS, suggestion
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


@dataclass(frozen=True)
class LogFile:
    path: str
    id: str
    fastener: str | None = None
    """The fastener that it tests; None for a connection test."""

    def specimen_id(self, part: str) -> str:
        """Of the test in it, or of one of several."""
        return f"{self.id}/{part}" if part else self.id


@dataclass(frozen=True)
class Specimen:
    id: str
    inputs: Row
    settings: SeriesSettings
    row: TableRow | None
    fault: str | None = None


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
    _rows: dict[str, list[TableRow]] = field(default_factory=lambda: defaultdict(list))
    _stems: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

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
        file = PurePosixPath(log.path)
        names = [log.id, *([file.stem] if len(self._stems[plain(file.stem)]) == 1 else [])]
        candidates = [f"{name}/{part}" for name in names if part] + names
        row = next((found[0] for name in candidates if len(found := self._rows_for(name)) == 1), None)
        subfolder = file.parent.as_posix() if file.parent.name else ""
        return self._describe(log.specimen_id(part), [log.id], subfolder, row)

    def specimen_without_log(self, row: TableRow) -> Specimen:
        return self._describe(row.id, [], "", row)

    def parts_in_table(self, log: LogFile) -> list[str]:
        """Names of specimens in the log that the table has rows of their own for."""
        prefixes = {plain(log.id), plain(PurePosixPath(log.path).stem)}
        return self.corrections.parts(log.id) + [
            row.id.replace("\\", "/").rpartition("/")[2]
            for prefix in sorted(prefixes)
            for row in self._rows.get(f"{prefix}/", [])
        ]

    def _rows_for(self, name: str) -> list[TableRow]:
        return [
            row
            for row in self._rows.get(lookup_key(name), [])
            if same_specimen(_without_suffix(row.id), name)
        ]

    def _describe(self, specimen_id: str, ids: list[str], subfolder: str, row: TableRow | None) -> Specimen:
        if row and row.fault:
            return Specimen(specimen_id, {}, self.settings, row, row.fault)
        corrected = self.corrections.inputs(specimen_id, *ids)
        ids = [*ids, *([row.id] if row else [])]
        try:
            inputs, settings = gather_inputs(
                ids,
                subfolder,
                self.folder.name,
                (row.values if row else {}) | corrected | self.overrides,
                self.settings,
                self.fasteners,
            )
            return Specimen(
                specimen_id, inputs | exclusions(inputs, settings.evaluation, self.excludable), settings, row
            )
        except ValueError as error:
            where = f"{self.table.name}, line {row.line}" if row else SETTINGS_NAME
            return Specimen(specimen_id, {}, self.settings, row, f"{where}: {error}.")


def load_campaign(folder: CampaignFolder, settings_file: Path | None = None) -> Campaign:
    """Raises SettingsError where its settings or a table as a whole are wrong."""
    if misnamed := folder.named(
        f"{SETTINGS_NAME}.txt", "specimens.xls", "specimens.ods", "specimens.csv.txt"
    ):
        raise SettingsError(
            f"{misnamed[0]} is not read under that name. Save it as {SETTINGS_NAME}, specimens.csv or specimens.xlsx."
        )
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
    campaign.corrections = corrections_of(
        corrections_name, corrections_file, campaign.log_ids, campaign.excludable
    )
    for row in campaign.fastener_table.rows:
        if "fastener" in row.values or len(campaign.fasteners) == 1:
            row.values["fastener"] = _fastener(
                campaign, row.values.get("fastener") or next(iter(campaign.fasteners))
            )
    for log in (log for log in campaign.logs if log.fastener is None):
        campaign._stems[plain(PurePosixPath(log.path).stem)].add(lookup_key(log.id))
    for row in campaign.table.rows:
        campaign._rows[lookup_key(_without_suffix(row.id))].append(row)
        campaign._rows[f"{plain(row.id).rpartition('/')[0]}/"].append(row)
    _check_column_names(campaign)
    return campaign


def log_file(campaign: Campaign, path: str) -> LogFile:
    file = PurePosixPath(path)
    if file.parts[0].casefold() == "fasteners":
        name = file.parts[1] if len(file.parts) > 2 else next(iter(campaign.fasteners), "fastener")
        return LogFile(
            path, file.with_suffix("").relative_to(file.parts[0]).as_posix(), _fastener(campaign, name)
        )
    return LogFile(path, file.stem if parse_id(file.stem) else file.with_suffix("").as_posix())


def _fastener(campaign: Campaign, name: str) -> str:
    """The name under which the campaign knows the fastener, which it does from now on."""
    known = next((other for other in campaign.fasteners if plain(other) == plain(name)), name)
    campaign.fasteners.setdefault(known, Fastener())
    return known


def _without_suffix(name: str) -> str:
    """People write a file's name where its ID is asked for."""
    return name[:-4] if name.casefold().endswith(LOG_SUFFIXES) else name


def _table(campaign: Campaign, stem: str, id_column: str, columns: tuple[Column, ...]) -> InputTable:
    found = campaign.folder.named(f"{stem}.csv", f"{stem}.xlsx")
    if len(found) > 1:
        raise SettingsError(f"{' and '.join(found)} both exist, and could disagree. Keep one of them.")
    return (
        read_table(campaign.folder.path / found[0], id_column, columns, campaign.settings.encoding)
        if found
        else InputTable()
    )


def _check_column_names(campaign: Campaign) -> None:
    """Exclusion by a misspelt column would silently exclude nothing."""
    known = [*(column.name for column in INPUTS), *campaign.table.extra_columns]
    for section in (campaign.settings, *campaign.settings.series.values()):
        unknown = [name for name in section.evaluation.exclude_when if name not in known]
        if unknown:
            name = unknown[0]
            raise SettingsError(
                f"{SETTINGS_NAME}: exclude_when names {name}, which is not a column. {suggestion(name, known)}"
            )
