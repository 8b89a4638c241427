"""Numbers as any locale writes them."""

import re
from collections.abc import Iterable

_EXPONENT = r"(?:[eEdD][-+]?[0-9]+)?"
_SPACERS = " '’\u00a0\u202f"


def _pattern(mark: str, other: str) -> str:
    spacer = f"[{other}{_SPACERS}]"
    grouped = rf"[1-9][0-9]{{0,2}}(?:{spacer}[0-9]{{2}})*(?:{spacer}[0-9]{{3}})+"
    digits = rf"(?:(?:{grouped}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
    # Loggers pad between the sign and the digits, and some write the minus last.
    return rf"(?:[-+−–] *)?{digits}{_EXPONENT}|[0-9]+[{mark}][0-9]+-"


# These patterns serve both Python's and Arrow's regular expressions.
NUMBER_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
CLOCK_PATTERN = (
    r"(?:[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}[ T-]+)?"
    r"(?P<h>[0-9]{1,3}):(?P<m>[0-9]{2})(?::(?P<s>[0-9]{2}))?(?P<f>[.,:][0-9]+)?"
    r" ?(?P<half>[AaPp][Mm])?(?:Z|[-+][0-9]{2}:?[0-9]{2})?"
)
GROUP_MARKS = {".": f"[,{_SPACERS}]", ",": f"[.{_SPACERS}]"}

_NUMBER = {mark: re.compile(pattern) for mark, pattern in NUMBER_PATTERNS.items()}
_CLEAR_DECIMAL = re.compile(r"-?[0-9]+([.,])(?:[0-9]{4,}|[0-9]{1,2})")
"""A mark that groups thousands has three digits after it."""
_CLOCK = re.compile(CLOCK_PATTERN)
_MISSING = re.compile(r"(?i)|[-–—*?#.]+|[-+]?(nan|inf|infinity)|n/?a|n\.a\.|null|none|#n/?[av]")


def is_number(cell: str) -> bool:
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_ambiguous(cell: str) -> bool:
    """Whether the cell's value depends on the decimal mark, as that of 1.234 does."""
    return not cell.isdigit() and len({parse_number(cell, mark) for mark in ".,"} - {None}) == 2


def decimal_votes(cells: Iterable[str]) -> dict[str, int]:
    """For each decimal mark, how many cells are numbers with that mark only."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        # Nearly every cell is of this form, which is far quicker to tell.
        if clear := _CLEAR_DECIMAL.fullmatch(cell):
            votes[clear[1]] += 1
            continue
        point, comma = _NUMBER["."].fullmatch(cell), _NUMBER[","].fullmatch(cell)
        if bool(point) != bool(comma):
            votes["." if point else ","] += 1
    return votes


def parse_number(cell: str, decimal: str) -> float | None:
    if not _NUMBER[decimal].fullmatch(cell):
        return None
    plain = re.sub(GROUP_MARKS[decimal], "", cell).replace(",", ".").replace("−", "-").replace("–", "-")
    if plain.endswith("-"):
        plain = f"-{plain[:-1]}"
    return float(plain.lower().replace("d", "e"))
