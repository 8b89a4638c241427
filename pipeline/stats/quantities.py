"""Which quantities follow from others, and of which tests each is worth a statistic."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from pipeline.arrays import Array, Mask
from pipeline.columns import split_unit

DENSITY = "rho_12_kg_m3"
STRENGTH = "strength_N_per_mm2"
STRENGTH_AT_REFERENCE = "strength_at_reference_N_per_mm2"
PER_FASTENER = {
    "f_max_per_fastener_N": "f_max_N",
    "f_15_per_fastener_N": "f_15_N",
    "k_ser_per_fastener_N_per_mm": "k_ser_N_per_mm",
}
FORCE_PARTS = {
    "f_max_axial_N": "f_max_N",
    "f_max_lateral_N": "f_max_N",
    "f_15_axial_N": "f_15_N",
    "f_15_lateral_N": "f_15_N",
}
MULTIPLES = PER_FASTENER | FORCE_PARTS
"""Within a series these are a fixed multiple of their origin, so they share its outliers."""
DERIVED = MULTIPLES | {STRENGTH_AT_REFERENCE: STRENGTH}
"""Each is excluded, left out or a lower bound together with the quantity that it comes from."""


def is_density(quantity: str) -> bool:
    return quantity.startswith("rho_")


def is_stiffness(quantity: str) -> bool:
    return split_unit(quantity)[1] == "N/mm"


def is_resistance(quantity: str) -> bool:
    """A force, a strength or a moment. An energy has a moment's unit, and is none."""
    return split_unit(quantity)[1] in ("N", "N/mm²", "Nmm") and "energy_Nmm" not in quantity


def is_cyclic(tests: pd.DataFrame) -> Mask:
    return (tests.loading_protocol == "cyclic").to_numpy(dtype=bool)


def count_of(tests: pd.DataFrame, column: str) -> Array:
    """`n_fasteners` or `n_shear_planes`, also for results from before these columns."""
    counts = tests[column].fillna(tests.n_screws) if column == "n_fasteners" else tests[column]
    return counts.fillna(1).to_numpy(dtype=float)


def shares_of(tests: pd.DataFrame) -> Array:
    """What a value per fastener and shear plane is divided by."""
    return count_of(tests, "n_fasteners") * count_of(tests, "n_shear_planes")


def worth_summarising(
    specimens: pd.DataFrame, only_cyclic: Collection[str], asked_for: Collection[str]
) -> pd.DataFrame:
    """The specimens without the values whose statistics would only repeat others, unless asked for."""
    is_group = shares_of(specimens) > 1
    kind_has_groups = specimens.kind.isin(specimens.kind[is_group]).to_numpy()
    is_combined = ((specimens.gamma_deg > 0) & (specimens.gamma_deg < 90)).to_numpy()
    scopes = (
        dict.fromkeys(PER_FASTENER, kind_has_groups)
        | dict.fromkeys(FORCE_PARTS, is_combined & ~is_cyclic(specimens))
        | dict.fromkeys(only_cyclic, is_cyclic(specimens))
    )
    kept = {
        name: np.where(scope, specimens[name], np.nan)
        for name, scope in scopes.items()
        if name not in asked_for
    }
    return specimens.assign(**kept)
