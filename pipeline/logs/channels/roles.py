"""Which column plays which role. A word in the header counts only where the numbers bear it out."""

import re
from dataclasses import dataclass, field

from pipeline.errors import LogError
from pipeline.logs.channels import evidence
from pipeline.logs.channels.calibration import calibrated, scale_factors, with_doubt_if_unbelievable
from pipeline.logs.channels.doubts import doubt_on_gauges
from pipeline.logs.channels.lookup import (
    DIMENSIONS,
    GAUGE_ROLES,
    find_columns,
    key_for,
    list_columns,
    toml_value,
)
from pipeline.logs.channels.signals import is_dead, without_no_signal
from pipeline.logs.table.text_table import LogColumn
from pipeline.logs.table.units import split_name
from pipeline.logs.words import (
    ABSOLUTE,
    LOCAL,
    MACHINE,
    SET_POINT,
    SIDE,
    stem_of,
    words,
)
from pipeline.settings import Channels

SPARE_GAUGES = "These gauges move in pairs, but have no role:"

# A mere number does not tell that two columns measure one thing.
_ONE_SIDE = re.compile(r"displacement (north|south|east|west|left|right|front|back|rear)")


@dataclass
class Roles:
    file_columns: list[LogColumn]
    """All of them, with the settings' units and factors."""
    columns: dict[str, list[LogColumn]] = field(default_factory=dict)
    undecided: dict[str, list[LogColumn]] = field(default_factory=dict)
    """For each role that is needed and open, the columns that could play it."""
    doubts: list[str] = field(default_factory=list)
    machine_travel: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def are_settled(self) -> bool:
        return not self.undecided and all(has_unit(each) for named in self.columns.values() for each in named)

    @property
    def loads(self) -> list[LogColumn]:
        return self.columns.get("force") or self.columns.get("force_sum") or self.columns.get("moment", [])

    @property
    def gauges(self) -> list[LogColumn]:
        return [column for role in (*GAUGE_ROLES, "angle") for column in self.columns.get(role, [])]


def has_unit(column: LogColumn) -> bool:
    """Whether it can be converted. Volts cannot."""
    return column.unit is not None and column.unit.dimension != "other"


def find_roles(columns: list[LogColumn], channels: Channels, *, allow_bending: bool) -> Roles:
    """As far as they can be told. Raises LogError where the settings do not fit the file."""
    columns = [without_no_signal(column) for column in columns]
    _refuse_question_marks(channels, columns)
    columns = calibrated(columns, channels)
    bending = allow_bending and _is_bending(columns, channels)
    roles = Roles(columns)
    for role in ("moment", "angle") if bending else ("force", "force_sum", *GAUGE_ROLES):
        if names := getattr(channels, role):
            roles.columns[role] = _named(columns, names, role)
    taken = [column.number for named in roles.columns.values() for column in named]
    if len(set(taken)) < len(taken):
        raise LogError("[channels] names one column twice. Give each column one role.", cause="settings")
    free = [column for column in columns if column.number not in taken]
    if not roles.loads:
        _choose(roles, "moment" if bending else "force", free)
    if not bending:
        # A fastener's tension test is about its force.
        _find_gauges(roles, free, needs_slip=not allow_bending)
    elif "angle" not in roles.columns:
        _choose(roles, "angle", free)
    for role, named in roles.columns.items():
        roles.columns[role] = [with_doubt_if_unbelievable(column, columns, channels) for column in named]
    if roles.are_settled:
        _check_rotation(roles)
        _check_load_cells(roles, channels)
        roles.machine_travel = _is_machine_travel(roles)
        if spare := _spare_pairs(roles):
            roles.notes.append(f"{SPARE_GAUGES} {', '.join(column.label for column in spare)}.")
    return roles


