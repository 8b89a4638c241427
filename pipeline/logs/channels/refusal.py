"""The message for a log whose columns are in doubt: the cause, its columns, and a block to paste.

The block holds what there is evidence for, and a ? for the rest. No log is evaluated while a ? is left.
"""

from pipeline.errors import LogError
from pipeline.logs.channels.lookup import key_for, list_columns, toml_value
from pipeline.logs.channels.question import Question
from pipeline.logs.channels.roles import has_unit
from pipeline.logs.table.stated_units import HOLDS_A_FACTOR
from pipeline.logs.table.text_table import LogColumn
from pipeline.settings import Channels

_OPEN = '"?"'
_MAX_OFFERED = 8
_EXAMPLE_UNITS = {"moment": "Nm or Nmm", "angle": "deg or rad"} | dict.fromkeys(
    ("force", "force_sum"), "N, kN, kgf or lbf"
)
_RIG_ROLES = {
    "axial": "the pair along the screw, over it",
    "lateral": "the pair across the screw",
    "rotation": "the pair along the screw, beside it",
}


def refusal(question: Question, channels: Channels) -> LogError:
    block = "\n".join(["[channels]", *_role_lines(question), *_unit_lines(question, channels)])
    for name in ("time", "decimal"):
        if (value := getattr(channels, name)) is not None:
            block += f"\n{name} = {toml_value(value)}"
    place = "in place of the [channels] that it has, " if channels != Channels() else ""
    todo = "replace each ?" if _OPEN in block else "check the columns"
    return LogError(
        f"{' '.join([*question.reasons, *_unit_reasons(question)])}\n{list_columns(question.columns)}\n"
        f"Paste this into the campaign's campaign.toml, {place}{todo} and run again:\n\n{block}",
        cause=question.cause,
    )


def _unit_reasons(question: Question) -> list[str]:
    unusable = [column for _, column in question.without_unit]
    reasons = []
    if unstated := [column.label for column in unusable if not column.unit and not column.doubt]:
        reasons.append(f"It states no unit for {', '.join(unstated)}.")
    for column in unusable:
        why = f": {column.doubt}" if column.doubt else ""
        if column.unit:
            reasons.append(f"'{column.label}' is in {column.unit.symbol}, and needs a calibration{why}.")
        elif column.doubt:
            reasons.append(f"The unit of '{column.label}' is in doubt{why}.")
    return reasons


def _keys(columns: list[LogColumn], question: Question) -> str:
    keys = [key_for(column, question.columns) for column in columns]
    return toml_value(keys[0] if len(keys) == 1 else keys)


def _role_lines(question: Question) -> list[str]:
    lines = [f"{role} = {_keys(named, question)}" for role, named in question.proposed.items()]
    for role, candidates in question.asked.items():
        offered = ", ".join(_keys([column], question) for column in candidates[:_MAX_OFFERED])
        line = f"{role} = {_OPEN}  # " + (f"one of {offered}" if offered else "a column's name or number")
        if role == "displacement":
            lines += _gauge_lines(question, line)
            continue
        lines.append(line)
        if role == "force" and len(candidates) > 1:
            lines.append(f"# Or, if these cells share the load: force_sum = {_keys(candidates, question)}")
    return lines


def _gauge_lines(question: Question, single: str) -> list[str]:
    lines = []
    if question.twins:
        pairs = ", ".join(_keys(pair, question) for pair in question.twins)
        lines.append(f"# Twins that move together, to be given as a list: {pairs}")
    count = len(question.gauges)
    if question.looks_like_the_rig:
        roles = list(_RIG_ROLES)[: count // 2]
        lines += [f"{role} = {_OPEN}  # {_RIG_ROLES[role]}" for role in roles]
        return [
            *lines,
            "# Or, if all gauges lie along the load, one line in place of these: displacement = [...]",
        ]
    lines.append(single)
    if count > 2:
        lines.append("# Or, for gauges along and across a screw, in its place: axial, lateral and rotation")
    return lines


def _unit_lines(question: Question, channels: Channels) -> list[str]:
    """With the entries that the settings have, so that the block can take their place."""
    units = {key: toml_value(unit) for key, unit in channels.units.items()}
    scale = {key: f"{factor:.12g}" for key, factor in channels.scale.items()}
    needed = [(role, str(key_for(each, question.columns)), [each]) for role, each in question.without_unit]
    for role, candidates in question.asked.items():
        if not candidates or not all(map(has_unit, candidates)):
            needed += _units_of_open_role(role, candidates, question)
    hints = {}
    for role, key, columns in needed:
        if key not in units and not any(column.bare_name in units for column in columns):
            units[key] = _OPEN
        hints[role] = f"{role}: {_EXAMPLE_UNITS.get(role, 'mm, m or in')}"
        has_factor = key in scale or any(column.bare_name in scale for column in columns)
        if not has_factor and any(column.unit or column.doubt == HOLDS_A_FACTOR for column in columns):
            scale[key] = _OPEN
    lines = []
    if units:
        lines.append(
            f"units = {_inline_table(units)}" + (f"  # {'; '.join(hints.values())}" if hints else "")
        )
    if scale:
        remark = "  # so many of those units for a reading of 1" if _OPEN in scale.values() else ""
        lines.append(f"scale = {_inline_table(scale)}{remark}")
    return lines


def _units_of_open_role(
    role: str, candidates: list[LogColumn], question: Question
) -> list[tuple[str, str, list[LogColumn]]]:
    if role == "displacement" and question.looks_like_the_rig:
        return [(role, str(key_for(each, question.columns)), [each]) for each in question.gauges]
    unusable = [column for column in question.columns if not has_unit(column)]
    are_all_signals = unusable and all(column.unit for column in unusable)
    # While the column is not known, the role stands for it.
    return [(role, role, candidates or (unusable if are_all_signals else []))]


def _inline_table(entries: dict[str, str]) -> str:
    return "{ " + ", ".join(f"{toml_value(key)} = {value}" for key, value in entries.items()) + " }"
