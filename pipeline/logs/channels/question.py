"""What is known about a log whose columns are in doubt, and what only its user can say."""

from dataclasses import dataclass

from pipeline.errors import Cause
from pipeline.logs.channels import evidence
from pipeline.logs.channels.lookup import DIMENSIONS
from pipeline.logs.channels.roles import Roles, has_unit
from pipeline.logs.channels.signals import is_dead, is_rough, rises_evenly
from pipeline.logs.table.text_table import LogColumn
from pipeline.logs.words import ACROSS, MACHINE, SET_POINT, roles_named, stem_of, words

_MAX_GAUGES = 24
"""Beyond so many, pairs that move together are mere chance."""


@dataclass(frozen=True)
class Question:
    columns: list[LogColumn]
    proposed: dict[str, list[LogColumn]]
    """The roles that the settings give, or that there is evidence for."""
    asked: dict[str, list[LogColumn]]
    """The other roles that are needed, with the columns that could play them."""
    gauges: list[LogColumn]
    """The columns that may be gauges on the specimen, where those are asked for."""
    twins: list[list[LogColumn]]
    reasons: list[str]

    @property
    def without_unit(self) -> list[tuple[str, LogColumn]]:
        return [(role, each) for role, named in self.proposed.items() for each in named if not has_unit(each)]

    @property
    def looks_like_the_rig(self) -> bool:
        """Whether it has two or three pairs of gauges of one name."""
        return len(self.gauges) in (4, 6) and bool(self.twins) and len(set(map(_stem, self.gauges))) == 1

    @property
    def cause(self) -> Cause:
        if self.asked or not self.without_unit:
            return "role"
        return "calibration" if any(column.unit for _, column in self.without_unit) else "unit"


def question_of(roles: Roles) -> Question:
    proposed, reasons = dict(roles.columns), list(roles.doubts)
    asked: dict[str, list[LogColumn]] = {}
    used = {column.number for named in proposed.values() for column in named}
    free = [column for column in roles.file_columns if column.number not in used]
    gauges, twins = [], []
    for role, fitting in roles.undecided.items():
        candidates = fitting or _by_name(role, free)
        if role == "displacement":
            gauges = _possible_gauges(free, candidates)
            twins = evidence.find_twins([each for each in gauges[:_MAX_GAUGES] if not is_dead(each.values)])
        is_doubted = role == "displacement" and (roles.doubts or _may_be_specimens(roles, asked))
        found = [] if is_doubted else _evident(role, candidates, gauges, twins)
        if found:
            proposed[role] = found
        else:
            asked[role] = candidates
        if len(candidates) > 1:
            reasons.append(f"{len(candidates)} columns could be the {role}.")
        elif not found and not is_doubted:
            reasons.append(f"No column with a signal and a known unit can be the {role}.")
    if _may_be_specimens(roles, asked):
        reasons.append(
            "If these are specimens side by side, name their columns alike, under a title for each."
        )
    return Question(roles.file_columns, proposed, asked, gauges, twins, reasons)


def _may_be_specimens(roles: Roles, asked: dict[str, list[LogColumn]]) -> bool:
    """Whether there are several forces, and a displacement for each."""
    return len(asked.get("force", [])) == len(roles.undecided.get("displacement", [])) > 1


def _by_name(role: str, free: list[LogColumn]) -> list[LogColumn]:
    """The columns without a usable unit that are named like the role."""
    found = []
    for column in free:
        name = words(column.name)
        if has_unit(column) or is_dead(column.values) or SET_POINT.search(name):
            continue
        named = roles_named(column.name)
        weighs = role == "force" and not named and column.unit and column.unit.symbol == "kg"
        if named == [role] or weighs:
            found.append(column)
    return found


def _possible_gauges(free: list[LogColumn], candidates: list[LogColumn]) -> list[LogColumn]:
    """The candidates and their namesakes: a gauge that idles in this test may work in the next."""
    stems = {_stem(column) for column in candidates}
    return [
        column
        for column in free
        if _stem(column) in stems
        and not MACHINE.search(words(column.name))
        and (not has_unit(column) or (column.unit and column.unit.dimension == DIMENSIONS["displacement"]))
    ]


def _stem(column: LogColumn) -> str:
    return stem_of(column.bare_name)


def _evident(
    role: str, candidates: list[LogColumn], gauges: list[LogColumn], twins: list[list[LogColumn]]
) -> list[LogColumn]:
    if len(candidates) == 1:
        (only,) = candidates
        if role == "displacement":
            return [] if is_rough(only.values) or ACROSS.search(words(only.name)) else candidates
        return [] if is_rough(only.values) or rises_evenly(only.values) else candidates
    if role == "displacement":
        is_one_pair = len(candidates) == len(gauges) == 2 and twins and _stem(gauges[0]) == _stem(gauges[1])
        return twins[0] if is_one_pair else []
    total = evidence.total_among(candidates) if role == "force" else None
    return [total] if total else []
