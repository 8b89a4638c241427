"""Which column plays which role. Never guesses: where the header does not say, it asks."""

import re
import unicodedata
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.errors import LogError
from pipeline.logs.channels.refusal import list_columns, refusal
from pipeline.logs.channels.signals import is_dead, without_no_signal
from pipeline.logs.table.text_table import LogColumn
from pipeline.logs.table.units import Dimension, parse_unit
from pipeline.settings import Channels

GAUGE_ROLES = ("displacement", "axial", "lateral", "rotation")
DIMENSIONS: dict[str, Dimension] = {
    "force": "force",
    **dict.fromkeys(GAUGE_ROLES, "length"),
    "moment": "moment",
    "angle": "angle",
}

_SET_POINT = re.compile(
    r"soll|set.?(point|val)|\bset\b|command|\bcmd\b|target|demand|consign|vorgabe|zadan|目標|指令|задан"
)
_ABSOLUTE = re.compile(r"\babs\b|absolu|assolut")
_MACHINE = re.compile(
    r"ma[sc]+hin|macchina|maquina|cross.?head|x.?head|travers|travesa|stroke|piston|kolben|actuator|"
    r"aktuator|[cz]ylinder|verin|\bram\b|\bhub\b|\bcourse\b|\bcorsa\b|\bextension\b|\bposition\b|"
    r"querhaupt|ストローク|行程|横梁|траверс"
)
_LOCAL = re.compile(
    r"extenso|estensi|clip|gau?ge|lvdt|transduc|aufnehmer|sensor|capteur|taster|\b[il]?wa\b|deform|slip|"
    r"local|lokal|引伸计"
)
# A mere number does not tell that two columns measure one thing.
_ONE_SIDE = re.compile(r"displacement (north|south|east|west|left|right|front|back|rear)")


@dataclass
class Roles:
    columns: dict[str, list[LogColumn]] = field(default_factory=dict)
    machine_travel: bool = False
    notes: list[str] = field(default_factory=list)


