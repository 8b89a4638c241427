"""F_est for a planned series of screws (Burtscher 2021, eq. 3.36 to 3.42)."""

import math
from dataclasses import dataclass

from pipeline.models.angles import interaction
from pipeline.models.lateral import ec5_lateral_modes
from pipeline.models.withdrawal import eta_k

MODE_NAMES = {
    "c": "embedment alone (mode c)",
    "d": "one plastic hinge (mode d)",
    "e": "two plastic hinges (mode e)",
}


@dataclass(frozen=True)
class Estimate:
    f_est_N: float
    failure_mode: str | None
    basis: str

    @property
    def upper_N(self) -> float:
        return 0.4 * self.f_est_N

    @property
    def lower_N(self) -> float:
        return 0.1 * self.f_est_N


def mean_from_characteristic(characteristic: float, cov: float) -> float:
    """The mean of a normal distribution with this 5 % value and coefficient of variation (eq. 3.41)."""
    return characteristic / (1 - 1.645 * cov)


def estimate_capacity(
    *,
    d_mm: float,
    l_ef_mm: float,
    gamma_deg: float,
    epsilon_deg: float,
    rho_k_kg_m3: float,
    cov: float,
    m_y_Nmm: float | None = None,
    f_tens_N: float | None = None,
) -> Estimate:
    """From `eta_k` and `ec5_lateral_k_blass`, joined by the quadratic interaction. γ > 0 needs M_y."""
    tensile_N = f_tens_N or math.inf
    withdrawal_N = mean_from_characteristic(float(eta_k(d_mm, l_ef_mm, rho_k_kg_m3, epsilon_deg)), cov)
    r_ax_N, axial_mode = min((withdrawal_N, "withdrawal"), (tensile_N, "the screw breaks in tension"))
    if gamma_deg == 0:
        return Estimate(r_ax_N, axial_mode, "eta_k")
    if m_y_Nmm is None:
        raise ValueError("a lateral load needs the yield moment")
    modes = ec5_lateral_modes(
        d_mm, d_mm, l_ef_mm, rho_k_kg_m3, epsilon_deg, m_y_Nmm, f_tens_N=tensile_N, embedment="blass"
    )
    r_lat_N, lateral_mode = (
        mean_from_characteristic(float(modes.capacity()), cov),
        MODE_NAMES[str(modes.governing())],
    )
    if gamma_deg == 90:
        return Estimate(r_lat_N, lateral_mode, "ec5_lateral_k_blass")
    mostly_axial = math.tan(math.radians(gamma_deg)) < r_lat_N / r_ax_N
    mode = f"{axial_mode}, with {lateral_mode}" if mostly_axial else f"{lateral_mode}, then {axial_mode}"
    return Estimate(
        float(interaction(gamma_deg, r_ax_N, r_lat_N)), mode, "eta_k, ec5_lateral_k_blass and interaction_2"
    )
