"""`loadslip plan`: F_est and the loop's thresholds."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.arguments import Folder, open_lab
from pipeline.inputs import DENSITY_LIMITS_KG_M3

_LIGHTEST_KG_M3, _HEAVIEST_KG_M3 = DENSITY_LIMITS_KG_M3


def plan(
    folder: Folder = Path(),
    campaign: Annotated[str | None, typer.Option(metavar="NAME", help="The campaign of --series.")] = None,
    series: Annotated[
        str | None, typer.Option(metavar="NAME", help="Plan from this series' results so far.")
    ] = None,
    d: Annotated[float | None, typer.Option("--d", min=0.1, help="Outer diameter in mm.")] = None,
    l_e: Annotated[
        float | None, typer.Option(min=1, help="Length in the timber in mm, tip included.")
    ] = None,
    l_ef: Annotated[
        float | None, typer.Option(min=1, help="Effective length in mm, in place of --l-e.")
    ] = None,
    gamma: Annotated[
        float | None, typer.Option(min=0, max=90, help="Angle between load and screw; 0 is withdrawal.")
    ] = None,
    epsilon: Annotated[float, typer.Option(min=0, max=90, help="Angle between screw and grain.")] = 90,
    rho_k: Annotated[
        float, typer.Option(min=_LIGHTEST_KG_M3, max=_HEAVIEST_KG_M3, help="Characteristic density in kg/m³.")
    ] = 350,
    m_y: Annotated[
        float | None, typer.Option(min=1, help="Yield moment in Nmm; needed for a --gamma above 0.")
    ] = None,
    f_tens: Annotated[float | None, typer.Option(min=1, help="The screw's tensile capacity in N.")] = None,
    cov: Annotated[float, typer.Option(min=0, max=0.5, help="Expected coefficient of variation.")] = 0.15,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """F_est, the loop's thresholds and the expected failure, from the models or from a series' results."""
    from flows.cli.plan_estimate import from_results, show_estimate
    from pipeline.models.planning import estimate_capacity
    from pipeline.models.timber import effective_length

    if series is not None:
        show_estimate(from_results(open_lab(folder), campaign, series), as_json=as_json)
        return
    if d is None or gamma is None or not (l_e or l_ef):
        raise typer.BadParameter(
            "Give --d, --l-e and --gamma, as in: loadslip plan --d 8 --l-e 105 --gamma 0. Or give --series."
        )
    l_ef = l_ef or float(effective_length(l_e or 0, d))
    if l_ef <= 0:
        raise typer.BadParameter("--l-e is shorter than the screw's tip of 1.17 d.")
    if gamma > 0 and m_y is None:
        raise typer.BadParameter("A lateral load needs the screw's yield moment in Nmm, as in --m-y 26000.")
    estimate = estimate_capacity(
        d_mm=d,
        l_ef_mm=l_ef,
        gamma_deg=gamma,
        epsilon_deg=epsilon,
        rho_k_kg_m3=rho_k,
        cov=cov,
        m_y_Nmm=m_y,
        f_tens_N=f_tens,
    )
    show_estimate(estimate, as_json=as_json)
