"""What labs declare beside a test's own results: its strength, values per fastener, and the force's parts."""

import math
from collections.abc import Callable

from pipeline.arrays import Floats, Row
from pipeline.models import timber
from pipeline.settings import Evaluation
from pipeline.stats.quantities import DENSITY, PER_FASTENER, STRENGTH, STRENGTH_AT_REFERENCE

_STRENGTHS: dict[str, tuple[Callable[..., Floats], list[str]]] = {
    "shear": (timber.shear_strength, ["d_mm", "l_ef_mm"]),
    "withdrawal": (timber.withdrawal_parameter, ["d_mm", "l_ef_mm"]),
    "embedment": (timber.embedment_strength, ["d_mm", "thickness_mm"]),
    "section": (timber.section_strength, ["width_mm", "thickness_mm"]),
    "head": (timber.head_pull_through_parameter, ["head_mm"]),
}
_STRENGTH_OF_KIND = {
    "screw": "shear",
    "nail": "withdrawal",
    "withdrawal": "withdrawal",
    "embedment": "embedment",
    "glued_rod": "shear",
    "finger_joint": "section",
    "head_pull_through": "head",
}
_SAME_PEAK_WITHIN = 1e-3
"""A table may round F_15 and F_max differently."""


def declared_values(row: Row, rules: Evaluation, *, has_log: bool) -> Row:
    n_fasteners = row.get("n_fasteners") or row.get("n_screws") or 1.0
    n_shear_planes = row.get("n_shear_planes") or 1.0
    values: Row = {"n_fasteners": n_fasteners, "n_shear_planes": n_shear_planes}
    if row["kind"] in ("shear_joint", "joist_joint") and row.get("n_fasteners"):
        values["n_screws"] = n_fasteners
    for name, whole in PER_FASTENER.items():
        if row.get(whole) is not None:
            values[name] = row[whole] / (n_fasteners * n_shear_planes)
    force_N = row.get(_strength_force(row, has_log=has_log))
    strength = row.get(STRENGTH) or _strength(row, rules.strength_formula, force_N, n_fasteners)
    values[STRENGTH] = strength
    if strength and rules.reference_density_kg_m3 and row.get(DENSITY):
        values[STRENGTH_AT_REFERENCE] = timber.at_reference_density(
            strength, row[DENSITY], rules.reference_density_kg_m3, rules.density_exponent
        )
    return values | _force_parts(row)


def _strength_force(row: Row, *, has_log: bool) -> str:
    """An embedment test's F_15 is its highest force up to 5 mm. A table may give that as F_max alone."""
    is_embedment = row["kind"] == "embedment" and row.get("loading_protocol") != "cyclic"
    return "f_15_N" if is_embedment and (has_log or row.get("f_15_N")) else "f_max_N"


def _strength(row: Row, formula: str, force_N: float | None, n_fasteners: float) -> float | None:
    if formula == "kind":
        in_withdrawal = row["kind"] not in ("screw", "nail") or row.get("gamma_deg") == 0
        formula = _STRENGTH_OF_KIND.get(row["kind"], "none") if in_withdrawal else "none"
    if formula == "none" or force_N is None:
        return None
    function, names = _STRENGTHS[formula]
    sizes = [row.get(name) for name in names]
    if None in sizes:
        return None
    # A section carries the whole force, however many fasteners bring it in.
    share_N = force_N if formula == "section" else force_N / n_fasteners
    return float(function(share_N, *sizes))


def _force_parts(row: Row) -> Row:
    """A direction that carries no force has no value."""
    gamma_deg = row.get("gamma_deg")
    if gamma_deg is None or row["kind"] not in ("screw", "nail"):
        return {}
    parts = {}
    for force in ("f_max", "f_15"):
        force_N = row.get(f"{force}_N")
        if force_N is not None and gamma_deg < 90:
            parts[f"{force}_axial_N"] = force_N * math.cos(math.radians(gamma_deg))
        if force_N is not None and gamma_deg > 0:
            parts[f"{force}_lateral_N"] = force_N * math.sin(math.radians(gamma_deg))
    return parts


def shared_verdicts(row: Row, *, stated_lower_bound: bool, has_log: bool) -> Row:
    """What is said of one force also holds for the same peak under another name, and for its strength."""
    f_max_N, f_15_N = row.get("f_max_N"), row.get("f_15_N")
    same_peak = bool(f_max_N and f_15_N and math.isclose(f_max_N, f_15_N, rel_tol=_SAME_PEAK_WITHIN))
    passed_the_limit = bool(f_max_N and f_15_N and f_15_N < f_max_N and not same_peak)
    excluded = list(row.get("excluded_quantities") or [])
    if same_peak and {"f_max_N", "f_15_N"} & set(excluded):
        excluded += ["f_max_N", "f_15_N"]
    if DENSITY in excluded and row.get(STRENGTH_AT_REFERENCE):
        excluded.append(STRENGTH_AT_REFERENCE)
    bounds = list(row.get("lower_bound_quantities") or [])
    if stated_lower_bound:
        bounds += ["f_max_N"] if passed_the_limit else ["f_max_N", "f_15_N"]
    elif row.get("lower_bound") and not bounds:
        bounds += ["f_max_N", "f_15_N"]
    left_out = list(row.get("left_out_quantities") or [])
    force = _strength_force(row, has_log=has_log)
    if force == "f_15_N":
        # What happens beyond 5 mm does not touch an embedment strength.
        bounds = [name for name in bounds if name != STRENGTH]
        left_out = [name for name in left_out if name != STRENGTH]
    verdicts = {
        "excluded_quantities": excluded,
        "left_out_quantities": left_out,
        "lower_bound_quantities": bounds,
    }
    for names in verdicts.values():
        if force in names:
            names.append(STRENGTH)
    return {column: list(dict.fromkeys(names)) for column, names in verdicts.items()}