def words(name: str) -> str:
    """A name in lower case without accents, its words and numbers parted by spaces."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[^\W\d])(?=\d)|[\W_]+", " ", name)
    decomposed = unicodedata.normalize("NFKD", spaced.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", decomposed)).strip()


def assign_roles(columns: list[LogColumn], channels: Channels, *, allow_bending: bool) -> Roles:
    columns = [without_no_signal(column) for column in _with_settings(columns, channels)]
    bending = allow_bending and _is_bending(columns, channels)
    wanted = ("moment", "angle") if bending else ("force", *GAUGE_ROLES)
    roles = Roles(
        {role: _named(columns, names, role) for role in wanted if (names := getattr(channels, role))}
    )
    taken = [column.number for named in roles.columns.values() for column in named]
    if len(set(taken)) < len(taken):
        raise LogError("[channels] names one column twice. Give each column one role.")
    free = [column for column in columns if column.number not in taken]
    if not bending and "displacement" not in roles.columns:
        roles.columns = _named_after_roles(free, columns) | roles.columns
    needed = ["moment", "angle"] if bending else ["force"]
    if not bending and not roles.columns.keys() & set(GAUGE_ROLES):
        needed.append("displacement")
    undecided: dict[str, list[LogColumn]] = {}
    for role in (role for role in needed if role not in roles.columns):
        found = _candidates(free, role)
        are_twins = found and all(_ONE_SIDE.fullmatch(words(column.bare_name)) for column in found)
        (roles.columns if len(found) == 1 or are_twins else undecided)[role] = found
    if undecided or any(column.unit is None for named in roles.columns.values() for column in named):
        raise refusal(columns, roles.columns, undecided)
    _check_gauges(roles, columns)
    _add_time(roles, columns, channels)
    return roles


def find_columns(columns: list[LogColumn], key: str | int) -> list[LogColumn]:
    """The columns that a setting means: by name, with or without the unit, or by number."""
    if isinstance(key, str):
        wanted = unicodedata.normalize("NFKC", key).strip()
        for matches in (
            lambda column: unicodedata.normalize("NFKC", column.name) == wanted,
            lambda column: column.bare_name == wanted,
            lambda column: (
                words(wanted) in (words(column.name), words(column.bare_name), words(column.label))
            ),
        ):
            if found := [column for column in columns if matches(column)]:
                return found
    return [column for column in columns if str(column.number) == str(key)]


def _with_settings(columns: list[LogColumn], channels: Channels) -> list[LogColumn]:
    changed = {column.number: column for column in columns}
    for key, text in channels.units.items():
        if not (unit := parse_unit(text)):
            raise LogError(
                f"[channels] units gives '{text}' for {key}. Use a unit such as N, kN, mm, in or s."
            )
        for column in find_columns(columns, key):
            if column.unit and column.name and column.unit != unit and not key.isdigit():
                raise LogError(
                    f"The file states {column.unit.symbol} for '{column.label}', but [channels] units says {text}. "
                    "Remove that entry; if the file is wrong, correct it with scale."
                )
            changed[column.number] = replace(column, unit=column.unit or unit)
    for key, factor in channels.scale.items():
        if not (found := find_columns(columns, key)):
            raise LogError(
                f"[channels] scale names '{key}', which is not among its columns. Correct the name, or move the "
                f"entry to the [series] that has it.\n{list_columns(columns)}"
            )
        for column in found:
            changed[column.number] = replace(changed[column.number], values=column.values * factor)
    return list(changed.values())


def _is_bending(columns: list[LogColumn], channels: Channels) -> bool:
    if any(find_columns(columns, name) for name in channels.moment):
        return True
    if any(find_columns(columns, name) for name in channels.force):
        return False
    return bool(channels.moment or (_candidates(columns, "moment") and _candidates(columns, "angle")))


def _named(columns: list[LogColumn], names: list[str | int], role: str) -> list[LogColumn]:
    chosen = []
    for name in names:
        found = find_columns(columns, name)
        if len(found) != 1:
            fault = (
                "fits several of its columns; give the number"
                if found
                else "is not among its columns; correct it"
            )
            raise LogError(f"[channels] {role} names '{name}', which {fault}.\n{list_columns(columns)}")
        if (unit := found[0].unit) and unit.dimension != DIMENSIONS[role]:
            raise LogError(
                f"[channels] {role} names '{name}', whose unit {unit.symbol} is not one of {DIMENSIONS[role]}. "
                f"Name another column.\n{list_columns(columns)}"
            )
        chosen += found
    return chosen


def _named_after_roles(free: list[LogColumn], columns: list[LogColumn]) -> dict[str, list[LogColumn]]:
    # Where the force is "Axial Force" too, the word names the machine's axis and not a gauge's role.
    axes = {word for column in _candidates(columns, "force") for word in words(column.name).split()}
    found: dict[str, list[LogColumn]] = {}
    for column in free:
        name = words(column.bare_name)
        roles = [role for role in GAUGE_ROLES[1:] if role in name.split()]
        is_length = column.unit is None or column.unit.dimension == "length"
        if roles and is_length and not (_SET_POINT.search(name) or _MACHINE.search(name)):
            if column.unit is None and re.search("force|load|kraft|strain|stress|count", name):
                continue
            found.setdefault(roles[-1], []).append(column)
    return {} if len(found) == 1 and found.keys() <= axes else found


def _candidates(columns: list[LogColumn], role: str) -> list[LogColumn]:
    found = [
        column
        for column in columns
        if column.unit
        and column.unit.dimension == DIMENSIONS[role]
        and not is_dead(column.values)
        and not _SET_POINT.search(words(column.name))
    ]
    if role == "displacement":
        for pattern, wanted in ((_ABSOLUTE, False), (_MACHINE, False), (_LOCAL, True)):
            found = [
                column for column in found if bool(pattern.search(words(column.name))) == wanted
            ] or found
    if len(found) > 1 and all(_move_alike(found[0], other, role == "displacement") for other in found[1:]):
        return found[:1]
    return found


def _move_alike(first: LogColumn, second: LogColumn, any_offset: bool) -> bool:
    """Whether two columns are one signal, to a thousandth of its range."""
    assert first.unit and second.unit
    values = first.values * first.unit.factor
    difference = values - second.values * second.unit.factor
    if not np.isfinite(difference).any():
        return False
    spread = np.nanmax(difference) - np.nanmin(difference) if any_offset else np.nanmax(np.abs(difference))
    return bool(spread <= 1e-3 * (np.nanmax(values) - np.nanmin(values)))


def _check_gauges(roles: Roles, columns: list[LogColumn]) -> None:
    if "rotation" in roles.columns and not {"axial", "lateral"} <= roles.columns.keys():
        raise LogError(
            "It has rotation gauges, but the correction also needs axial and lateral ones. "
            f"Name them under [channels].\n{list_columns(columns)}"
        )
    gauges = [column for role in GAUGE_ROLES for column in roles.columns.get(role, [])]
    machines = [
        column
        for column in columns
        if column.unit and column.unit.dimension == "length" and _MACHINE.search(words(column.name))
    ]
    if len(gauges) == 1 and not _LOCAL.search(words(gauges[0].name)):
        roles.machine_travel = any(_move_alike(gauges[0], machine, True) for machine in machines)
    roles.machine_travel |= any(gauge is machine for gauge in gauges for machine in machines)


def _add_time(roles: Roles, columns: list[LogColumn], channels: Channels) -> None:
    named = find_columns(columns, channels.time) if channels.time is not None else []
    times = [column for column in (*named, *columns) if column.unit and column.unit.dimension == "time"]
    steps = [np.diff(column.values[np.isfinite(column.values)]) for column in times]
    rising = [
        (column, step) for column, step in zip(times, steps, strict=True) if step.any() and step.min() >= 0
    ]
    if rising:
        # A clock that ticks slower than the samples come is the last resort.
        fine = (column for column, step in rising if step.all() or any(column is other for other in named))
        roles.columns["time"] = [next(fine, rising[0][0])]
    if channels.time is not None and not any(
        roles.columns.get("time", [None])[0] is other for other in named
    ):
        roles.notes.append(
            f"The time column '{channels.time}' is absent, has no unit or does not rise; it is not used."
        )
