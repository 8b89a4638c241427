"""`loadslip run`: one run, on a server that lives as long as it does."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli.arguments import Folder, Jobs, open_lab
from flows.runtime.terminal import printable

if TYPE_CHECKING:
    from flows.runtime.options import RunOptions

_INTERRUPTED = 130
"""The exit status that shells give a command ended by Ctrl-C."""


def run(
    folder: Folder = Path(),
    campaign: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this campaign; may be repeated.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Evaluate and draw everything afresh.")] = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write only the Parquet tables.")] = False,
    jobs: Jobs = None,
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the tasks on this Dask cluster.")
    ] = None,
    prune: Annotated[
        bool, typer.Option("--prune", help="Delete the results of campaigns that are gone.")
    ] = False,
) -> None:
    """Evaluate what changed, and write the results and the report."""
    from flows.runtime.interruption import run_until_interrupted
    from flows.runtime.options import RunOptions
    from flows.runtime.workers import default_jobs

    lab = open_lab(folder)
    options = RunOptions(lab, tuple(campaign or ()), force, not no_report, prune, jobs or default_jobs())
    if wrong_names := options.wrong_names():
        raise typer.BadParameter(printable(wrong_names[0]))
    all_is_well = run_until_interrupted(lambda: _run_and_tell(options, dask), status=_INTERRUPTED)
    raise typer.Exit(0 if all_is_well else 1)


def _run_and_tell(options: "RunOptions", dask_address: str | None) -> bool:
    """Whether all is well."""
    from flows.runtime.locking import run_lock
    from flows.runtime.single_run import run_flow_once
    from flows.runtime.summary import summarise
    from flows.runtime.terminal import progress_display, say, show, show_summary

    lab, evaluated, failures = options.lab, {}, []
    with run_lock(lab, on_wait=lambda: say("Another run is at work in this folder; waiting for it to end.")):
        if options.has_work():
            with progress_display():
                outcome = run_flow_once(options, dask_address)
            evaluated, failures = outcome.evaluated, outcome.failures
            if outcome.cancelled:
                failures.append("The run was cancelled in Prefect. Run again to do what is left.")
            for name in outcome.pruned:
                show(f"{name}: removed")
        summary = summarise(lab, options.campaigns, evaluated, failures)
    show_summary(summary)
    if not summary.lines and not failures:
        show(f"There is nothing to evaluate yet. Put logs into {lab.raw_data}, a folder for each campaign.")
    elif options.report:
        show(f"Report: {lab.reports / 'index.html'}")
    else:
        show(f"Results: {lab.processed}")
    return not summary.errors
