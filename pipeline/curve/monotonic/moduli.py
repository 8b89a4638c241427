"""Every stiffness of a test, the three that are its headline, and how far those can be trusted."""

from dataclasses import dataclass

import numpy as np

from pipeline.curve import limits
from pipeline.curve.branches import Branch
from pipeline.curve.checks.resolution import is_uncertain, judge_window
from pipeline.curve.correction import force_shares
from pipeline.curve.given import CurveInputs
from pipeline.curve.measurement import Measurement
from pipeline.curve.monotonic.envelope import Envelope
from pipeline.curve.monotonic.stiffness import lowest_window, regression_ends, stiffness_by_direction
from pipeline.curve.noise import Noise
from pipeline.curve.results import Stiffness
from pipeline.curve.signal import Ends, at, crossing, secant_ends
from pipeline.curve.verdicts import LOSS_REASONS, Verdicts
from pipeline.settings import CurveRules

_DIRECTION_COLUMNS = {"axial": "k_axial_N_per_mm", "lateral": "k_lateral_N_per_mm"}


@dataclass(frozen=True)
class Moduli:
    table: list[Stiffness]
    k_ser_N_per_mm: float | None
    k_axial_N_per_mm: float | None
    k_lateral_N_per_mm: float | None


class ModuliFinder:
    """The levels are shares of `scale_N`: F_max, or F_est where the test was cut short of that."""

    def __init__(
        self, test: Measurement, scale_N: float, rules: CurveRules, inputs: CurveInputs, verdicts: Verdicts
    ) -> None:
        self.test, self.scale_N, self.rules, self.inputs, self.verdicts = (
            test,
            scale_N,
            rules,
            inputs,
            verdicts,
        )
        self.shares = force_shares(inputs.gamma_deg)
        self.table: list[Stiffness] = []
        self.window_is_uncertain = False
        self.noises: dict[str, Noise] = {}

    def find(self, envelope: Envelope, slip_limit_mm: float) -> Moduli:
        stretches, whole = self.test.stretches, self.test.whole
        loop = stretches.loop
        first_loading = whole[stretches.loading_start : loop.loading_end + 1] if loop else envelope.rise
        top_N = min(float(first_loading.force_N[-1]), loop.top_N if loop else np.inf)
        secant = self._add_loading("first_loading", first_loading, top_N)
        if loop:
            self._add_loading("reloading", whole[loop.reloading_start : loop.reloading_end + 1], top_N)
        self._judge_secant(first_loading, secant)
        chosen = self._chosen_window(envelope.rise)
        window = chosen or self._best_window(envelope.rise)
        self.table += stiffness_by_direction("envelope", "regression", envelope.rise, window, self.shares)
        if window:
            self._judge_chords(envelope.rise, window)
        if window and not chosen:
            self._judge_ambiguity(envelope, window, slip_limit_mm)
        self._explain_nulls(secant, window)
        return Moduli(
            self.table,
            self._k("first_loading", "secant", "global"),
            self._k("envelope", "regression", "axial"),
            self._k("envelope", "regression", "lateral"),
        )

    def _k(self, branch: str, method: str, direction: str) -> float | None:
        wanted = (branch, method, direction)
        return next(row.k_N_per_mm for row in self.table if (row.branch, row.method, row.direction) == wanted)

    def _levels_N(self, shares: list[float]) -> tuple[float, float]:
        return shares[0] * self.scale_N, shares[1] * self.scale_N

    def _add_loading(self, name: str, branch: Branch, top_N: float) -> Ends | None:
        low_N, high_N = self._levels_N(self.rules.loading_range)
        secant = secant_ends(branch.force_N, low_N, high_N, top_N)
        self.table += stiffness_by_direction(name, "secant", branch, secant, self.shares)
        searched_to_N = np.inf if self.test.stretches.loop else high_N
        window = regression_ends(branch, low_N, searched_to_N, self.rules.loading_span * self.scale_N)
        self.table += stiffness_by_direction(name, "regression", branch, window, self.shares)
        return secant

    def _best_window(self, rise: Branch) -> Ends | None:
        low_N, high_N = self._levels_N(self.rules.envelope_range)
        span_N = self.rules.envelope_span * self.scale_N
        best, lowest = regression_ends(rise, low_N, high_N, span_N), lowest_window(rise, low_N, span_N)
        if best is None or lowest is None:
            return best
        verdict = judge_window(rise, best, lowest, self._noise("global"), self.test.force.noise)
        if verdict == "chosen_by_hum":
            return lowest
        # The secant lies where the lowest window does, so its doubt is that window's too.
        secant_is_uncertain = "below_resolution" in self.verdicts.flags
        self.window_is_uncertain = verdict == "chosen_by_noise" or (
            verdict != "sound" and secant_is_uncertain
        )
        return best

    def _chosen_window(self, rise: Branch) -> Ends | None:
        given = {"window_from_N": self.inputs.window_from_N, "window_to_N": self.inputs.window_to_N}
        from_N, to_N = given.values()
        if from_N is None or to_N is None:
            problem = "a window needs both window_from_N and window_to_N"
        elif from_N >= to_N:
            problem = "window_to_N must lie above window_from_N"
        else:
            first, last = crossing(rise.force_N, from_N), crossing(rise.force_N, to_N)
            if first is not None and last is not None and last > first:
                return first, last
            problem = f"the envelope runs from {rise.force_N[0]:.0f} to {rise.force_N[-1]:.0f} N"
        self.verdicts.unapplied |= {name: problem for name, value in given.items() if value is not None}
        return None

    def _judge_secant(self, branch: Branch, secant: Ends | None) -> None:
        k_ser = self._k("first_loading", "secant", "global")
        if secant is None or k_ser is None:
            return
        force_N, slip_mm, noise = branch.force_N, branch.w_global_mm, self._noise("global")
        if is_uncertain(force_N, slip_mm, secant, noise, self.test.force.noise):
            self.verdicts.flag("below_resolution", leaves_out=["k_ser_N_per_mm"])
        if k_ser > 0:
            play_mm = at(slip_mm, secant[0]) - at(force_N, secant[0]) / k_ser
            low_N, high_N = self._levels_N(self.rules.loading_range)
            if play_mm > max(limits.INITIAL_SLIP_SHARE * (high_N - low_N) / k_ser, 10 * noise.total):
                self.verdicts.flag("initial_slip")

    def _judge_chords(self, rise: Branch, window: Ends) -> None:
        for direction, column in _DIRECTION_COLUMNS.items():
            if self._k("envelope", "regression", direction) is None:
                continue
            slip_mm, noise = rise.slips_mm[direction], self._noise(direction)
            if self.window_is_uncertain or is_uncertain(
                rise.force_N, slip_mm, window, noise, self.test.force.noise
            ):
                self.verdicts.flag("below_resolution", leaves_out=[column])

    def _judge_ambiguity(self, envelope: Envelope, window: Ends, slip_limit_mm: float) -> None:
        chord = self._k("envelope", "regression", "global")
        k_ser = self._k("first_loading", "secant", "global")
        if chord is None or k_ser is None or chord >= limits.AMBIGUOUS_RATIO * k_ser:
            return
        reach_mm = self.test.whole.w_global_mm[envelope.samples[int(window[1])]]
        on_hardening = list(_DIRECTION_COLUMNS.values()) if reach_mm > slip_limit_mm else []
        self.verdicts.flag("stiffness_ambiguous", leaves_out=on_hardening)

    def _noise(self, direction: str) -> Noise:
        test = self.test
        if len(test.whole.slips_mm) < 3:
            direction = "global"
        if direction not in self.noises:
            span = slice(test.stretches.start, test.loss.index if test.loss else test.stretches.end + 1)
            slip_mm, clock = test.whole.slips_mm[direction][span], test.course.clock[span]
            noise = test.slip.noise if direction == "global" else Noise.of(slip_mm, clock)
            self.noises[direction] = noise.with_slowest_beat(slip_mm, clock)
        return self.noises[direction]

    def _explain_nulls(self, secant: Ends | None, window: Ends | None) -> None:
        explain, loss = self.verdicts.explain, self.test.loss
        for direction, column in _DIRECTION_COLUMNS.items():
            if self.inputs.gamma_deg is None:
                explain("the load's angle gamma_deg is not given", column)
            elif direction not in self.shares:
                explain(f"the load has no {direction} part", column)
            elif direction not in self.test.whole.slips_mm:
                explain(f"no gauge measures the {direction} slip", column)
        if secant is None:
            explain("the first loading covers too little of the secant's range", "k_ser_N_per_mm")
        if loss:
            explain(LOSS_REASONS[loss.flag], "k_ser_N_per_mm", *_DIRECTION_COLUMNS.values())
        if window is None:
            explain(
                "the envelope's range holds no window of three samples and the span",
                *_DIRECTION_COLUMNS.values(),
            )
        explain(
            "the slip did not change between the two forces", "k_ser_N_per_mm", *_DIRECTION_COLUMNS.values()
        )
