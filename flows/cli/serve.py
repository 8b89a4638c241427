"""`loadslip serve`: the drop folder and the nightly run."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli.arguments import Folder, Jobs, open_lab


def serve(
    folder: Folder = Path(),
    cron: Annotated[
        str, typer.Option(help="When everything is evaluated afresh, in local time.")
    ] = "0 2 * * *",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port of Prefect's server and UI.")] = 4200,
    jobs: Jobs = None,
    web_port: Annotated[
        int | None,
        typer.Option(
            min=1, max=65535, help="The workbench's port.", show_default="8400, or the next free one"
        ),
    ] = None,
    open_browser: Annotated[bool, typer.Option("--open", help="Open the workbench in the browser.")] = False,
) -> None:
    """Evaluate files as they are dropped, and everything nightly, and serve the workbench."""
    from flows.runtime.interruption import run_until_interrupted
    from flows.runtime.terminal import show
    from flows.runtime.workers import default_jobs
    from flows.serving.nightly import CronError, check_cron
    from flows.serving.service import Service
    from flows.workbench.server import listen, open_in_browser, start_workbench

    def serve_workbench() -> None:
        address = start_workbench(service, listen(web_port, avoiding=port))
        show(f"Workbench: {address}")
        if open_browser:
            open_in_browser(address)

    try:
        check_cron(cron)
        service = Service(open_lab(folder), cron, port, jobs or default_jobs())
        run_until_interrupted(lambda: service.serve(serve_workbench), status=0)
    except CronError:
        raise typer.BadParameter(
            f'--cron is "{cron}". Give minute, hour, day, month and weekday, as in "0 2 * * *".'
        ) from None
