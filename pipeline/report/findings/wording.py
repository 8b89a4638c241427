"""Phrases that several findings share."""

from collections.abc import Sequence

from pipeline.report.text import listed, literal

FEW_TESTS = 10
"""Fewer neither rank models nor fix an exponent."""
_MAX_NAMES = 6
_AS_A_FACTOR_FROM = 2
"""Beyond this, a difference in per cent is hard to picture."""


def series_named(names: Sequence[str]) -> str:
    quoted = [f"“{literal(name)}”" for name in names]
    if len(quoted) > _MAX_NAMES:
        quoted[_MAX_NAMES - 1 :] = [f"{len(quoted) - _MAX_NAMES + 1} more"]
    return f"series {listed(quoted)}"


def relative_to(ratio: float, other: str) -> str:
    """Such as `20 % above it`, to follow a verb."""
    if ratio >= _AS_A_FACTOR_FROM:
        return f"at {ratio:.1f} times {other}"
    difference = round(100 * (ratio - 1))
    if not difference:
        return f"within 1 % of {other}"
    return f"{abs(difference)} % {'above' if difference > 0 else 'below'} {other}"


def agreeing(count: int, singular: str, plural: str) -> str:
    return singular if count == 1 else plural


def in_a_sentence(label: str) -> str:
    """A word loses its capital, and a symbol keeps it."""
    is_a_word = label[1:2].islower()
    return label[0].lower() + label[1:] if is_a_word else label


def sentence(text: str) -> str:
    return text[0].upper() + text[1:]
