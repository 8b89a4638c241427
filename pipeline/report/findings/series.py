"""What the series' statistics say, and where they are too few or too scattered to say anything."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.arrays import Row
from pipeline.report.findings.finding import Finding
from pipeline.report.findings.wording import agreeing, in_a_sentence, sentence, series_named
from pipeline.report.source import Kind, Source, stated
from pipeline.report.text import column_named, counted, listed, number, with_unit
from pipeline.results.parquet import records
from pipeline.stats import characteristic, outliers
from pipeline.stats.quantities import (
    PER_FASTENER,
    STRENGTH,
    STRENGTH_AT_REFERENCE,
    count_of,
    is_cyclic,
    is_stiffness,
    shares_of,
)
from pipeline.stats.series import is_eligible, is_lower_bound, is_used
from pipeline.stats.setups import Mixture, mixtures

_STIFFNESSES = ("k_ser_N_per_mm", "k_axial_N_per_mm", "k_lateral_N_per_mm")
_DUCTILITIES = {
    "ductility_eeep_positive": "EEEP ductility in the positive direction",
    "ductility_eeep_negative": "EEEP ductility in the negative direction",
}
_PER_FASTENER_OF = {whole: name for name, whole in PER_FASTENER.items()}
_SCATTERED_CAPACITY, _SCATTERED_STIFFNESS = 0.3, 0.5
"""Coefficients of variation, about twice those that timber joints usually have."""


@dataclass(frozen=True)
class _Family:
    """The declared series of one kind and protocol."""

    title: str
    kind: Kind
    tests: pd.DataFrame
    rows: list[Row]
    capacity: str
    mixed_series: set[str]

    def of(self, quantity: str) -> list[Row]:
        return [row for row in self.rows if row["quantity"] == quantity]

    def label(self, quantity: str) -> str:
        """As it stands in the middle of a sentence."""
        if quantity in _DUCTILITIES:
            return _DUCTILITIES[quantity]
        label = in_a_sentence(self.kind.label(quantity))
        if quantity in PER_FASTENER and (count_of(self.tests, "n_shear_planes") > 1).any():
            return f"{label} and shear plane"
        return label

    def comparable(self, quantity: str) -> str:
        """Joints with different numbers of fasteners compare only per fastener."""
        per_fastener = _PER_FASTENER_OF.get(quantity)
        if per_fastener and self.of(per_fastener) and np.ptp(shares_of(self.tests)) > 0:
            return per_fastener
        return quantity


def series_findings(source: Source) -> list[Finding]:
    mixed = mixtures(source.results.specimens)
    families, found = _families(source, {mixture.series for mixture in mixed}), []
    for family in families:
        if text := _summary(family):
            found.append(Finding("series", family.title, text))
    found += _loose_logs(source)
    limits = {
        "Too few tests": [text for family in families for text in _too_few(family)],
        "Too scattered": [text for family in families for text in _too_scattered(family)],
        "Mixed series": _mixed(source, mixed),
    }
    return found + [Finding("series", topic, " ".join(texts)) for topic, texts in limits.items() if texts]


def _families(source: Source, mixed_series: set[str]) -> list[_Family]:
    rows = records(source.results.series)
    # A series of mixed kinds goes with the kind of its first test.
    home = {test["series"]: test["kind"] or "" for test in reversed(source.specimens)}
    families = []
    for kind in source.kinds:
        at_home = kind.specimens[
            kind.specimens.series_declared & (kind.specimens.series.map(home) == kind.name)
        ]
        for cyclic, tests in at_home.groupby(is_cyclic(at_home)):
            names = set(tests.series)
            capacity = "f_max_N" if cyclic else _capacity(kind, tests)
            title = f"{kind.title}, cyclic" if cyclic else kind.title
            own_rows = [row for row in rows if row["series"] in names]
            families.append(_Family(title, kind, tests, own_rows, capacity, mixed_series))
    return families


def _capacity(kind: Kind, tests: pd.DataFrame) -> str:
    """Where tests were stopped beyond the slip limit, F_15 is known and F_max is not."""
    if kind.capacity != "f_max_N" and tests[kind.capacity].notna().any():
        return kind.capacity
    return max(("f_max_N", "f_15_N"), key=lambda force: is_eligible(tests, force).sum())


def _summary(family: _Family) -> str:
    capacity = family.comparable(family.capacity)
    sentences = [_means(family, capacity, with_details=True)]
    scatter = [row["cov"] for row in family.of(capacity) if row["cov"] is not None]
    if len(scatter) > 1:
        low, high = f"{100 * min(scatter):.0f}", f"{100 * max(scatter):.0f}"
        span = low if low == high else f"{low} to {high}"
        sentences.append(f"Within a series its coefficient of variation is {span} %.")
    sentences.append(_left_out(family, capacity))
    further = [
        _PER_FASTENER_OF.get(capacity, capacity),
        STRENGTH,
        STRENGTH_AT_REFERENCE,
        family.comparable("k_ser_N_per_mm"),
        *_DUCTILITIES,
    ]
    for quantity in further:
        if quantity != capacity:
            sentences.append(_means(family, quantity, with_details=False))
    corrected = int(family.tests.corrected.sum())
    if corrected:
        sentences.append(
            f"{corrected} of the {counted(len(family.tests), 'test')} {agreeing(corrected, 'was', 'were')} corrected."
        )
    return " ".join(filter(None, sentences))


def _means(family: _Family, quantity: str, *, with_details: bool) -> str:
    rows = sorted((row for row in family.of(quantity) if row["n"]), key=lambda row: row["mean"])
    if not rows:
        return ""
    start = f"The mean {family.label(quantity)}"
    if len(rows) > 1:
        # The least and the greatest would else be those of the smallest series.
        large = [row for row in rows if row["n"] >= characteristic.MIN_VALUES]
        which = f"{len(rows)} series"
        if 1 < len(large) < len(rows):
            rows, which = large, f"the {len(large)} series with three values or more"
        low, high = (_mean(family, row, with_details=with_details) for row in (rows[0], rows[-1]))
        if low == high:
            return f"{start} of {which} is {low} in each."
        return f"{start} of {which} runs from {low} to {high}."
    (row,) = rows
    # One series among several must not pass for all of them.
    with_details = with_details or family.tests.series.nunique() > 1
    if row["n"] == 1 and not row["lower_bound"]:
        return (
            f"The only value of {family.label(quantity)} is {_mean(family, row, with_details=with_details)}."
        )
    text = f"{start} is {_mean(family, row, with_details=with_details)}"
    if row["cov"] is not None:
        text += f", with a coefficient of variation of {100 * row['cov']:.0f} %"
    if _can_be_declared(family, row):
        values = counted(int(row["n_characteristic"] or row["n"]), "value")
        text += f" and a characteristic value of {with_unit(row['characteristic'], quantity)} from {values}"
    return f"{text}."


def _can_be_declared(family: _Family, row: Row) -> bool:
    """Whether its characteristic value describes one joint, and a strength's the timber."""
    if not row["characteristic"] or is_stiffness(row["quantity"]) or row["series"] in family.mixed_series:
        return False
    own = family.tests[family.tests.series == row["series"]]
    is_of_steel = own.screw_broke & is_eligible(own, row["quantity"])
    return not (row["quantity"] in (STRENGTH, STRENGTH_AT_REFERENCE) and is_of_steel.any())


