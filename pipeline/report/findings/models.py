"""What the comparisons with the models say."""

import math

import numpy as np
import pandas as pd
from scipy import special

from pipeline.report.comparisons import (
    CAPACITY_MODELS,
    STIFFNESS_MODELS,
    by_yield_moment,
    contest_title,
    contests,
    failure_modes,
    setup_text,
)
from pipeline.report.findings.finding import Finding
from pipeline.report.findings.wording import FEW_TESTS, agreeing, relative_to, series_named
from pipeline.report.source import Source
from pipeline.report.text import counted, fixed, listed
from pipeline.stats.ranking import Contest, Entry, is_clearly_closer
from pipeline.stats.references import BREAKS_FROM_F_TENS
from pipeline.stats.series import is_eligible
from pipeline.stats.setups import setups

_TOO_FEW_TO_MENTION = 3
_FEW_FOR_A_QUANTILE = 20
"""Among fewer, not even one test is expected below a 5 % value."""
_POOR_ERROR = 0.4
"""A typical test is then off by a factor of 1.5."""
_MIN_GROUP = 5
_NOTABLE_TREND = 1.2
"""Between the groups with the highest and the lowest test/model."""
_QUANTILE = _SIGNIFICANCE = 0.05
_MODES = {"c": "no hinge", "d": "one hinge", "e": "two hinges"}


def model_findings(source: Source) -> list[Finding]:
    found = []
    specimens = source.results.specimens
    tests = setups(specimens).assign(corrected=specimens.corrected, r_ax_source=specimens.r_ax_source)
    tests = tests.set_axis(specimens.specimen_id)
    for anchor, models in (("models", CAPACITY_MODELS), ("stiffness", STIFFNESS_MODELS)):
        for contest in contests(source, models):
            title = contest_title(contest)
            sentences = _of_the_mean(contest, tests) + _without_tests(contest, "mean")
            if contest.subject == "Lateral capacity":
                sentences += _failure_modes(source)
            if sentences:
                found.append(Finding(anchor, title, " ".join(sentences), is_detail=anchor == "stiffness"))
            if sentences := _characteristic(contest) + _without_tests(contest, "characteristic"):
                is_safe = not any(map(_has_too_many_below, contest.entries))
                found.append(
                    Finding(anchor, f"{title}, characteristic", " ".join(sentences), is_detail=is_safe)
                )
    return found + _yield_moments(source) + _without_shear_tests(source) + _broken_screws(source)


def _named(entry: Entry) -> str:
    return f"“{entry.model.title}”"


def _of_the_mean(contest: Contest, tests: pd.DataFrame) -> list[str]:
    ranked = [entry for entry in contest.entries if entry.result.rank]
    if not ranked:
        return []
    most = max(entry.result.n for entry in ranked)
    if most < _TOO_FEW_TO_MENTION:
        return [f"With {counted(most, 'test')} in range, no model can be judged."]
    # A model whose range has a test or two would else beat those that have to meet them all.
    enough = FEW_TESTS if most >= FEW_TESTS else _TOO_FEW_TO_MENTION
    best, *rivals = [entry for entry in ranked if entry.result.n >= enough]
    own = tests.loc[best.judged.specimen_id]
    sentences = _verdict(best, rivals, int(own.corrected.sum())) + _trend(best, own)
    if thin := [f"{_named(entry)} ({entry.result.n})" for entry in ranked if entry.result.n < enough]:
        sentences.append(f"Too few tests lie in the range of {listed(thin, 'or')} for a comparison.")
    if contest.subject == "Combined load":
        below = [f"{entry.result.n_below} below {_named(entry)}" for entry in ranked]
        sentences.append(f"Of these tests there are {listed(below)}.")
    if contest.subject == "Lateral stiffness" and (best.result.rms_log or 0) > _POOR_ERROR:
        sentences.append(
            "K_{lat} is the envelope's straightest stretch, which can lie above the codes' service load."
        )
    by_model = int((own.r_ax_source == "ec5_mean").sum())
    if by_model and contest.subject in ("Lateral capacity", "Combined load"):
        sentences.append(
            f"For {counted(by_model, 'test')}, R_{{ax}} is Eurocode 5's mean, for lack of withdrawal tests "
            "that are alike."
        )
    if not best.model.checked:
        sentences.append(
            "This is no verdict on the model: our formula is not checked against printed numbers, and depends "
            "on the penetration that the table gives."
        )
    return sentences


