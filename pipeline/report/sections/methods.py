"""The methods that this campaign's results rest on, with its own settings. Those that it did not use are left out."""

from pipeline.report.blocks import Block, Paragraph, Section, subscripted, tagged
from pipeline.report.sections.cyclic import cyclic_method
from pipeline.report.source import Source
from pipeline.report.text import counted, listed, unbroken
from pipeline.report.values import lower_bounds, outlying_quantities
from pipeline.settings import Evaluation

_CHARACTERISTIC_RULES = {
    "en14358": "after EN 14358 (lognormal, 75 % confidence)",
    "din1052_draft": "after the 2000 draft of DIN 1052, with a CoV of at least 10 %",
    "student": "the 5 % fractile by Student's distribution",
    "rank": "the 5 % value by rank",
}
_STRENGTH_FORMULAS = {
    "shear": "F_max/(π d l_ef)",
    "withdrawal": "F_max/(d l_ef)",
    "embedment": "F_max/(d t)",
    "section": "F_max/(b t)",
}
_STRENGTHS_BY_KIND = {
    "screw": _STRENGTH_FORMULAS["shear"],
    "glued_rod": _STRENGTH_FORMULAS["shear"],
    "withdrawal": _STRENGTH_FORMULAS["withdrawal"],
    "nail": _STRENGTH_FORMULAS["withdrawal"],
    "embedment": "F/(d t), with the highest force up to 5 mm, or F_max where only that is known",
    "finger_joint": _STRENGTH_FORMULAS["section"],
    "head_pull_through": "F_max/d_{h}²",
}
_SOURCES = (
    "The evaluation follows M. Burtscher, Experimentelle Untersuchung des Tragverhaltens mehrachsig beanspruchter "
    "Holzschrauben, master's thesis, TU Graz, 2021. Standards were followed from secondary sources, so a value "
    "“after EN …” claims no conformity."
)


def methods(source: Source) -> Section:
    rules = _rules(source)
    topics = {
        "Data": _data(source),
        "Slip": _slip(source),
        "Capacity": _capacity(source, rules),
        "Stiffness": _stiffness(source, rules),
        "Yield and ductility": _yielding(source, rules),
        "Cyclic tests": cyclic_method(source, rules),
        "Strength": _strength(source, rules),
        "Yield moment": _yield_moment(source, rules),
        "Statistics": statistics_method(source) if len(source.results.series) else "",
        "Sources": _SOURCES if source.specimens or source.fastener_tests else "",
    }
    blocks: list[Block] = [
        Paragraph(tagged("strong", f"{topic}. ") + subscripted(unbroken(text)))
        for topic, text in topics.items()
        if text
    ]
    return Section("methods", "Methods", blocks)


def _rules(source: Source) -> Evaluation:
    """Results of an earlier release lack the later keys."""
    return Evaluation.model_construct(**source.settings.get("evaluation", {}))


def _logs_give(source: Source, column: str) -> bool:
    return any(test["curve_file"] and test[column] is not None for test in source.specimens)


def _span(shares: list[float]) -> str:
    return f"{100 * shares[0]:g} and {100 * shares[1]:g} % of F_max"


def _data(source: Source) -> str:
    logged = sum(bool(test["curve_file"]) for test in source.specimens)
    sentences = []
    if source.simulated:
        sentences.append("The data are simulated, and are not measurements.")
    if logged:
        sentences.append(
            f"The results of {counted(logged, 'specimen')} were evaluated from the machine's logs."
        )
    if given := len(source.specimens) - logged:
        sentences.append(f"The results of {counted(given, 'specimen')} are as the specimen table gives them.")
    if any(test["gamma_deg"] is not None or test["epsilon_deg"] is not None for test in source.specimens):
        sentences.append(
            "γ is the angle between load and fastener, ε that between fastener and grain, α that between the "
            "lateral force and the grain, and l_e the length in the timber."
        )
    if any(test["rho_12_kg_m3"] is not None for test in source.specimens):
        sentences.append("ρ_{12} is the density at 12 % moisture.")
    return " ".join(sentences)


def _slip(source: Source) -> str:
    roles = {gauge.partition(":")[0] for test in source.specimens for gauge in test["gauges"]}
    if not roles:
        return ""
    sentences = ["The gauges are zeroed where the test starts, and those of one role are averaged."]
    if "rotation" in roles:
        sentences.append(
            "On the six-gauge rig the plate's rotation φ = atan((r_{2} − r_{1})/a) is taken out of the readings."
        )
    if {"axial", "lateral"} <= roles:
        sentences.append("The slip w is the resultant of w_ax along the fastener and w_lat across it.")
    if travelled := sum("machine_travel" in test["flags"] for test in source.specimens):
        sentences.append(f"In {counted(travelled, 'test')} it is the machine's travel, with the rig's give.")
    return " ".join(sentences)


