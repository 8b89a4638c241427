"""What a test's sheet says in words and numbers, for the page, the PDF and the terminal alike."""

from pipeline.arrays import Row
from pipeline.columns import split_unit
from pipeline.inputs import FASTENER_RESULTS
from pipeline.report.text import AT_LEAST, column_named, is_missing, listed, literal, with_unit
from pipeline.results.schema import STANDARD_VALUES
from pipeline.stats.quantities import PER_FASTENER

_STANDARD = [column.name for column in STANDARD_VALUES]
_COUNTS = ("n_fasteners", "n_shear_planes")
_GROUPS = {
    "Specimen": (
        *("series", "fastener", "d_mm", "l_e_mm", "l_ef_mm", "gamma_deg", "epsilon_deg", "alpha_deg"),
        *("rho_12_kg_m3", "moisture_percent", "gauge_spacing_mm", "plate_arm_mm"),
        *("head_mm", "width_mm", "thickness_mm", *_COUNTS),
    ),
    "Results": (
        *("f_max_N", "w_f_max_mm", "f_15_N", "w_max_mm", "strength_N_per_mm2"),
        *("k_ser_N_per_mm", "k_axial_N_per_mm", "k_lateral_N_per_mm", "f_max_raw_N", "energy_Nmm"),
        *PER_FASTENER,
        "strength_at_reference_N_per_mm2",
    ),
    "Cycles": (
        *("n_cycles", "n_steps", "f_max_positive_N", "f_max_negative_N"),
        *("damping_at_peak", "loss_before_peak"),
    ),
    "After EN 26891": ("k_i_N_per_mm", "k_s_N_per_mm", *_STANDARD[: _STANDARD.index("w_u_mm")]),
    "Yield and ductility": tuple(_STANDARD[_STANDARD.index("w_u_mm") :]),
}
_FASTENER_GROUPS = {
    "Results": (
        "fastener",
        *(column.name for column in FASTENER_RESULTS),
        "f_y_N",
        "m_max_Nmm",
        "angle_m_max_deg",
    )
}
_CAPACITIES = ("f_max_N", "f_15_N", "strength_N_per_mm2", "f_tens_N")
_SHOWN_WHEN_NULL = ("f_max_N", "f_15_N", "k_ser_N_per_mm")


def value_groups(test: Row) -> dict[str, list[tuple[str, str]]]:
    """Labels and values under their titles. What was not measured is left out."""
    groups = {
        title: [(column_named(name).label, value_text(test, name)) for name in names if _is_shown(test, name)]
        for title, names in (_FASTENER_GROUPS if "test_id" in test else _GROUPS).items()
    }
    return {title: values for title, values in groups.items() if values}


def _is_shown(test: Row, name: str) -> bool:
    if name == "f_max_raw_N":
        return "force_spike" in test["flags"]
    if name in _COUNTS:
        return (test.get(name) or 1) > 1
    if name in PER_FASTENER and test.get(name) == test.get(PER_FASTENER[name]):
        return False
    if test.get("loading_protocol") == "cyclic":
        return not is_missing(test.get(name))
    return name in _SHOWN_WHEN_NULL or not is_missing(test.get(name))


def value_text(test: Row, name: str) -> str:
    if isinstance(test.get(name), str):
        return test[name]
    return (AT_LEAST if name in lower_bounds(test) else "") + with_unit(test.get(name), name)


def lower_bounds(test: Row) -> list[str]:
    """The quantities that are at least the value given. Results of the first release have only the mark."""
    names = test.get("lower_bound_quantities") or (_CAPACITIES if test.get("lower_bound") else ())
    return [name for name in names if not is_missing(test.get(name))]


def outlying_quantities(test: Row) -> list[str]:
    marks = {
        name.removeprefix("outlier_")
        for name, marked in test.items()
        if marked is True and name.startswith("outlier_")
    }
    return [name for name in test if split_unit(name)[0] in marks] if marks else []


def exclusion(test: Row) -> list[tuple[str, str]]:
    """What of the test is excluded, and the reason, as labels; nothing if none of it is."""
    reason = literal(test.get("exclude_reason") or "No reason is given.")
    if test["excluded"]:
        return [("Excluded", reason)]
    return (
        [(f"{_names(test['excluded_quantities'])} excluded", reason)] if test["excluded_quantities"] else []
    )


def verdicts(test: Row) -> list[tuple[str, str]]:
    """Why a test, or some of its values, stays out of the statistics: a title and a sentence each."""
    found = exclusion(test)
    if outlying := outlying_quantities(test):
        left_out = "all its values stay" if "rho_12_kg_m3" in outlying else "that stays"
        found.append(
            (
                f"Outlier in {_names(outlying)}",
                f"It lies outside the series' whiskers, so {left_out} out of the series' statistics.",
            )
        )
    if bounds := lower_bounds(test):
        verb = "is at least the value" if len(bounds) == 1 else "are at least the values"
        found.append(("Lower bound", f"{_names(bounds)} {verb} given."))
    return found


def _names(quantities: list[str]) -> str:
    return listed(column_named(name).label for name in quantities)
