"""The lateral models with each variant of the yield moment, and their failure modes."""

import numpy as np

from pipeline.report.blocks import Block, Heading, Paragraph, Table, subscripted
from pipeline.report.comparisons import by_yield_moment, failure_modes
from pipeline.report.figures.models import TEST, Panel, against
from pipeline.report.source import Source
from pipeline.report.text import MISSING, fixed
from pipeline.stats.ranking import Entry

MODE_TITLES = {"c": "no hinge (c)", "d": "one hinge (d)", "e": "two hinges (e)"}
_VARIANTS_EXPLAINED = (
    "M_y by variant A comes from the fastener's tension tests, and by B and C from its bending tests. Only the "
    "shear tests whose fastener has every variant count here, so that all meet the same tests."
)
_MODES_EXPLAINED = (
    "The calculated mode is the one with the least capacity. The table counts the tests in the model's range "
    "that have an observed mode, outliers included."
)


def lateral_details(source: Source) -> list[Block]:
    return _yield_moments(source) + _failure_modes(source)


def _yield_moments(source: Source) -> list[Block]:
    compared = by_yield_moment(source)
    if not compared:
        return []
    variants = list(compared[0][1])
    headings, rows, panels = ["Model", "Tests"], [], []
    for name in ("Error", "Test/model", "Below"):
        headings += [f"{name}, {variant}" for variant in variants]
    for model, entries in compared:
        results = [entries[variant].result for variant in variants]
        rows.append(
            [
                subscripted(model.title),
                str(results[0].n),
                *(fixed(each.rms_log, 3) if model.level == "mean" else MISSING for each in results),
                *(fixed(each.ratio, 3) for each in results),
                *(str(each.n_below) for each in results),
            ]
        )
        if model.level == "mean" and not model.mode_column:
            panels += [_panel(entry) for entry in entries.values()]
    blocks: list[Block] = [
        Heading("Lateral capacity by the variant of the yield moment"),
        Paragraph(subscripted(_VARIANTS_EXPLAINED)),
        Table(headings, rows),
    ]
    if panels:
        labels = ("Model F_{15}", "Test F_{15}")
        description = "Lateral capacity with each yield moment"
        blocks.append(source.picture(description, against, "f_15_N", labels, panels, len(variants)))
    return blocks


def _panel(entry: Entry) -> Panel:
    pairs = entry.judged[["predicted", "observed"]].to_numpy().tolist()
    return Panel(entry.model.title, f"Error {fixed(entry.result.rms_log, 3)}", {TEST: pairs})


def _failure_modes(source: Source) -> list[Block]:
    rows = []
    for model, counts in failure_modes(source):
        for observed, calculated in counts.iterrows():
            if calculated.any():
                rows.append([model.title, MODE_TITLES[str(observed)].capitalize(), *map(str, calculated)])
                rows[-1].append(f"{calculated[observed]} of {calculated.sum()}")
        total = counts.to_numpy()
        rows.append([model.title, "All", *map(str, counts.sum()), f"{np.trace(total)} of {total.sum()}"])
    if not rows:
        return []
    headings = ["Model", "Observed", *(f"Calculated: {title}" for title in MODE_TITLES.values()), "Agree"]
    return [
        Heading("Calculated against observed failure mode"),
        Paragraph(_MODES_EXPLAINED),
        Table(headings, rows, (0, 1)),
    ]
