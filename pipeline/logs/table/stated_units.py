"""Which of the units in a header can be trusted. `KMD 50 kN` names a sensor, and says nothing of its column."""

import re

from pipeline.logs.table.numbers import is_missing
from pipeline.logs.table.units import SIGNALS, Unit, parse_unit, split_name
from pipeline.logs.words import roles_named

_NUMBER_BEFORE_UNIT = re.compile(
    r"(.*?)[\s_]+(±|\+/?-|0\s*(?:-|\.{2,3}))?\s*(\d+(?:[.,]\d+)?)[\s_]+[^\s\d\[\](){}/,]+"
)
_CHANNEL_WORD = re.compile(r"(?i)\b(ch|channel|kanal|canal|no|nr)\.?$")
_COMMON_RANGES = {2, 5}
"""Below 10, only these are both a sensor's usual range and a channel's number."""
_FACTOR = re.compile(
    r"(?i)(?<![^\W_])[x×*]\s*(10+|0[.,]0*1)(?![\dx])|(?<![\w.,/])(10+|0[.,]0*1)\s*[x×*](?!\w)|×\s*10|"
    r"10\s*(\^|\*\*)\s*[-+]?\d|10[⁻²³⁶]|\b10-[1-6]$|\b1e[-+]?\d|/\s*10+\b|hundertstel|tausendstel|hundredth|thousand|"
    r"zehntel|(dix|cent|mill)i[eè]me"
)
_POWER_OF_TEN = re.compile(r"0[.,]0*1 ?[^\W\d]+|10+ ?N")
_RANGE = re.compile(r"(?:±|\+/?-)? ?\d+(?:[.,]\d+)? ?(\D+)")
_IN_BRACKETS = re.compile(r"[\[(]([^\])]*)[\])]")
HOLDS_A_FACTOR = "its header holds a factor, which may multiply or divide"
GIVES_A_RANGE = "its name gives the sensor's range, which is no unit"


def stated_units(names: tuple[str, ...], unit_cells: tuple[str, ...]) -> list[tuple[Unit | None, str]]:
    """For each column its unit, or None and why the one in its header is in doubt."""
    stated = [_stated_unit(name, cell, names) for name, cell in zip(names, unit_cells, strict=True)]
    if _are_shifted(names, [unit for unit, _ in stated]):
        return [(None, "the units in its header do not fit the names")] * len(names)
    return stated


def signal_units(names: tuple[str, ...], unit_cells: tuple[str, ...]) -> list[tuple[Unit | None, str]]:
    """For a header without a unit that converts: only the units that say a column needs a calibration."""
    return [
        (unit if unit and unit.symbol in SIGNALS else None, doubt)
        for unit, doubt in stated_units(names, unit_cells)
    ]


def _are_shifted(names: tuple[str, ...], units: list[Unit | None]) -> bool:
    """Whether the force's unit stands with a time or a displacement, and not with the force."""
    forces = [name for name, unit in zip(names, units, strict=True) if unit and unit.dimension == "force"]
    misnamed = [name for name in forces if roles_named(name) in (["time"], ["displacement"])]
    return bool(forces) and misnamed == forces and any(roles_named(name) == ["force"] for name in names)


def _stated_unit(name: str, cell: str, names: tuple[str, ...]) -> tuple[Unit | None, str]:
    bare, inline = split_name(name)
    below = parse_unit(cell)
    if inline and _ends_in_range(name, names):
        return below, GIVES_A_RANGE
    unit = below or (inline if is_missing(cell) else None)
    if not unit and any(map(_is_scaled_unit, [cell, *_IN_BRACKETS.findall(name)])):
        return None, HOLDS_A_FACTOR
    if not unit and any(map(_is_range, _IN_BRACKETS.findall(name))):
        return None, GIVES_A_RANGE
    if not unit or unit.dimension == "other":
        return unit, ""
    bracketed = name.endswith(("]", ")"))
    if below and inline and bracketed and inline.dimension == below.dimension and inline != below:
        return None, f"its header states both {inline.symbol} and {below.symbol}"
    if _FACTOR.search(bare):
        return None, HOLDS_A_FACTOR
    return unit, ""


def _is_scaled_unit(text: str) -> bool:
    """As `0.01 mm` or `kN/10`. Asked only for its unit, a user would answer mm or kN."""
    text = text.strip("[]() ")
    return bool(_FACTOR.search(text) or _POWER_OF_TEN.fullmatch(text))


def _is_range(text: str) -> bool:
    """As in `Load cell (50 kN)`."""
    match = _RANGE.fullmatch(text.strip())
    return bool(match and parse_unit(match[1]))


def _ends_in_range(name: str, names: tuple[str, ...]) -> bool:
    """Whether the number before the unit is a range, as in `WA 20 mm`, and no count, as in `WA 1 mm`."""
    if not (match := _NUMBER_BEFORE_UNIT.fullmatch(name)):
        return False
    stem, span, number = match.groups()
    if span or not number.isdigit():
        return True
    follows_another = any(re.search(rf"(?<![\d.,])0?{int(number) - 1}[\s_]", other) for other in names)
    if follows_another or number.startswith("0") or _CHANNEL_WORD.search(stem):
        return False
    return int(number) >= 10 or int(number) in _COMMON_RANGES
