"""Which tests a model is about, and which lie in its range. The docstrings are what the docs print."""

from collections.abc import Callable
from typing import TypeAlias

import pandas as pd

from pipeline.models.lateral import NAIL_LIKE_UP_TO_MM, effective_diameter

YIELD_MOMENTS = {"A": "m_y_a_Nmm", "B": "m_y_b_Nmm", "C": "m_y_c_Nmm"}

_DIAMETER_SLACK, _ANGLE_SLACK_DEG = 0.02, 2
"""A range is one of nominal sizes, and a screw of 8 mm that measures 7.95 mm stays inside."""

Condition: TypeAlias = Callable[[pd.DataFrame], pd.Series]
"""Takes rows of `specimens`, and is true for those that meet it."""


def any_test(tests: pd.DataFrame) -> pd.Series:
    """Any test."""
    return pd.Series(True, index=tests.index)


def from_text(expression: str) -> Condition:
    """A user's condition, written as for `DataFrame.query`."""

    def condition(tests: pd.DataFrame) -> pd.Series:
        named = {name: tests[name] for name in tests.columns if name in expression}
        return pd.eval(expression, resolvers=[named], engine="python")

    return condition if expression else any_test


def _is_screw_loaded(tests: pd.DataFrame, at_the_angle: pd.Series) -> pd.Series:
    # A test without its angle could be of any sort, and is then listed as lacking it.
    return (tests.kind == "screw") & (at_the_angle | tests.gamma_deg.isna())


def is_withdrawal(tests: pd.DataFrame) -> pd.Series:
    return _is_screw_loaded(tests, tests.gamma_deg == 0)


def is_shear(tests: pd.DataFrame) -> pd.Series:
    return _is_screw_loaded(tests, tests.gamma_deg == 90)


def is_combined_load(tests: pd.DataFrame) -> pd.Series:
    return _is_screw_loaded(tests, (tests.gamma_deg > 0) & (tests.gamma_deg < 90))


def has_axial_stiffness(tests: pd.DataFrame) -> pd.Series:
    return (tests.kind == "screw") & tests.k_axial_N_per_mm.notna()


def has_lateral_stiffness(tests: pd.DataFrame) -> pd.Series:
    return (tests.kind == "screw") & tests.k_lateral_N_per_mm.notna()


def is_glued_rod(tests: pd.DataFrame) -> pd.Series:
    return (tests.kind == "glued_rod") & (tests.adhesive != "none")


def is_shear_joint(tests: pd.DataFrame) -> pd.Series:
    return tests.kind == "shear_joint"


def is_joist_joint(tests: pd.DataFrame) -> pd.Series:
    return tests.kind == "joist_joint"


def compares_yield_moment(column: str) -> Condition:
    """Shear tests whose fastener has every variant of M_y in the campaign, so that all meet the same tests."""

    def condition(tests: pd.DataFrame) -> pd.Series:
        known = tests[list(YIELD_MOMENTS.values())].notna()
        tested = known.columns[known[is_shear(tests)].any()]
        has_a_rival = column in tested and len(tested) > 1
        return is_shear(tests) & known[tested].all(axis=1) & has_a_rival

    return condition


def _has_diameter(tests: pd.DataFrame, least_mm: float, greatest_mm: float) -> pd.Series:
    return tests.d_mm.between((1 - _DIAMETER_SLACK) * least_mm, (1 + _DIAMETER_SLACK) * greatest_mm)


def is_softwood(tests: pd.DataFrame) -> pd.Series:
    """Softwood."""
    return ~tests.wood_type.isin(["ring_porous", "diffuse_porous"])


def is_across_grain(tests: pd.DataFrame) -> pd.Series:
    """ε = 90°."""
    return tests.epsilon_deg >= 90 - _ANGLE_SLACK_DEG


def is_softwood_across_grain(tests: pd.DataFrame) -> pd.Series:
    """Softwood, ε = 90°."""
    return is_softwood(tests) & is_across_grain(tests)


def is_softwood_or_predrilled(tests: pd.DataFrame) -> pd.Series:
    """Softwood, or predrilled."""
    return is_softwood(tests) | tests.predrilled.eq(True)


def is_solid_softwood(tests: pd.DataFrame) -> pd.Series:
    """Solid softwood."""
    return is_softwood(tests) & ~tests["product"].isin(["glulam", "clt_side", "clt_narrow"])


def in_ec5_withdrawal_range(tests: pd.DataFrame) -> pd.Series:
    """d from 6 to 12 mm, l_ef ≥ 6 d, ε ≥ 30°."""
    is_steep = tests.epsilon_deg >= 30 - _ANGLE_SLACK_DEG
    return _has_diameter(tests, 6, 12) & (tests.l_ef_mm >= 6 * tests.d_mm) & is_steep


def in_ec5_2025_range(tests: pd.DataFrame) -> pd.Series:
    """d from 3.5 to 22 mm, l_ef ≥ 5 d."""
    return _has_diameter(tests, 3.5, 22) & (tests.l_ef_mm >= 5 * tests.d_mm)


def in_ringhofer_range(tests: pd.DataFrame) -> pd.Series:
    """Softwood, with 8 to 20 % moisture where that is known."""
    return is_softwood(tests) & (tests.moisture_percent.between(8, 20) | tests.moisture_percent.isna())


def in_eta_range(tests: pd.DataFrame) -> pd.Series:
    """Softwood, d = 8 mm."""
    return is_softwood(tests) & _has_diameter(tests, 8, 8)


def is_nail_like(tests: pd.DataFrame) -> pd.Series:
    """d_ef ≤ 6 mm."""
    return effective_diameter(tests.core_mm) <= NAIL_LIKE_UP_TO_MM


def is_dowel_like(tests: pd.DataFrame) -> pd.Series:
    """d_ef > 6 mm."""
    return effective_diameter(tests.core_mm) > NAIL_LIKE_UP_TO_MM


def in_rod_range(tests: pd.DataFrame) -> pd.Series:
    """d from 12 to 40 mm, glued over at most 1000 mm."""
    return tests.d_mm.between(12, 40) & (tests.l_ef_mm <= 1000)


def in_shear_joint_range(tests: pd.DataFrame) -> pd.Series:
    """γ from 45 to 90°."""
    return tests.gamma_deg.between(45, 90)


def in_joist_joint_range(tests: pd.DataFrame) -> pd.Series:
    """ε from 30 to 60°, one or two screws."""
    return tests.epsilon_deg.between(30, 60) & (tests.n_screws <= 2)