def _mean(family: _Family, row: Row, *, with_details: bool) -> str:
    text = with_unit(row["mean"], row["quantity"])
    if row["lower_bound"]:
        text = f"at least {text}"
    if not with_details:
        return text
    details = [series_named([row["series"]])]
    for column, value in family.kind.geometry[row["series"]].items():
        if with_unit(value, column) not in row["series"]:
            details.append(stated(column, value))
    details.append(f"n = {row['n']}")
    own = family.tests[family.tests.series == row["series"]]
    in_the_mean = is_used(own, row["quantity"], with_lower_bounds=row["lower_bound"])
    if corrected := int(own.corrected[in_the_mean].sum()):
        details.append(f"{corrected} of them corrected")
    return f"{text} ({', '.join(details)})"


def _left_out(family: _Family, quantity: str) -> str:
    tests = family.tests
    includes_bounds = tests.series.isin([row["series"] for row in family.of(quantity) if row["lower_bound"]])
    with_bounds = is_eligible(tests, quantity, with_lower_bounds=True)
    is_bound = with_bounds & is_lower_bound(tests, quantity) & ~includes_bounds
    outlying = with_bounds & ~is_bound & ~is_used(tests, quantity, with_lower_bounds=True)
    excluded = tests[quantity].notna() & ~with_bounds
    causes = {
        f"for an outlying {family.label(quantity)} or density": outlying,
        "as only a lower bound": is_bound,
        "as excluded or flagged": excluded,
    }
    parts = [f"{mask.sum()} {cause}" for cause, mask in causes.items() if mask.any()]
    if not parts:
        return ""
    total = counted(int(tests[quantity].notna().sum()), "value")
    text = f"Of {total}, the statistics leave out {listed(parts)}."
    if is_bound.any():
        text += " If the stopped tests were the stronger ones, the means are too low."
    return text