def _refuse_question_marks(channels: Channels, columns: list[LogColumn]) -> None:
    keys = [role for role in DIMENSIONS if "?" in getattr(channels, role)]
    if "?" in channels.units.values():
        keys.append("units")
    if keys:
        raise LogError(
            f"[channels] in campaign.toml still has a ? for {', '.join(keys)}. Replace each ? with a column's "
            f"name or number, or under units with its unit.\n{list_columns(columns)}",
            cause="settings",
        )


def _is_bending(columns: list[LogColumn], channels: Channels) -> bool:
    if any(find_columns(columns, name) for name in channels.moment):
        return True
    if any(find_columns(columns, name) for name in (*channels.force, *channels.force_sum)):
        return False
    return bool(channels.moment or (_measuring(columns, "moment") and _measuring(columns, "angle")))


def _named(columns: list[LogColumn], names: list[str | int], role: str) -> list[LogColumn]:
    chosen = []
    for name in names:
        found = find_columns(columns, name)
        fault = None
        if not found:
            fault = "which is not among its columns; correct it"
        elif len(found) > 1:
            fault = "which fits several of its columns; give the number"
        elif (unit := found[0].unit) and unit.dimension not in (DIMENSIONS[role], "other"):
            fault = f"whose unit {unit.symbol} is not one of {DIMENSIONS[role]}. Name another column"
        if fault:
            raise LogError(
                f"[channels] {role} names '{name}', {fault}.\n{list_columns(columns)}", cause="settings"
            )
        chosen += found
    return chosen


def _measuring(columns: list[LogColumn], role: str) -> list[LogColumn]:
    """The columns whose unit fits the role, without set points and dead channels."""
    return [
        column
        for column in columns
        if column.unit
        and column.unit.dimension == DIMENSIONS[role]
        and not is_dead(column.values)
        and not SET_POINT.search(words(column.name))
    ]


def _doubted(columns: list[LogColumn], role: str) -> list[LogColumn]:
    found = []
    for column in columns:
        written = split_name(column.name)[1] if column.doubt and not column.unit else None
        if written and written.dimension == DIMENSIONS[role] and not is_dead(column.values):
            found.append(column)
    return found if _measuring(columns, role) else []


def _choose(roles: Roles, role: str, free: list[LogColumn]) -> None:
    # A column whose unit is in doubt must not lose to another for that reason.
    found = sorted([*_measuring(free, role), *_doubted(free, role)], key=lambda column: column.number)
    for idle in evidence.idle_among(found):
        roles.notes.append(f"The column '{idle.label}' holds only noise, and is not used.")
        found = [column for column in found if column is not idle]
    if role == "displacement":
        for pattern, wanted in ((ABSOLUTE, False), (MACHINE, False), (LOCAL, True)):
            preferred = [column for column in found if bool(pattern.search(words(column.name))) == wanted]
            found = preferred or found
    # Specimens side by side may well share their steps of travel.
    may_be_specimens = len(roles.undecided.get("force", [])) == len(found)
    if len(found) > 1 and not may_be_specimens and _repeat_one_signal(found, role):
        found = found[:1]
    are_twins = found and all(_ONE_SIDE.fullmatch(words(column.bare_name)) for column in found)
    if len(found) == 1 or are_twins:
        roles.columns[role] = found
    else:
        roles.undecided[role] = found


def _repeat_one_signal(found: list[LogColumn], role: str) -> bool:
    # Under a symmetric load two cells read alike, and each carries half.
    if role == "force" and len({column.bare_name for column in found}) > 1:
        sides = [SIDE.search(words(column.bare_name)) for column in found]
        if len({side[0] for side in sides if side}) == len(found):
            return False
    any_offset = role == "displacement"
    return all(evidence.are_one_signal(found[0], other, any_offset=any_offset) for other in found[1:])


