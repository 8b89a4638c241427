"""Which model is closest to the tests in its range, and how many lie below a characteristic one."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from pipeline.models.model import Model
from pipeline.stats.model_fit import annex_d, rms_log

WITHDRAWAL, COMBINED, SHEAR, UNKNOWN = "withdrawal", "combined", "shear", "unknown"
_LOADS = (WITHDRAWAL, SHEAR, COMBINED, UNKNOWN)
_MIN_SHARED_TESTS = 3


@dataclass(frozen=True)
class ModelRank:
    """A field is named as its column of `model_ranking`."""

    subject: str
    load: str | None
    model: str
    level: str
    n: int
    n_outside: int
    rank: int | None = None
    rms_log: float | None = None
    ratio: float | None = None
    b: float | None = None
    v_delta: float | None = None
    n_below: int | None = None


@dataclass(frozen=True)
class Entry:
    """A model in a contest."""

    model: Model
    result: ModelRank
    tests: pd.DataFrame
    """Its rows of `predictions`, with `counts` for those that it is judged by where they are in range."""

    @property
    def judged(self) -> pd.DataFrame:
        return self.tests[self.tests.counts & self.tests.in_range]


@dataclass(frozen=True)
class Contest:
    """The models of one subject under one load: those of the mean by rank, and then the others."""

    subject: str
    load: str | None
    entries: list[Entry]


def contests(predictions: pd.DataFrame, specimens: pd.DataFrame, models: Iterable[Model]) -> list[Contest]:
    gamma_deg = specimens.set_index("specimen_id").gamma_deg
    by_model = dict(iter(predictions.dropna(subset=["observed"]).groupby("model")))
    entries: dict[str, dict[str | None, list[Entry]]] = {}
    for model in models:
        if model.name not in by_model:
            continue
        for load, tests in _by_load(model, by_model[model.name], gamma_deg).items():
            entry = _entry(model, load, tests)
            if entry.tests.counts.any():
                entries.setdefault(model.subject, {}).setdefault(load, []).append(entry)
    return [
        Contest(subject, load, _ranked(by_load[load]))
        for subject, by_load in entries.items()
        for load in (None, *_LOADS)
        if load in by_load
    ]


def model_ranking(
    predictions: pd.DataFrame, specimens: pd.DataFrame, models: Iterable[Model]
) -> list[ModelRank]:
    return [entry.result for contest in contests(predictions, specimens, models) for entry in contest.entries]


def _by_load(model: Model, tests: pd.DataFrame, gamma_deg: pd.Series) -> dict[str | None, pd.DataFrame]:
    if not model.judged_by_load:
        return {None: tests}
    angle = gamma_deg.reindex(tests.specimen_id).to_numpy(dtype=float)
    loads = np.select([angle == 0, angle == 90, angle > 0], [WITHDRAWAL, SHEAR, COMBINED], UNKNOWN)
    return {load: tests[loads == load] for load in _LOADS if load in loads}


def _entry(model: Model, load: str | None, tests: pd.DataFrame) -> Entry:
    # A weak test is what a characteristic model has to cover, so outliers count against it.
    counts = tests.used if model.level == "mean" else tests.used | tests.eligible
    judged = tests[counts & tests.in_range]
    n_outside = int((counts & ~tests.in_range).sum())
    result = ModelRank(model.subject, load, model.name, model.level, len(judged), n_outside)
    if len(judged):
        observed, predicted = judged.observed.to_numpy(dtype=float), judged.predicted.to_numpy(dtype=float)
        b, v_delta = annex_d(observed, predicted)
        result = replace(
            result,
            rms_log=rms_log(observed, predicted),
            ratio=float(np.exp(np.mean(np.log(observed / predicted)))),
            b=b,
            v_delta=v_delta,
            n_below=int(np.sum(observed < predicted)),
        )
    return Entry(model, result, tests.assign(counts=counts))


def _ranked(entries: list[Entry]) -> list[Entry]:
    rivals = [entry for entry in entries if entry.model.level == "mean" and entry.result.n]
    rivals.sort(key=lambda entry: entry.result.rms_log or 0.0)
    ranked = [replace(entry, result=replace(entry.result, rank=rank)) for rank, entry in enumerate(rivals, 1)]
    without_tests = [entry for entry in entries if entry.model.level == "mean" and not entry.result.n]
    return ranked + without_tests + [entry for entry in entries if entry.model.level != "mean"]


def is_clearly_closer(one: Entry, other: Entry) -> bool | None:
    """Whether its squared errors are less than the other's on the tests that they share, at 95 % confidence.

    None where they share fewer than three.
    """
    both = one.judged.merge(other.judged, on="specimen_id", suffixes=("", "_other"))
    if len(both) < _MIN_SHARED_TESTS:
        return None
    gain = np.log(both.observed / both.predicted_other) ** 2 - np.log(both.observed / both.predicted) ** 2
    half_interval = special.stdtrit(len(gain) - 1, 0.975) * gain.std() / np.sqrt(len(gain))
    return bool(gain.mean() > half_interval)