def _loose_logs(source: Source) -> list[Finding]:
    specimens = source.results.specimens
    loose = specimens[~specimens.series_declared]
    forces = loose.f_max_N[is_eligible(loose, "f_max_N")]
    if loose.empty:
        return []
    text = f"{counted(len(loose), 'test')} {agreeing(len(loose), 'has', 'have')} no series"
    if len(forces):
        high = with_unit(forces.max(), "f_max_N")
        span = f"from {number(forces.min())} to {high}" if forces.nunique() > 1 else f"= {high}"
        text += f", with F_{{max}} {span}"
    if len(loose) > 1:
        text += ". They need not belong together, so name their series before you conclude from their mean"
    return [Finding("series", "No series", f"{text}.")]


def _too_few(family: _Family) -> list[str]:
    counts = dict.fromkeys(family.tests.series, 0) | {
        row["series"]: row["n"] for row in family.of(family.capacity)
    }
    label = family.label(family.capacity)
    names_by_verdict: dict[str, list[str]] = {}
    for name, count in counts.items():
        if count == 0:
            verdict = f"no usable value of {label}, so there is no mean"
        elif count < characteristic.MIN_VALUES:
            verdict = f"fewer than three usable values of {label}, too few to conclude from"
        elif count < outliers.MIN_VALUES:
            verdict = f"only three or four usable values of {label}, so the scatter is poorly known"
        else:
            continue
        names_by_verdict.setdefault(verdict, []).append(name)
    return [
        sentence(f"{series_named(names)} {agreeing(len(names), 'has', 'have')} {verdict}.")
        for verdict, names in names_by_verdict.items()
    ]


def _too_scattered(family: _Family) -> list[str]:
    texts = []
    for quantity in (family.capacity, *_STIFFNESSES):
        limit = _SCATTERED_STIFFNESS if is_stiffness(quantity) else _SCATTERED_CAPACITY
        rows = [row for row in family.of(quantity) if (row["cov"] or 0) > limit]
        if not rows:
            continue
        worst = max(rows, key=lambda row: row["cov"])
        where = series_named([row["series"] for row in rows])
        text = (
            f"{family.label(quantity)} has a coefficient of variation above {100 * limit:.0f} % in {where}, "
            "too much to conclude from the mean: "
        )
        text += f"{series_named([worst['series']])} has" if len(rows) > 1 else "it has"
        values = f"a mean of {number(worst['mean'], quantity)} and a median of {with_unit(worst['median'], quantity)}"
        if abs(worst["mean"] / worst["median"] - 1) < limit / 2:
            values = f"values from {number(worst['min'], quantity)} to {with_unit(worst['max'], quantity)}"
        texts.append(sentence(f"{text} {values}."))
    return texts


def _mixed(source: Source, mixed: list[Mixture]) -> list[str]:
    specimens = source.results.specimens
    by_columns: dict[tuple[str, ...], list[str]] = {}
    declared = set(specimens.series[specimens.series_declared])
    for mixture in mixed:
        if mixture.series in declared:
            by_columns.setdefault(tuple(mixture.differences), []).append(mixture.series)
    texts = []
    for columns, names in by_columns.items():
        labels = [in_a_sentence(column_named(name).label) for name in columns]
        texts.append(f"The tests of {series_named(names)} differ in {listed(labels)}.")
    if texts:
        texts.append("The mean and the scatter of such a series describe a collection, and no single joint.")
    return texts