def _verdict(best: Entry, rivals: list[Entry], n_corrected: int) -> list[str]:
    n, error = best.result.n, best.result.rms_log or 0.0
    tests = counted(n, "test")
    if n_corrected:
        tests += f" ({n_corrected} corrected)"
    lie = f"{agreeing(n, 'lies', 'lie on average')} {relative_to(best.result.ratio or 1, 'the model')}"
    sentences = []
    if error > _POOR_ERROR and n >= FEW_TESTS and best.model.checked:
        sentences.append(
            f"No model here predicts these tests well: at best, a typical test is off by a factor of "
            f"{math.exp(error):.1f}."
        )
    if rivals:
        second = rivals[0].result
        against = f"{fixed(second.rms_log, 3)} for {_named(rivals[0])}"
        if second.n != n:
            against += f", whose range has {counted(second.n, 'test')}"
        sentences += [
            f"{_named(best)} is the closest of {len(rivals) + 1} models, with an RMS of ln(test/model) of "
            f"{error:.3f} against {against}.",
            f"The {tests} in its range {lie}.",
        ]
    else:
        sentences.append(
            f"The {tests} in the range of {_named(best)} {lie}, with an RMS of ln(test/model) of {error:.3f}."
        )
    if n < FEW_TESTS:
        sentences.append(f"That is too few to {'rank the models' if rivals else 'judge it'}.")
    elif level := [_named(rival) for rival in rivals if not is_clearly_closer(best, rival)]:
        sentences.append(f"The tests do not show it to be better than {listed(level, 'or')}.")
    return sentences


def _trend(entry: Entry, tests: pd.DataFrame) -> list[str]:
    """Along the measure over which test/model changes most, if that is more than chance."""
    logs = pd.Series(np.log(entry.judged.observed / entry.judged.predicted).to_numpy(), tests.index)
    widest, text = math.log(_NOTABLE_TREND), []
    for column in ("l_e_mm", "epsilon_deg", "gamma_deg", "d_mm", "wood_type", "n_fasteners"):
        groups = logs.groupby(tests[column]).agg(["mean", "sem", "size"])
        groups = groups[groups["size"] >= _MIN_GROUP].sort_values("mean")
        if len(groups) < 2:
            continue
        low, high = groups.iloc[0], groups.iloc[-1]
        spread = high["mean"] - low["mean"]
        # Three standard errors, since these two are the extremes of several groups.
        if spread > max(widest, 3 * math.hypot(low["sem"], high["sem"])):
            ends = [
                f"{math.exp(end['mean']):.2f} for {setup_text(column, end.name)} ({end['size']:.0f} tests)"
                for end in (low, high)
            ]
            widest, text = spread, [f"Test/model runs from {ends[0]} to {ends[1]}."]
    return text


def _without_tests(contest: Contest, level: str) -> list[str]:
    names = [_named(entry) for entry in contest.entries if entry.model.level == level and not entry.result.n]
    if not names:
        return []
    which = agreeing(len(names), "it is", "they are")
    return [f"No test lies in the range of {listed(names, 'or')}, so {which} not judged."]


def _has_too_many_below(entry: Entry) -> bool:
    """For a characteristic model: more than chance explains."""
    if entry.model.level == "mean" or not entry.result.n_below:
        return False
    return bool(special.bdtrc(entry.result.n_below - 1, entry.result.n, _QUANTILE) < _SIGNIFICANCE)


