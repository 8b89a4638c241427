"""Telling a spreadsheet's means and deviations from its tests."""

import math
import re
import unicodedata
from collections.abc import Collection
from statistics import fmean

from pipeline.campaign.ids import plain

_STATISTIC = re.compile(
    r"\b((grand |sub)?total|(zwischen|gesamt)?summe|gesamt|mean|average|(\w+)?mittel(wert\w*)?|durchschnitt\w*|"
    r"moyenne|median\w*|minimum|maximum|(kleinst|grösst|mindest|höchst)wert|st(d|andard)?\.? ?(dev|abw)\w*|"
    r"stabw\w*|streuung|varian[cz]e?|variation\w*|var\.? ?koeff\w*|[ée]cart.type|quantil\w*|fra[ck]til\w*|"
    r"per[cz]entil\w*|char(\.|a[ck]teristi\w+)|anzahl|spannweite|m[ée]diane|caract[ée]ristique|nombre|"
    r"st(d|andard)\.? ?(error|fehler)|(exclusion|tolerance) limit)(?![^\W_])|"
    r"平均|標準偏差|変動係数|ばらつき|下限値|最[大小]値?$|中央値|合計|标准差|变异系数|средн"
)
# These may as well begin a specimen's name, as in SD-1 or MW 2, so they count only alone or with a series.
_SHORT = re.compile(
    r"(sum|avg|ave|moy|vark|mw|media|min|max|std|s\.? ?d|cov|c\.? ?o?\.? ?v|vk|var|count|range|char|x\u0304|x\u0305|"
    r"x.?(quer|bar|k|m)|[øσμ⌀∅∑]|(5|95) ?%(.?(wert|value))?|[qx] ?0[.,]05|[fr] k)\.?"
)
_LETTERS = {"n", "s", "v", "m", "x"}
_LEAST_TESTS = 3
_ROUNDING = 5e-4
"""A mean is shown with four digits or more."""


def names_a_summary(name: str, series: Collection[str]) -> bool:
    """`series` are the table's series, as `plain` gives them."""
    text = unicodedata.normalize("NFKC", name).casefold().replace("_", " ").strip()
    if re.search(r"[-./ ]\d+$", text) and not _ends_in_series(text, series):
        # Numbered like a test, as in Mittel-3.
        return bool(re.search(r"(quantil|fra[ck]til|per[cz]entil|mittelwert|abw)", text))
    if _STATISTIC.search(text):
        return True
    text = re.sub(r"\s*([\[(]%[\])]|in %|[:=])\s*$", "", text)
    parts = [part for part in re.split(r"[\s()]+", text) if part]
    without_series = [part for part in parts if plain(part) not in series and part not in ("serie", "series")]
    return any(_SHORT.fullmatch(" ".join(each)) for each in (parts, without_series))


def _ends_in_series(text: str, series: Collection[str]) -> bool:
    return any(plain(text).endswith(f" {name}") for name in series)


def find_summaries(names: list[str], series: Collection[str], results: list[list[float | None]]) -> set[int]:
    """Their places among a sheet's IDs. `results` are its columns of results, with a value for each ID."""
    found = {at for at, name in enumerate(names) if names_a_summary(name, series)}
    tests = [name for at, name in enumerate(names) if at not in found and _letter(name) not in _LETTERS]
    are_numbered = sum(map(_has_number, tests)) > len(tests) / 2
    if are_numbered:
        found |= _by_place_and_value(names, found, results)
    # A lone `n` or `s` is a summary if it stands next to another.
    for at in [*range(len(names)), *reversed(range(len(names)))]:
        is_beside = found & {at - 1, at + 1} or at == len(names) - 1
        if is_beside and _letter(names[at]) in _LETTERS and (are_numbered or found & {at - 1}):
            found.add(at)
    return found


def _by_place_and_value(names: list[str], named: set[int], results: list[list[float | None]]) -> set[int]:
    """In any language: a row without a number that follows a summary, or holds the mean of the tests above."""
    found = set(named)
    tests: list[int] = []
    for at, name in enumerate(names):
        if at in found:
            continue
        follows_summary = at - 1 in found
        if not _has_number(name) and (
            follows_summary or any(_is_mean(column, at, tests) for column in results)
        ):
            found.add(at)
        elif follows_summary:
            tests = [at]
        else:
            tests.append(at)
    return found


def _is_mean(column: list[float | None], at: int, tests: list[int]) -> bool:
    value = column[at]
    above = [each for each in (column[test] for test in tests) if each is not None]
    if value is None or len(set(above)) < _LEAST_TESTS:
        return False
    return math.isclose(value, fmean(above), rel_tol=_ROUNDING)


def _has_number(name: str) -> bool:
    """The 5 of `5 %` is none."""
    return bool(re.search(r"\d", re.sub(r"\d+ ?[%％]", "", name)))


def _letter(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()