def _capacity(source: Source, rules: Evaluation) -> str:
    if not _logs_give(source, "f_max_N"):
        return ""
    sentences = ["F_max is the highest force, without single spikes."]
    if _logs_give(source, "f_15_N"):
        limit = f"{rules.slip_limit_mm:g} mm"
        if any(kind.name == "embedment" for kind in source.kinds):
            limit += " (5 mm in an embedment test)"
        sentences.append(f"F_15 is the highest force up to a slip of {limit}.")
    sentences.append("≥ marks a lower bound, as from a test that ended while the force still rose.")
    return " ".join(sentences)


def _stiffness(source: Source, rules: Evaluation) -> str:
    sentences = []
    if _logs_give(source, "k_ser_N_per_mm"):
        sentences.append(f"K_ser is the secant of the first loading between {_span(rules.loading_range)}.")
        if any(test["curve_file"] and "f_max_N" in lower_bounds(test) for test in source.specimens):
            sentences.append("Where F_max is only a lower bound, F_est takes its place if that is larger.")
    if _logs_give(source, "k_axial_N_per_mm") or _logs_give(source, "k_lateral_N_per_mm"):
        sentences.append(
            "K_ax and K_lat are chords of the envelope, which is the curve without its loop. Their window is the "
            f"straightest (highest R²) between {_span(rules.envelope_range)} that spans at least "
            f"{100 * rules.envelope_span:g} %."
        )
    if _logs_give(source, "k_s_N_per_mm"):
        sentences.append("After EN 26891, k_i = 0.4 F_est/v_{i} and k_s = 0.4 F_est/v_{i,mod}.")
    return " ".join(sentences)


def _yielding(source: Source, rules: Evaluation) -> str:
    if not _logs_give(source, "f_y_en12512_N"):
        return ""
    return (
        "Three yield points start from the envelope's secant between 10 and 40 % of F_max: where it meets the "
        "tangent of one sixth its slope (after EN 12512), where it meets the curve when shifted by 0.05 d, and by "
        "equal energy up to the peak. The ductility is w_{u}/w_y, with w_{u} where the force has fallen to "
        f"0.8 F_max, and at most {rules.ultimate_slip_limit_mm:g} mm."
    )


def _strength(source: Source, rules: Evaluation) -> str:
    parts = []
    for kind in source.kinds:
        formula = _STRENGTH_FORMULAS.get(rules.strength_formula) or _STRENGTHS_BY_KIND.get(kind.name)
        if formula and kind.specimens.strength_N_per_mm2.notna().any():
            parts.append(f"{formula} for the {kind.title.lower()}")
    return f"Unless the specimen table gives it, the strength is {listed(parts)}." if parts else ""


def _yield_moment(source: Source, rules: Evaluation) -> str:
    if source.results.fastener_curves.empty:
        return ""
    return (
        "Variant A follows from the tension test's equal-energy yield force and the thread's section. B is read "
        "off a model curve through the bending test's highest moment, and C is that test's equal-energy yield "
        f"point. The models take variant {rules.yield_variant}."
    )


def statistics_method(source: Source) -> str:
    rules = _rules(source)
    outliers = sum(bool(outlying_quantities(test)) for test in source.specimens)
    sentences = ["No test is removed as an outlier."]
    if rules.outlier_rule != "none":
        scale = " of the logarithms" if rules.outlier_rule == "lognormal" else ""
        sentences = [
            f"A value more than 1.5 interquartile ranges{scale} beyond its series' quartiles is an "
            "outlier and is left out, and so is every value of a test with an outlying density. Of "
            f"{counted(len(source.specimens), 'test')}, {outliers or 'none'} "
            f"{'has' if outliers <= 1 else 'have'} an outlier in {'some' if outliers else 'any'} quantity."
        ]
    if rule := _CHARACTERISTIC_RULES.get(rules.characteristic_rule):
        included = "" if rules.outlier_rule == "none" else ", with the outliers included"
        sentences.append(f"The characteristic value is {rule}{included}.")
    stiffnesses = [series.stiffness for series in source.series if series.stiffness]
    if any(row["characteristic"] is not None for row in stiffnesses):
        sentences.append(
            "For a stiffness EN 14358 takes the mean as the characteristic value; the column gives the 5 % value."
        )
    shared = source.settings["evaluation"]
    if any(own.get("evaluation", shared) != shared for own in source.settings["series"].values()):
        sentences.append("Single series have rules of their own, which the settings list.")
    if not all(test["series_declared"] for test in source.specimens):
        sentences.append(
            "Logs that were given no series need not belong together, so they have neither outliers "
            "nor a characteristic value."
        )
    return " ".join(sentences)
