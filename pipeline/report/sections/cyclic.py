"""What the report says about cyclic tests: a series' envelopes, and the method."""

from pipeline.report.blocks import Block
from pipeline.report.charts.envelopes import OverlaidEnvelope, envelope_overlay
from pipeline.report.charts.overlay import OverlaidTest
from pipeline.report.source import Series, Source
from pipeline.settings import Evaluation


def series_envelopes(source: Source, series: Series, logged: list[OverlaidTest]) -> list[Block]:
    """Nothing for a series of monotonic tests."""
    if not any(test["n_cycles"] for test in series.tests):
        return []
    table = source.results.envelopes
    own = table.specimen_id.isin([test["specimen_id"] for test in series.tests])
    first = table[own & (table.repeat == 1)]
    by_specimen = dict(list(first.groupby("specimen_id")))
    envelopes = []
    for test in logged:
        rows = by_specimen.get(series.tests[test.number - 1]["specimen_id"])
        if rows is not None:
            points: list[tuple[float, float]] = []
            for side in (rows[rows.direction == "negative"][::-1], rows[rows.direction == "positive"]):
                points += zip(side.w_mm.tolist(), side.force_N.tolist(), strict=True)
            envelopes.append(OverlaidEnvelope(test, points))
    if not envelopes:
        return []
    picture = source.picture(
        f"{series.kind.title}: envelopes of series {series.name}",
        envelope_overlay,
        envelopes,
        caption="Each runs through the highest force of every primary cycle. The numbers are those of the table "
        "of specimens, and each test's sheet has its loops.",
    )
    return [picture]


def cyclic_method(source: Source, rules: Evaluation) -> str:
    if not any(test["n_cycles"] for test in source.specimens):
        return ""
    return (
        "Cycles and steps are found from the record. An excursion that goes 5 % further than any before it is a "
        "primary, and later ones within 10 % of it are its repeats. After ASTM E2126, each direction's envelope "
        "runs through the highest force of each primary, and a final push joins it sample by sample; an envelope "
        "through the turning points would give another w_{u}. That is where the envelope first falls to "
        "0.8 F_max, or else its end (≥). EEEP is the elastic-plastic line of equal energy up to w_{u}, with the "
        "secant K_e from the origin to 0.4 F_max. After EN 12512, the 10–40 % secant meets the tangent of one "
        f"sixth its slope, and w_{{u}} is at most {rules.ultimate_slip_limit_mm:g} mm. By the Japanese rule "
        "(Yasumura and Kawai) it meets the tangent parallel to the 40–90 % secant. These two rules, and EEEP's "
        "0.85 F_max where no line has equal energy, each rest on a single source. The damping is that of whole "
        "cycles, E/(2π (E_{p+} + E_{p−})) with E_{p} = F w/2 at each turning point, and not the half cycles' of "
        "EN 12512. A repeat's loss of strength is 1 − F/F_{primary}."
    )
