"""A table's type size and its columns' widths, judged from its text. Typst would measure every cell twice."""

from collections.abc import Sequence
from dataclasses import dataclass

PAGE_WIDTH_PT = 493
_SIZES_PT = (8.5, 8, 7.5, 7, 6.5, 6, 5.5)
_PADDING_PT, _WORDS_PADDING_PT = 6, 10
_LETTER_EM, _BOLD_LETTER_EM = 0.475, 0.53
"""The average width of a letter or a digit."""
_NAME_LETTERS = 38
"""A text up to this length in the first two columns is a name, which should keep to one line."""
_LEAST_PROSE_LETTERS, _PROSE_LINES = 17, 4
_MOST_ADDED_PT = 55
"""A small table is not spread over the whole page."""


@dataclass(frozen=True)
class ColumnText:
    heading: str
    letters: float
    """Of its longest cell."""
    wraps: bool


def fitted(columns: Sequence[ColumnText]) -> tuple[float, list[float]]:
    """The largest size at which the table fits, and the widths in points."""
    for size_pt in _SIZES_PT:
        least = [
            _width_pt(column, _least_letters(column, index), size_pt) for index, column in enumerate(columns)
        ]
        if sum(least) <= PAGE_WIDTH_PT:
            break
    wanted = [_width_pt(column, column.letters, size_pt) for column in columns]
    spare_pt, lacking_pt = PAGE_WIDTH_PT - sum(least), sum(wanted) - sum(least)
    share = min(1, max(0, spare_pt) / lacking_pt) if lacking_pt else 0
    widths = [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
    # Each column gets the same part of what is left, which keeps the gaps even.
    added_pt = min(_MOST_ADDED_PT, (PAGE_WIDTH_PT - sum(widths)) / len(widths))
    if added_pt < 0:
        return size_pt, [round(width * PAGE_WIDTH_PT / sum(widths), 2) for width in widths]
    return size_pt, [round(width + added_pt, 2) for width in widths]


def _least_letters(column: ColumnText, index: int) -> float:
    if not column.wraps:
        return column.letters
    prose = min(_NAME_LETTERS, max(_LEAST_PROSE_LETTERS, column.letters / _PROSE_LINES))
    return min(column.letters, _NAME_LETTERS if index <= 1 else prose)


def _width_pt(column: ColumnText, letters: float, size_pt: float) -> float:
    longest_word = max(map(len, column.heading.split(" ")))
    padding_pt = _WORDS_PADDING_PT if column.wraps else _PADDING_PT
    return padding_pt + size_pt * max(_LETTER_EM * letters + 0.3, _BOLD_LETTER_EM * longest_word)
