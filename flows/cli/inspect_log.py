"""`loadslip inspect`: one log, without Prefect."""

from pathlib import Path
from typing import Annotated

import typer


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
    from flows.cli.inspection_text import inspect_log

    if plot and plot.suffix.casefold() not in (".pdf", ".png", ".svg", ".jpg", ".jpeg"):
        raise typer.BadParameter("--plot needs a name that ends in .pdf, .png or .svg.")
    inspect_log(file, settings, plot, as_json=as_json)
