"""A specimen's samples as the log gives them, and the corrections that choose among them."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.arrays import Array, Indices, Mask
from pipeline.curve.gauges import Gauge
from pipeline.curve.given import CurveInputs

LEAST_CHOSEN_SAMPLES = 10

_UNIT_AT_THE_END = re.compile(r"\s*[\[(][^\[\]()]*[\])]$")


@dataclass(frozen=True)
class Recording:
    force_N: Array
    gauges: list[Gauge]
    time_s: Array | None
    rows: Indices
    """Each sample's data row in the log, from 1."""
    chosen: Mask | None = None
    """The part to evaluate, where it is not the whole."""
    unapplied: dict[str, str] = field(default_factory=dict)
    """Why a correction cannot apply, by its field."""

    def without(self, dropped: Mask) -> "Recording":
        kept = ~dropped
        return replace(
            self,
            force_N=self.force_N[kept],
            gauges=[gauge[kept] for gauge in self.gauges],
            time_s=None if self.time_s is None else self.time_s[kept],
            rows=self.rows[kept],
            chosen=None if self.chosen is None else self.chosen[kept],
        )

    @property
    def part(self) -> slice:
        if self.chosen is None:
            return slice(0, len(self.force_N))
        indices = np.flatnonzero(self.chosen)
        return slice(int(indices[0]), int(indices[-1]) + 1)


def corrected(recording: Recording, inputs: CurveInputs) -> Recording:
    if inputs.force_offset_N:
        recording = replace(recording, force_N=recording.force_N - inputs.force_offset_N)
    if inputs.ignore_gauges:
        recording = _without_gauges(recording, inputs.ignore_gauges)
    return _with_chosen_part(recording, inputs)


def _refused(recording: Recording, name: str, why: str) -> Recording:
    return replace(recording, unapplied=recording.unapplied | {name: why})


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def gauges_named(listed: str, names: list[str]) -> tuple[set[str], list[str]]:
    """Which of these gauges a list names, with or without their units, and what else stands in it."""
    # A gauge's own name may hold a comma, so whole names are looked for before the rest is split.
    rest, named = _between_commas(listed), set()
    spellings = [(name, name) for name in sorted(names, key=len, reverse=True)]
    bare = [_UNIT_AT_THE_END.sub("", name) for name in names]
    spellings += [(name, short) for name, short in zip(names, bare, strict=True) if bare.count(short) == 1]
    for name, spelling in spellings:
        if _between_commas(spelling) in rest:
            rest = rest.replace(_between_commas(spelling), ",")
            named.add(name)
    return named, [
        part.strip() for part in listed.split(",") if part.strip() and _between_commas(part) in rest
    ]


def _between_commas(names: str) -> str:
    return "," + ",".join(_plain(part) for part in names.split(",")) + ","


def _without_gauges(recording: Recording, listed: str) -> Recording:
    named, unknown = gauges_named(listed, [gauge.name for gauge in recording.gauges])
    gauges = [gauge for gauge in recording.gauges if gauge.name not in named]
    if unknown:
        names = ", ".join(gauge.name for gauge in recording.gauges)
        return _refused(recording, "ignore_gauges", f"there is no gauge {unknown[0]}; the log has {names}")
    emptied = {gauge.role for gauge in recording.gauges} - {gauge.role for gauge in gauges}
    if emptied - {"rotation"}:
        return _refused(recording, "ignore_gauges", f"no {min(emptied)} gauge would be left")
    return replace(recording, gauges=gauges)


def _with_chosen_part(recording: Recording, inputs: CurveInputs) -> Recording:
    bounds = (
        ("use_from_s", inputs.use_from_s, recording.time_s, np.greater_equal),
        ("use_to_s", inputs.use_to_s, recording.time_s, np.less_equal),
        ("use_from_row", inputs.use_from_row, recording.rows, np.greater_equal),
        ("use_to_row", inputs.use_to_row, recording.rows, np.less_equal),
    )
    for name, bound, scale, lies_within in bounds:
        if bound is None:
            continue
        if scale is None:
            recording = _refused(recording, name, "the log has no time, so choose by row")
            continue
        chosen = lies_within(scale, bound)
        if recording.chosen is not None:
            chosen &= recording.chosen
        if np.count_nonzero(chosen) < LEAST_CHOSEN_SAMPLES:
            why = f"fewer than {LEAST_CHOSEN_SAMPLES} samples would be left"
            recording = _refused(recording, name, why)
        else:
            recording = replace(recording, chosen=chosen)
    return recording
