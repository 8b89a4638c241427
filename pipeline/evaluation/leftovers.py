"""Notices on what is left over once logs, rows and settings are matched. Each says what to do."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from pipeline.arrays import Row
from pipeline.campaign.campaign import Campaign, Specimen
from pipeline.campaign.discovery import SETTINGS_NAME, is_workbook_name, without_suffix
from pipeline.campaign.ids import loose_key, plain
from pipeline.campaign.series_names import lone_logs, series_key
from pipeline.campaign.table_rows import InputTable, TableRow
from pipeline.inputs import parse_flag
from pipeline.logs.channels.roles import SPARE_GAUGES
from pipeline.logs.reader import Reading
from pipeline.logs.sheets import HIDDEN_CURVES
from pipeline.wording import some_of

_MANY_FOLDERS = 3
"""From so many folders of one log each, they are more likely specimens than series."""


def rows_without_log(table: InputTable, rows: list[TableRow], test_ids: list[str]) -> list[str]:
    """For rows that have no result of their own either. `test_ids` are those of all logs."""
    namesakes: dict[str, list[str]] = defaultdict(list)
    for name in test_ids:
        namesakes[loose_key(name.rpartition("/")[2])].append(name)
    folders = {folder for name in test_ids for folder in _folders_of(name)}
    excluding, repeated, unclear, others = [], [], [], []
    example: list[str] = []
    for row in rows:
        fitting = namesakes.get(loose_key(without_suffix(row.id)), [])
        if (group := series_key(row.group)) in folders:
            # The row names its folder, so a namesake in another is not what it means.
            fitting = [name for name in fitting if group in _folders_of(name)]
        label = f"{row.id} ({row.place})"
        if len(fitting) == 1 and row.sheet and row.shares_id and "series" not in row.values:
            repeated.append(label)
        elif fitting:
            unclear.append(label)
            example = example or fitting
        elif parse_flag(row.values.get("exclude", "no")) is False:
            others.append(label)
        else:
            excluding.append(label)
    check = (
        "Check the spelling against the file's name, and that Excel has not made a date or a number of it."
    )
    kinds = (
        (excluding, "an exclusion matches no log, so it excludes nothing", check),
        (
            repeated,
            "a row is not used, as another sheet has the same ID",
            "Delete the sheet if it is a copy, or give each row its series.",
        ),
        (
            unclear,
            "a row is not used, as it is not clear which test it means",
            f"Write its ID in full, as in {some_of(example, 3)}, or give its folder's name as its series.",
        ),
        (others, "a row matches no log and has no result of its own", check),
    )
    return [f"{table.name}: {cause}: {some_of(labels)}. {fix}" for labels, cause, fix in kinds if labels]


def _folders_of(test_id: str) -> list[str]:
    return [series_key(folder) for folder in test_id.split("/")[:-1]]


def logs_without_row(campaign: Campaign, specimens: list[Specimen]) -> list[str]:
    """`specimens` are those of the logs."""
    name, notices = campaign.table.name, []
    if name and (missing := [each.id for each in specimens if each.row is None]):
        notices.append(
            f"{name} has no row for {some_of(missing)}, so it tells nothing of them. Add a row with "
            "that specimen_id, or list the file under ignore in campaign.toml."
        )
    rows = [each.row for each in specimens if each.row and not each.inputs["series_declared"]]
    if rows and any("series" in row.values for row in campaign.table.rows):
        notices.append(
            f"{name}: the series is empty for {some_of([row.id for row in rows])}, which so form a series of their "
            "own. Write the series into every row."
        )
    return notices


def doubtful_folders(campaign: Campaign, specimens: list[Row]) -> list[str]:
    """Folders that may be specimens or series, and logs that the table moves to another folder's series."""
    log_ids, has_row = campaign.log_ids, campaign.matches.rows
    series_of = {row["source"]: plain(row["series"]) for row in specimens if row["source"] in log_ids}
    folder_of = {path: plain(path.rpartition("/")[0]) for path in series_of}
    tests_in = Counter(row["source"] for row in specimens)
    single = []
    for group in lone_logs(log_ids):
        if len(group) >= _MANY_FOLDERS or group[0].parent.parent.name:
            single += [file.as_posix() for file in group]
    single = [path for path in single if tests_in[path] == 1 and series_of[path] == folder_of[path]]
    notices = []
    if single := [path for path in single if path not in has_row]:
        notices.append(
            f"Each of these logs is alone in its folder, and so a series of one: {some_of(single)}. If the folders "
            "are specimens, give their series in a specimen table."
        )
    if pooled := [path for path in campaign.specimen_folders if path.count("/") == 1 and path not in has_row]:
        notices.append(
            f"The folders of {some_of(sorted(pooled))} are taken as specimens, not as series. Put them into a folder "
            "for each series, or give their series in a specimen table."
        )
    series_folders = set(folder_of.values()) & set(series_of.values())
    moved = [path for path, own in folder_of.items() if len({own, series_of[path]} & series_folders) == 2]
    if moved:
        notices.append(
            f"{some_of(moved)}: the series in the table or the ID is that of another folder. Check which is right."
        )
    return notices


