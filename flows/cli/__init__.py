"""The command line. Each command imports only what it needs, so that the small ones answer at once."""

import io
import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from pipeline.errors import LoadslipError
from pipeline.lab import Lab
from pipeline.version import __version__

app = typer.Typer(
    help="Evaluates laboratory tests of timber connections.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Folder = Annotated[
    Path, typer.Argument(help="The lab's folder, which holds raw_data.", exists=True, file_okay=False)
]
Jobs = Annotated[
    int | None, typer.Option(min=1, help="Worker processes; by default one for each core, up to 8.")
]


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"loadslip {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def _lab(folder: Path) -> Lab:
    lab = Lab(folder.resolve())
    if not lab.raw_data.is_dir() and not lab.published_campaigns():
        above = next((path.parent for path in (lab.root, *lab.root.parents) if path.name == "raw_data"), None)
        fix = f"Give the folder above raw_data: {above}" if above else "Make one with: loadslip init FOLDER"
        raise typer.BadParameter(f"{lab.root} has no raw_data folder. {fix}")
    return lab


@app.command()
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
    from flows.runtime import single_run as command
    from flows.runtime.options import Request
    from flows.runtime.workers import default_jobs
    from pipeline.inputs import suggestion

    lab = _lab(folder)
    known = [each.name for each in Request(lab).folders()] if campaign else []
    for name in set(campaign or ()) - set(known):
        raise typer.BadParameter(f"There is no campaign {name}. {suggestion(name, known)}")
    request = Request(lab, tuple(campaign or ()), force, not no_report, prune, jobs or default_jobs())
    raise typer.Exit(0 if command.run(request, dask) else 1)


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(help="A log.", exists=True, dir_okay=False)],
    as_json: Annotated[bool, typer.Option("--json", help="Print a line of JSON for each specimen.")] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save its sheet as .pdf, .png or .svg.")
    ] = None,
    settings: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", exists=True, dir_okay=False, help="By default its campaign's campaign.toml."
        ),
    ] = None,
) -> None:
    """Show how one log is read, and its results."""
    from flows.cli.inspect_log import inspect_log

    if plot and plot.suffix.casefold() not in (".pdf", ".png", ".svg", ".jpg", ".jpeg"):
        raise typer.BadParameter("--plot needs a name that ends in .pdf, .png or .svg.")
    inspect_log(file, settings, plot, as_json=as_json)


@app.command()
def serve(
    folder: Folder = Path(),
    cron: Annotated[
        str, typer.Option(help="When everything is evaluated afresh, in local time.")
    ] = "0 2 * * *",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port of Prefect's server and UI.")] = 4200,
    jobs: Jobs = None,
) -> None:
    """Evaluate files as they are dropped, and everything nightly."""
    from flows.runtime.workers import default_jobs
    from flows.serving.nightly import is_valid_cron
    from flows.serving.service import serve_lab

    if not is_valid_cron(cron):
        raise typer.BadParameter(
            f'--cron is "{cron}". Give minute, hour, day, month and weekday, as in "0 2 * * *".'
        )
    serve_lab(_lab(folder), cron, port, jobs or default_jobs())


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(help="The new lab folder.", file_okay=False)],
    examples: Annotated[bool, typer.Option("--examples", help="Add the example campaigns.")] = False,
) -> None:
    """Make a lab folder with commented settings. Never overwrites a file."""
    from flows.cli.init import init_lab

    init_lab(Lab(folder), examples=examples)


@app.command()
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
    rho_k: Annotated[float, typer.Option(min=20, max=2500, help="Characteristic density in kg/m³.")] = 350,
    m_y: Annotated[
        float | None, typer.Option(min=1, help="Yield moment in Nmm; needed for a --gamma above 0.")
    ] = None,
    f_tens: Annotated[float | None, typer.Option(min=1, help="The screw's tensile capacity in N.")] = None,
    cov: Annotated[float, typer.Option(min=0, max=0.5, help="Expected coefficient of variation.")] = 0.15,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """F_est, the loop's thresholds and the expected failure, from the models or from a series' results."""
    from flows.cli.plan import from_results, show_estimate
    from pipeline.models.planning import estimate_capacity
    from pipeline.models.timber import effective_length

    if series is not None:
        show_estimate(from_results(_lab(folder), campaign, series), as_json=as_json)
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


def main() -> None:
    # We work in parallel by file, and threads inside NumPy would only compete with that.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page cannot print every name.
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app(prog_name="loadslip")
    except LoadslipError as error:
        sys.exit(f"Error: {error}")
    except BrokenPipeError:
        sys.exit(1)
    except OSError as error:
        from pipeline.files import explain

        sys.exit(f"Error: {error.filename or 'A file'} cannot be used: {explain(error)}")