def _find_gauges(roles: Roles, free: list[LogColumn], *, needs_slip: bool) -> None:
    are_in_settings = bool(roles.gauges)
    if "displacement" not in roles.columns:
        roles.columns = _named_after_roles(free, roles.file_columns) | roles.columns
    if not roles.gauges:
        _choose(roles, "displacement", free)
    if are_in_settings or not roles.gauges or not all(map(has_unit, roles.gauges)):
        return
    used = {gauge.number for gauge in roles.gauges}
    rivals = _measuring([column for column in free if column.number not in used], "displacement")
    gauges = {role: named for role, named in roles.columns.items() if role in GAUGE_ROLES}
    force = roles.loads[0] if roles.loads else None
    doubt = doubt_on_gauges(gauges, rivals, force)
    if needs_slip and force and all(evidence.is_mere_noise(gauge, force) for gauge in roles.gauges):
        doubt = doubt or (
            f"'{roles.gauges[0].label}' holds only noise. If no gauge worked, name it all the same to get the force."
        )
    if doubt:
        roles.doubts.append(doubt)
        roles.undecided["displacement"] = sorted([*roles.gauges, *rivals], key=lambda column: column.number)
        roles.columns = {role: named for role, named in roles.columns.items() if role not in GAUGE_ROLES}


def _named_after_roles(free: list[LogColumn], columns: list[LogColumn]) -> dict[str, list[LogColumn]]:
    # Where the force is "Axial Force" too, the word names the machine's axis and not a gauge's role.
    axes = {word for column in _measuring(columns, "force") for word in words(column.name).split()}
    found: dict[str, list[LogColumn]] = {}
    for column in free:
        name = words(column.bare_name)
        roles = [role for role in GAUGE_ROLES[1:] if role in name.split()]
        is_length = column.unit is None or column.unit.dimension == "length"
        if roles and is_length and not (SET_POINT.search(name) or MACHINE.search(name)):
            if column.unit is None and re.search("force|load|kraft|strain|stress|count", name):
                continue
            found.setdefault(roles[-1], []).append(column)
    return {} if len(found) == 1 and found.keys() <= axes else found


def _check_rotation(roles: Roles) -> None:
    if "rotation" in roles.columns and not {"axial", "lateral"} <= roles.columns.keys():
        raise LogError(
            "It has rotation gauges, but the correction also needs axial and lateral ones. "
            f"Name them under [channels].\n{list_columns(roles.file_columns)}",
            cause="role",
        )


def _check_load_cells(roles: Roles, channels: Channels) -> None:
    """Cells of opposite signs would cancel. A factor in the settings says that the signs are meant."""
    first, *others = roles.loads
    if scale_factors(roles.file_columns, channels).keys() & {cell.number for cell in roles.loads}:
        return
    for other in others:
        if evidence.are_opposed(first, other):
            key = toml_value(str(key_for(other, roles.file_columns)))
            raise LogError(
                f"The load cells '{first.label}' and '{other.label}' have opposite signs, and would cancel. Add "
                f"scale = {{ {key} = -1 }} under [channels], or write 1 there if the difference is meant.",
                cause="settings",
            )


def _spare_pairs(roles: Roles) -> list[LogColumn]:
    """The rest of a rig of four or six gauges, as when settings for another series apply to it."""
    used = {gauge.number for gauge in roles.gauges}
    spare = _measuring([each for each in roles.file_columns if each.number not in used], "displacement")
    if len(spare) < 2:
        return []
    stems = {stem_of(gauge.bare_name) for gauge in roles.gauges}
    spare = [column for column in spare if stem_of(column.bare_name) in stems]
    is_rig = len(spare) > 1 and len(spare) + len(used) in (4, 6)
    return spare if is_rig and evidence.find_twins(spare) else []


def _is_machine_travel(roles: Roles) -> bool:
    gauges = [] if "angle" in roles.columns else roles.gauges
    machines = [
        column
        for column in roles.file_columns
        if column.unit and column.unit.dimension == "length" and MACHINE.search(words(column.name))
    ]
    if any(gauge is machine for gauge in gauges for machine in machines):
        return True
    if len(gauges) != 1 or LOCAL.search(words(gauges[0].name)):
        return False
    return any(evidence.are_one_signal(gauges[0], machine, any_offset=True) for machine in machines)
