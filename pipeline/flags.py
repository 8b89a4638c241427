"""The flags: what each means to a reader, and the rule that raises it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pipeline.curve import limits
from pipeline.curve.given import flag_codes_in


@dataclass(frozen=True)
class Flag:
    title: str
    sentence: str
    """What happened, which results it touches, and what to do."""
    rule: str
    needs_attention: bool = True


def _percent(share: float) -> str:
    return f"{100 * share:.0f} %"


FLAGS = {
    "no_loop": Flag(
        "No loop",
        "The test has no unloading loop, so there is no reloading stiffness; nothing needs doing unless a "
        "loop was planned.",
        f"Apart from seating cycles, the force never falls by {_percent(limits.UNLOADING_SHARE)}, with the slip "
        f"going back or locked, to recover to {_percent(limits.RECOVERY_SHARE)}.",
        needs_attention=False,
    ),
    "machine_travel": Flag(
        "Machine travel",
        "The slip is the machine's own travel and includes the rig's give, so every stiffness is too low and "
        "every slip too large; name a gauge on the specimen under [channels] if there is one.",
        "The slip column is named as crosshead, stroke or piston, or moves exactly as such a column does.",
    ),
    "gauge_out_of_travel": Flag(
        "Gauge out of travel",
        "A gauge stopped while the test went on, so from there the slips are null, and so are F_15 if the "
        "force still rose before the slip limit and any stiffness not yet measured; leave that gauge out if "
        "its twin worked, and give it more travel next time.",
        f"A gauge loses its signal, or stops dead and misses over {_percent(limits.MISSED_TRAVEL)} of the slip, "
        "while other gauges move on or the force shows that the machine still drives.",
    ),
    "gauge_disagreement": Flag(
        "Gauges disagree",
        "Two gauges that should read alike differ, so slips and stiffnesses, which use their mean (or the "
        "only one that moved), are uncertain; look at their traces and leave out the one that is wrong.",
        f"Under load, over {_percent(limits.TWIN_SAMPLES)} of the samples up to the peak differ by more than "
        f"{_percent(limits.TWIN_TOLERANCE)} of the gauges' mean, {_percent(limits.TWIN_TOLERANCE_OF_TOTAL)} of "
        "the total slip and their noise; or one of them never moves.",
    ),
    "gauge_jump": Flag(
        "Gauge jumped",
        "A gauge was set back or knocked, so its readings were joined up where that is certain, and otherwise "
        "the slips are null from there; look at the traces and check the gauge's mounting.",
        f"During the test, a gauge moves by over {_percent(limits.JUMP_SHARE)} of the slip so far, backwards or "
        f"{limits.JUMP_PACE} times faster than before and after, and the force does not explain it. It is "
        f"joined up if the joint cannot have moved by over {_percent(limits.JOINING_DOUBT)} meanwhile.",
    ),
    "below_resolution": Flag(
        "Slip below resolution",
        "The slip was too small for the gauges' noise, so that stiffness is shown but kept out of the "
        "statistics and model fits; use finer or better shielded gauges for such stiff joints.",
        f"Noise, hum or a converter's steps leave K_ser, K_ax or K_lat uncertain by over "
        f"{_percent(limits.STIFFNESS_DOUBT)}, or have pushed the best window into the plastic range.",
    ),
    "stiffness_ambiguous": Flag(
        "Two stiffnesses",
        "The envelope's best window is far less steep than the 10–40 % secant, because the start is very steep "
        "or the window lies on the hardening; if it reaches past the slip limit, K_ax and K_lat stay out of the "
        "statistics until you choose a window.",
        f"The envelope's chord is under {_percent(limits.AMBIGUOUS_RATIO)} of K_ser. It needs attention only "
        "where the window reaches past the slip limit.",
        needs_attention=False,
    ),
    "initial_slip": Flag(
        "Initial slip",
        "The joint slipped before it took load, which lowers k_i and moves the slip limit but hardly touches "
        "K_ser; check the specimen and the rig for play.",
        f"The 10–40 % secant meets zero force at more than {_percent(limits.INITIAL_SLIP_SHARE)} of the slip "
        "between its ends.",
    ),
    "starts_loaded": Flag(
        "Starts loaded",
        "The force was not near zero when the test began, so slips count from that state and the secant "
        "may start higher, or else the load cell was not zeroed and every force is offset; check which, and "
        "take an offset off with force_offset_N.",
        f"The first force, of either sign, exceeds {_percent(limits.STARTS_LOADED_SHARE)} of F_max, or the idle "
        f"force rests at over {_percent(limits.RESTING_SHARE)} and {limits.RESTING_N:g} N.",
    ),
    "f_est_off": Flag(
        "F_est was off",
        "The loop was set for a capacity far from the one reached, so the reloading stiffness and the values "
        "after EN 26891 cover another range than intended; adjust F_est for the next tests (loadslip plan).",
        f"The loop's top divided by 0.4 is over {_percent(limits.F_EST_TOLERANCE)} from F_max.",
    ),
    "peak_at_end": Flag(
        "Ends before the peak",
        "The test was stopped while the force still rose, so F_max is only a lower bound and stays out of the "
        "statistics, as does F_15 if that was before the slip limit; test on until the force has fallen.",
        "The test ends without a fracture, at its highest force within the noise and the saw teeth, and the "
        "force still rose. In a cyclic test, no cycle went further than that of F_max or lost much of it.",
    ),
    "force_clipped": Flag(
        "Force clipped",
        "The force stood at the end of its measuring range, so F_max is only a lower bound and stays out of "
        "the statistics; use a wider range or a larger load cell.",
        f"The force stands at exactly its highest value while the slip moves on by {_percent(limits.CLIPPED_TRAVEL)}, "
        "and arrived there too steeply for a converter's steps to explain it.",
    ),
    "earlier_peak": Flag(
        "Earlier peak",
        "The joint had already failed once before it reached F_max, so the ductility spans a failure; if the "
        "first peak is the capacity, end the test there with use_to_s or use_to_row.",
        f"A peak of over {_percent(limits.EARLIER_PEAK_SHARE)} of F_max is followed, before F_max and outside any "
        f"loop, by a fall to under {_percent(limits.EARLIER_FALL)} of it.",
    ),
    "force_spike": Flag(
        "Force spike",
        "One or two force samples stand far from their neighbours and were left out, with the raw peak kept "
        "as f_max_raw_N; check the load cell's cable if this recurs.",
        f"During the test, one or two samples stand above those on both sides, or drop to zero, by over "
        f"{_percent(limits.SPIKE_SHARE)} of the highest force, and the slip does not turn there.",
    ),
    "reversed_loading": Flag(
        "Reversed loading",
        "The load was reversed, so the test is evaluated as a cyclic one in both directions; nothing needs doing.",
        "A cyclic test loads the joint in both directions.",
        needs_attention=False,
    ),
    "stiffness_not_positive": Flag(
        "Stiffness not positive",
        "The slip did not grow with the force, so that stiffness is shown but kept out of the statistics and "
        "model fits; the slip was probably below what the gauges resolve.",
        "K_ser, K_ax or K_lat is zero or negative, from a log or from the table.",
    ),
    "no_yield_point": Flag(
        "No yield point",
        "By at least one rule the curve has no yield point, so that point and its ductility are null; this is "
        "normal for a brittle failure, and otherwise check the slip channel.",
        "The radicand of the equal-energy formula is negative, or a joint's yield point would lie above F_max "
        "or beyond w_u.",
    ),
    "bent_too_little": Flag(
        "Bent too little",
        "The bending test ended early, which lowers the yield moment, so variants B and C stay out of the "
        f"statistics; bend to {limits.BENDING_END_DEG:g}°.",
        f"A bending test ends below {limits.LEAST_BENDING_DEG:g}°.",
    ),
    "incomplete_rows": Flag(
        "Incomplete rows",
        "Some rows of the log lack a readable value, so rows without a force are left out and short gaps in "
        "a gauge are bridged, which matters only if they hide the peak; export the file again if there are many.",
        "A row of the curve is cut short, has the wrong number of cells, or has an empty, unreadable or "
        "no-signal cell in a channel that is used.",
    ),
}


def in_order(codes: set[str]) -> list[str]:
    """The codes in the order of the catalogue. An unknown code is a fault of ours, and raises."""
    return sorted(codes, key=list(FLAGS).index)


def accepted_flags(test: Mapping[str, Any]) -> list[str]:
    """The codes that its `accept_flags` names."""
    text = test.get("accept_flags")
    return flag_codes_in(text) if isinstance(text, str) else []


def needing_attention(test: Mapping[str, Any]) -> list[str]:
    """The flags of a row of `specimens` or `fasteners` that somebody has yet to look at."""
    accepted = accepted_flags(test)
    return [code for code in test["flags"] if _needs_attention(code, test) and code not in accepted]


def _needs_attention(code: str, test: Mapping[str, Any]) -> bool:
    if code == "stiffness_ambiguous":
        # Only a window past the slip limit keeps both directions out, whichever of them has a value.
        left_out = test.get("left_out_quantities")
        return left_out is not None and {"k_axial_N_per_mm", "k_lateral_N_per_mm"} <= set(left_out)
    return FLAGS[code].needs_attention
