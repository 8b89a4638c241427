"""An estimate from a series' results, and how `loadslip plan` prints one."""

import json

from flows.runtime.terminal import show
from pipeline.campaign.ids import plain
from pipeline.errors import LoadslipError
from pipeline.inputs import suggestion
from pipeline.lab import Lab
from pipeline.models.planning import MODE_NAMES, Estimate
from pipeline.report.text import counted

_FORCES = {"f_max_N": "F_max", "f_15_N": "F_15"}
"""F_15 stands in where the tests were stopped beyond the slip limit."""


def from_results(lab: Lab, campaign: str | None, series: str) -> Estimate:
    """The series' cleaned mean F_max, with its commonest observed mode or else the predicted one."""
    from pipeline.results.loading import load_results

    loaded = [
        load_results(lab.processed / name) for name in ([campaign] if campaign else lab.published_campaigns())
    ]
    found = []
    for results in loaded:
        rows = results.series[(results.series.n > 0) & (results.series.series.map(plain) == plain(series))]
        by_quantity = {row.quantity: row for row in rows.itertuples()}
        force = next((name for name in _FORCES if name in by_quantity), None)
        if force:
            found.append((results, by_quantity[force]))
    if len(found) > 1:
        raise LoadslipError(f"Several campaigns have a series {series}. Name one with --campaign.")
    if not found:
        known = [name for results in loaded for name in results.series.series.unique()][:60]
        raise LoadslipError(
            f"No series {series} has results yet. {suggestion(series, known) if known else 'Run loadslip run first.'}"
        )
    results, row = found[0]
    tests = results.specimens[results.specimens.series == row.series]
    predicted = results.predictions[
        results.predictions.specimen_id.isin(tests.specimen_id)
        & (results.predictions.model == "johansen_mu25")
    ]
    modes = [*tests.observed_mode.mode(), *predicted["mode"].mode()]
    mode = MODE_NAMES[modes[0]] if modes else None
    if mode is None and (tests.gamma_deg == 0).all():
        mode = "the screw breaks in tension" if tests.screw_broke.mean() > 0.5 else "withdrawal"
    noun = "simulated test" if tests.simulated.any() else "test"
    return Estimate(
        row.mean, mode, f"the mean {_FORCES[row.quantity]} of {counted(row.n, noun)} in series {row.series}"
    )


def show_estimate(estimate: Estimate, *, as_json: bool) -> None:
    forces = {"f_est_N": estimate.f_est_N, "upper_N": estimate.upper_N, "lower_N": estimate.lower_N}
    if as_json:
        show(json.dumps(forces | {"failure_mode": estimate.failure_mode, "basis": estimate.basis}))
        return
    for label, force_N in zip(
        ("F_est", "Load to 0.4 F_est", "Unload to 0.1 F_est"), forces.values(), strict=True
    ):
        show(f"{label:<21}{force_N:.0f} N")
    show(
        f"{'Expected failure':<21}{estimate.failure_mode or 'not known; add observed_mode to the specimen table'}"
    )
    show(f"{'From':<21}{estimate.basis}")
