"""The flags: what each means to a reader, and the rule that raises it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Flag:
    title: str
    sentence: str
    """What happened, which results it touches, and what to do."""
    rule: str
    needs_attention: bool = True


FLAGS = {
    "no_loop": Flag(
        "No loop",
        "The test has no unloading loop, so there is no reloading stiffness; nothing needs doing unless a "
        "loop was planned.",
        "The force never falls by a third (and 6 % of F_max), with the slip going back, to recover to 90 %.",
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
        "force still rose before the slip limit and any stiffness not yet measured; give the gauge more travel.",
        "A moving gauge stops dead, or loses its signal, for at least 1 % of the record under more than "
        "20 % of F_max, while the force still rises, other gauges move on, or the joint fails.",
    ),
    "gauge_disagreement": Flag(
        "Gauges disagree",
        "Two gauges that should read alike differ, so slips and stiffnesses, which use their mean (or the "
        "only one that moved), are uncertain; look at their traces and exclude the stiffness if one is wrong.",
        "Between 20 % of F_max and the peak, over a tenth of the samples differ by more than 20 % of the "
        "gauges' mean, 10 % of the total slip and 8 times the noise; or one of them never moves.",
    ),
    "gauge_jump": Flag(
        "Gauge jumped",
        "A gauge jumped while the force did not, so later slips are offset and a stiffness across the jump "
        "is wrong; look at the traces, exclude what it touches and check the gauge's mounting.",
        "Before the peak, one step exceeds 5 % of the slip so far, 8 times the steps around it and 15 times "
        "the noise, while the force changes by less than 3 % of F_max.",
    ),
    "below_resolution": Flag(
        "Slip below resolution",
        "The slip was too small for the gauges to resolve, so that stiffness is shown but kept out of the "
        "statistics and model fits; use finer gauges for such stiff joints.",
        "The slip across the window of K_ser, K_ax or K_lat is under 10 times the slip's noise or 5 steps of "
        "a gauge's resolution.",
    ),
    "initial_slip": Flag(
        "Initial slip",
        "The joint slipped before it took load, which lowers k_i and moves the slip limit but hardly touches "
        "K_ser; check the specimen and the rig for play.",
        "The 10–40 % secant meets zero force at more than 30 % of the slip between its ends.",
    ),
    "starts_loaded": Flag(
        "Starts loaded",
        "The force was not near zero when the record began, so slips count from that state and the secant "
        "may start higher, or else the load cell was not zeroed and every force is offset; check which.",
        "The first force, of either sign, exceeds 10 % of F_max.",
    ),
    "f_est_off": Flag(
        "F_est was off",
        "The loop was set for a capacity far from the one reached, so the reloading stiffness and the values "
        "after EN 26891 cover another range than intended; adjust F_est for the next tests (loadslip plan).",
        "The loop's top divided by 0.4 is over 30 % from F_max.",
    ),
    "peak_at_end": Flag(
        "Ends before the peak",
        "The record ends while the force still rises, so F_max is only a lower bound, and if that is before "
        "the slip limit the result stays out of the statistics; record until the force has fallen.",
        "The last force is the highest, within the noise, and the last 5 % of the record still rise.",
    ),
    "force_spike": Flag(
        "Force spike",
        "One or two force samples stand far above their neighbours and were left out, with the raw peak kept "
        "as f_max_raw_N; check the load cell's cable if this recurs.",
        "One or two samples stand above the samples on both sides by over a fifth of the highest force.",
    ),
    "reversed_loading": Flag(
        "Reversed loading",
        "The load was reversed, as in a cyclic test, which this method does not cover, so stiffnesses and "
        "yield points are null and the forces stay out of the statistics; evaluate it by a cyclic method.",
        "The force passes 20 % of F_max in one direction, then in the other, and then in the first again.",
    ),
    "stiffness_not_positive": Flag(
        "Stiffness not positive",
        "The slip did not grow with the force, so that stiffness is shown but kept out of the statistics and "
        "model fits; the slip was probably below what the gauges resolve.",
        "K_ser, K_ax or K_lat is zero or negative, from a log or from the table.",
    ),
    "no_yield_point": Flag(
        "No yield point",
        "The curve does not bend over enough for an equal-energy yield point, so that point and what follows "
        "from it are null; this is normal for a brittle failure, and otherwise check the slip channel.",
        "The radicand of the equal-energy formula is negative.",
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
    return re.findall(r"\w+", text.casefold()) if isinstance(text, str) else []


def needing_attention(test: Mapping[str, Any]) -> list[str]:
    """The flags of a row of `specimens` or `fasteners` that somebody has yet to look at."""
    accepted = accepted_flags(test)
    return [code for code in test["flags"] if FLAGS[code].needs_attention and code not in accepted]