def unused_settings(campaign: Campaign, specimens: list[Row]) -> list[str]:
    settings = campaign.settings
    series = {plain(row["series"]) for row in specimens} | campaign.spellings.keys()
    notices = [
        f"{SETTINGS_NAME}: [series.{name}] matches no series. Check its spelling."
        for name in settings.series
        if plain(name) not in series
    ]
    unknown = {row["fastener"] for row in specimens if "fastener" in row} - campaign.fasteners.keys()
    if campaign.fasteners:
        notices += [
            f"The fastener {name} is neither under [fasteners] nor tested. Check its spelling."
            for name in sorted(unknown)
        ]
    channels = [each.channels for each in (settings, *settings.series.values())]
    channels += [each.channels for each in settings.fasteners.values()]
    for cells in dict.fromkeys(tuple(map(str, each.force)) for each in channels):
        if len(cells) > 1:
            notices.append(
                f"{SETTINGS_NAME}: force lists {' and '.join(cells)}, which are averaged. If these load cells share "
                "the load, every force is too low: write force_sum in place of force."
            )
    return notices


def spare_gauges(specimens: list[Row], readings: dict[str, Reading]) -> list[str]:
    """Averaging only some of a rig's gauges skips the correction for its rotation. `readings` are by specimen."""
    affected: dict[str, list[str]] = defaultdict(list)
    for row, note in _notes(SPARE_GAUGES, specimens, readings):
        if row.get("gamma_deg") != 0:
            affected[note].append(row["series"])
    return [
        f"Series {some_of(list(dict.fromkeys(series)))}: {note} If they lie along and across the screw, name axial, "
        "lateral and rotation under [series.<name>.channels]. If the load is along the screw, set gamma_deg to 0."
        for note, series in affected.items()
    ]


def hidden_curves(specimens: list[Row], readings: dict[str, Reading]) -> list[str]:
    return [
        f"{row['source']}: {note} Show those that are tests, and delete the others."
        for row, note in _notes(HIDDEN_CURVES, specimens, readings)
    ]


def _notes(start: str, specimens: list[Row], readings: dict[str, Reading]) -> Iterator[tuple[Row, str]]:
    """The notes of one kind on how the logs were read, each with its specimen."""
    for row in specimens:
        if reading := readings.get(row["specimen_id"]):
            yield from ((row, note) for note in reading.notes if note.startswith(start))


def copies(specimens: list[Row]) -> list[str]:
    """One export saved under two names, or once more in a workbook, counts one test twice."""
    by_content: dict[object, set[str]] = defaultdict(set)
    by_results: dict[object, set[str]] = defaultdict(set)
    for row in specimens:
        by_content[row["sha256"]].add(row["source"])
        if row["curve_file"]:
            values = [row.get(name) for name in ("f_max_N", "k_ser_N_per_mm", "energy_Nmm")]
            by_results[tuple(f"{value:.6g}" if value else None for value in values)].add(row["source"])
    same = [paths for paths in by_content.values() if len(paths) > 1]
    notices = [
        f"{' and '.join(sorted(paths)[:5])} have the same content, and count as separate tests. Remove any copy."
        for paths in same
    ]
    for paths in by_results.values():
        if len(paths) > 1 and paths not in same and any(map(is_workbook_name, paths)):
            notices.append(
                f"{' and '.join(sorted(paths)[:5])} give the same results, and count as separate tests. List any copy "
                f"under ignore in {SETTINGS_NAME}."
            )
    return list(dict.fromkeys(notices))