def _characteristic(contest: Contest) -> list[str]:
    entries = [entry for entry in contest.entries if entry.model.level != "mean" and entry.result.n]
    if not entries:
        return []
    counts = [f"{entry.result.n_below} of {entry.result.n} for {_named(entry)}" for entry in entries]
    sentences = [f"Tests below the model, inside its range and with the outliers kept: {listed(counts)}."]
    unsafe, doubtful = [], []
    for entry in entries:
        n, below = entry.result.n, entry.result.n_below or 0
        if _has_too_many_below(entry):
            unsafe.append(_named(entry))
        elif below > _QUANTILE * n:
            doubtful.append(_named(entry))
    if unsafe:
        sentences.append(f"For {listed(unsafe)} that is clearly more than 5 %.")
    if doubtful:
        sentences.append(f"For {listed(doubtful)} it is over 5 %, but by no more than chance explains.")
    few = [
        _named(entry)
        for entry in entries
        if entry.result.n < _FEW_FOR_A_QUANTILE and _named(entry) not in unsafe
    ]
    if few:
        which = "" if len(few) == len(entries) else f" for {listed(few)}"
        sentences.append(f"The tests are too few to confirm a 5 % value{which}.")
    elif not unsafe and not doubtful:
        sentences.append("No share is above 5 %.")
    return sentences


def _failure_modes(source: Source) -> list[str]:
    compared = failure_modes(source)
    if not compared:
        return []
    model, counts = max(compared, key=lambda each: np.trace(each[1].to_numpy()))
    table = counts.to_numpy()
    agree = f"{np.trace(table)} of {counted(table.sum(), 'test')}"
    text = f"“{model.title}” calculates the observed failure mode in {agree}"
    misses = table - np.diag(np.diag(table))
    if misses.any():
        observed, calculated = (
            _MODES[counts.index[each]] for each in np.unravel_index(misses.argmax(), misses.shape)
        )
        text += f"; in {misses.max()} it gives {calculated} where the screw had {observed}"
    return [f"{text}."]


def _yield_moments(source: Source) -> list[Finding]:
    compared = [
        (model, entries)
        for model, entries in by_yield_moment(source)
        if model.level == "mean" and not model.mode_column
    ]
    if not compared:
        return []
    variants = list(compared[0][1])
    errors = [
        f"{listed(fixed(entry.result.rms_log, 3) for entry in entries.values())} for “{model.title}”"
        for model, entries in compared
    ]
    n = compared[0][1][variants[0]].result.n
    text = (
        f"With M_{{y}} by variants {listed(variants)}, the RMS of ln(test/model) is {', and '.join(errors)}, over the "
        f"{counted(n, 'shear test')} whose fastener has every variant."
    )
    if n < FEW_TESTS:
        text += " That is too few to choose a variant by."
    chosen = source.settings["evaluation"]["yield_variant"]
    if chosen in variants:
        text += f" The other comparisons take variant {chosen}."
    return [Finding("models", "Yield moment", text, is_detail=True)]


def _without_shear_tests(source: Source) -> list[Finding]:
    """Else the interaction would just be absent."""
    specimens = source.results.specimens
    has_only_r_ax = specimens.r_ax_N.notna() & specimens.r_lat_N.isna()
    tests = specimens[has_only_r_ax & (specimens.gamma_deg < 90) & is_eligible(specimens, "f_15_N")]
    if tests.empty:
        return []
    text = (
        f"No interaction is judged for {series_named(tests.series.unique().tolist())}, for lack of shear tests "
        "with the same d, l_{e}, ε, α, wood type and product."
    )
    return [Finding("models", "No shear tests", text, is_detail=True)]


def _broken_screws(source: Source) -> list[Finding]:
    specimens = source.results.specimens
    count = int((specimens.screw_broke & ~specimens.excluded).sum())
    if not count:
        return []
    text = (
        f"In {counted(count, 'withdrawal test')} the force reached {BREAKS_FROM_F_TENS} F_{{tens}}, so the screw "
        "is taken to have broken. The strength of such a test is less than the timber's, and it stays out of the "
        "withdrawal models. It enters R_{ax} only where no other test is alike and it carried more than "
        "Eurocode 5's mean."
    )
    return [Finding("models", "Broken screws", text)]
