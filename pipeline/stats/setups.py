"""What makes tests alike: their fastener, their timber and their nominal geometry."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.arrays import Array, Indices
from pipeline.stats.quantities import count_of


@dataclass(frozen=True)
class _Tolerance:
    """The gap by which neighbouring values may differ, and still be one nominal value."""

    share: float
    least: float
    decimals: int
    """Of a nominal value that has to be inferred."""

    def at(self, value: float) -> float:
        return max(self.share * value, self.least)


# Tight enough to keep d = 8 from 8.2 mm, l_e = 225 from 230 mm, and 0° from 5°.
_LENGTH = _Tolerance(share=0.02, least=1.5, decimals=0)
_DIAMETER = _Tolerance(share=0.02, least=0.0, decimals=1)
_ANGLE = _Tolerance(share=0.0, least=1.5, decimals=0)
_MEASURES = {
    "d_mm": _DIAMETER,
    "l_e_mm": _LENGTH,
    "gamma_deg": _ANGLE,
    "epsilon_deg": _ANGLE,
    "alpha_deg": _ANGLE,
}
_IN_A_SERIES = 2
"""Tests that somebody put in one series get this many times the tolerance."""
_WHERE_MEASURED = 4
"""And this many where most have a value of their own, since a few measurements leave wide gaps."""
_GAPS_IN_A_SPREAD = 2.5
"""Small gaps must not chain up to any range."""


def setups(specimens: pd.DataFrame) -> pd.DataFrame:
    """For each specimen the columns that make its set-up, with nominal sizes and the models' defaults."""
    series = list(specimens.groupby("series").indices.values())
    nominal = {
        name: _nominal(specimens[name].to_numpy(dtype=float), series, tolerance)
        for name, tolerance in _MEASURES.items()
    }
    columns = {
        "kind": specimens.kind,
        "fastener": specimens.fastener,
        "wood_type": specimens.wood_type.fillna("softwood"),
        "product": specimens["product"].fillna("solid"),
        "n_fasteners": count_of(specimens, "n_fasteners"),
        "n_shear_planes": count_of(specimens, "n_shear_planes"),
    }
    return pd.DataFrame(columns | nominal, index=specimens.index)


def _nominal(values: Array, series: list[Indices], tolerance: _Tolerance) -> Array:
    """Gather each series' values first, and then the series, so that scatter cannot bridge two sizes."""
    in_series = values.copy()
    for members in series:
        known = members[np.isfinite(values[members])]
        distinct = len(np.unique(values[known]))
        if distinct > 1:
            widening = _WHERE_MEASURED if distinct > max(2, len(known) / 2) else _IN_A_SERIES
            for cluster in _clusters(values, known, tolerance, widening):
                in_series[cluster] = np.median(values[cluster])
    nominal = values.copy()
    for cluster in _clusters(in_series, np.flatnonzero(np.isfinite(values)), tolerance, 1):
        middle = np.median(values[cluster])
        is_stated = np.mean(values[cluster] == middle) > 0.5
        nominal[cluster] = middle if is_stated else round(middle, tolerance.decimals)
    return nominal


def _clusters(values: Array, members: Indices, tolerance: _Tolerance, widening: float) -> list[Indices]:
    """Part the members at their widest gap, until each part is one size."""
    found = []
    waiting = [members[np.argsort(values[members], kind="stable")]] if len(members) else []
    while waiting:
        part = waiting.pop()
        ordered = values[part]
        gaps = np.diff(ordered)
        allowed = widening * tolerance.at(ordered[0])
        if gaps.max(initial=0) <= allowed and gaps.sum() <= _GAPS_IN_A_SPREAD * allowed:
            found.append(part)
        else:
            waiting += np.split(part, [gaps.argmax() + 1])
    return found


@dataclass(frozen=True)
class Mixture:
    """A series whose tests are not alike."""

    series: str
    differences: dict[str, list[str | float]]
    """For each column in which they differ, its values."""
    parts: list[Indices]
    """The positions of the tests that are alike."""


def mixtures(specimens: pd.DataFrame) -> list[Mixture]:
    """An excluded test makes no mixture, and neither does a value that is not given."""
    setup = setups(specimens).reset_index(drop=True)
    names = specimens.series.to_numpy()
    counted = ~specimens.excluded.to_numpy(dtype=bool)
    differs = setup[counted].groupby(names[counted], sort=False).nunique() > 1
    found = []
    for name, row in differs[differs.any(axis=1)].iterrows():
        columns = list(row.index[row])
        own = setup[names == name]
        differences = {
            column: sorted(own[column][counted[own.index]].dropna().unique()) for column in columns
        }
        parts = [part.index.to_numpy() for _, part in own.groupby(columns, dropna=False)]
        found.append(Mixture(str(name), differences, parts))
    return found
