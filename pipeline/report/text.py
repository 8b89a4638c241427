"""Numbers and labels as they are printed. In a label, `_{…}` is a subscript."""

import math
import re
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from pipeline.columns import Column, split_unit
from pipeline.results.schema import columns_of

MISSING = "–"
AT_LEAST = "≥\u00a0"
SUBSCRIPT = re.compile(r"_\{([^{}]*)\}")
_JOINER = "\u2060"
"""It has no width. After an underscore it keeps what follows from becoming a subscript."""
_SYMBOL = re.compile(r"\b([FKMRVfklsw]|ρ)_(max|est|ser|ax|lat|tens|ef|15|δ|[ieksuy])\b")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_NO_LINE_END = re.compile(r"(?<=\d) (?=%|mm\b|N\b|Nmm\b|F_|d\b)|(?<=\bEN) | (?== )|(?<= =) ")
_BEYOND_OUR_FONTS = re.compile("[^\x00-\u052f\u1d00-\u2bff]")
"""They have Latin, Greek and Cyrillic letters, and the symbols."""
_DECIMALS = {"kg/m³": 0, "%": 1, "s": 2, "°": 2, "mm": 3}
_DIMENSIONS = {
    "d_mm",
    "head_mm",
    "l_e_mm",
    "l_ef_mm",
    "width_mm",
    "thickness_mm",
    "gauge_spacing_mm",
    "plate_arm_mm",
}
_ANGLES = {"gamma_deg", "alpha_deg", "epsilon_deg"}
_SPECIMEN_COLUMNS = columns_of("fasteners") | columns_of("specimens")


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def number(value: float | None, column: str = "") -> str:
    """The value with the digits that suit its column: at least four, and never fewer than its whole part."""
    if value is None or not math.isfinite(value):
        return MISSING
    if column in _DIMENSIONS or column in _ANGLES or column.startswith("n_"):
        return f"{round(value, 2):g}"
    if abs(value) >= 1e9:
        return f"{value:.3e}"
    significant = min(6, max(0, 3 - math.floor(math.log10(abs(value))))) if value else 0
    return f"{value:z.{5 if column == 'r2' else _DECIMALS.get(split_unit(column)[1], significant)}f}"


def fixed(value: float | None, decimals: int) -> str:
    return MISSING if is_missing(value) else f"{value:z.{decimals}f}"


def percent(share: float | None) -> str:
    return MISSING if share is None or is_missing(share) else f"{100 * share:.1f}"


def with_unit(value: float | None, column: str) -> str:
    return number(value, column) + ("" if is_missing(value) else _after_a_number(split_unit(column)[1]))


def _after_a_number(unit: str) -> str:
    return unit if unit in ("", "°") else f" {unit}"


def column_named(name: str) -> Column:
    """A column of `specimens` or `fasteners`; one of the user's own goes by its name."""
    return _SPECIMEN_COLUMNS.get(name) or Column(name, split_unit(name)[0].replace("_", " "), "")


def heading(column: Column) -> str:
    return f"{column.label} [{column.unit}]" if column.unit else column.label


def plain_label(label: str) -> str:
    return SUBSCRIPT.sub(r"_\1", label).replace(_JOINER, "")


def literal(text: str) -> str:
    """A user's text for use inside a label, where nothing of it may become a subscript."""
    return text.replace("_", f"_{_JOINER}")


def label_runs(label: str) -> list[tuple[str, bool]]:
    """A label's pieces, each with whether it is a subscript. `F_{max}` and `F_max` are alike."""
    if "_" not in label:
        return [(label, False)]
    pieces = SUBSCRIPT.split(_SYMBOL.sub(r"\1_{\2}", label))
    return [(piece.replace(_JOINER, ""), index % 2 == 1) for index, piece in enumerate(pieces) if piece]


def unbroken(sentence: str) -> str:
    """So that no line ends inside `5 %`, `n = 7` or `EN 26891`."""
    return _NO_LINE_END.sub("\u00a0", sentence)


def printable(text: str) -> str:
    """Without the characters that XML forbids, and with it SVG and workbooks."""
    return _UNPRINTABLE.sub(" ", text)


def needs_system_fonts(text: str) -> bool:
    return bool(_BEYOND_OUR_FONTS.search(text))


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length // 2]}…{text[-(length - length // 2 - 1) :]}"


def group_label(group: str) -> str:
    """`l_e_mm=40, end grain` as `l_{e} = 40 mm, end grain`."""
    if not (found := re.fullmatch(r"(\w+)=(.*?)(, end grain)?", group, re.DOTALL)):
        return literal(group)
    column = column_named(found[1])
    return f"{column.label} = {literal(found[2])}{_after_a_number(column.unit)}{found[3] or ''}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 or noun.endswith("s") else f"{count} {noun}s"


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    *others, last = items
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def local_time(stamp: str) -> str:
    return datetime.fromisoformat(stamp).strftime("%Y-%m-%d %H:%M")


def state_warning(manifest: dict[str, Any]) -> str:
    """Why the results are not those of the files as they are now; empty if they are."""
    kept = f"The results are those of {local_time(manifest['evaluated_at'])}."
    if manifest["stale"]:
        return f"Stale: the campaign's files are gone or cannot be reached. {kept} loadslip run --prune removes them."
    if manifest["problem"]:
        problem = f"Not evaluated: {manifest['problem']}"
        return f"{problem} {kept}" if manifest["counts"]["specimens"] else problem
    return ""


def campaign_size(counts: dict[str, int]) -> str:
    size = f"{counted(counts['specimens'], 'specimen')} in {counted(counts['series'], 'series')}"
    if counts["fastener_tests"]:
        size += f", {counted(counts['fastener_tests'], 'fastener test')}"
    return size
