"""The arguments that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

from flows.runtime.terminal import printable
from pipeline.lab import Lab

Folder = Annotated[
    Path, typer.Argument(help="The lab's folder, which holds raw_data.", exists=True, file_okay=False)
]
Jobs = Annotated[
    int | None, typer.Option(min=1, help="Worker processes; by default one for each core, up to 8.")
]


def open_lab(folder: Path) -> Lab:
    lab = Lab(folder.resolve())
    if not lab.raw_data.is_dir() and not lab.published_campaigns():
        above = next((path.parent for path in (lab.root, *lab.root.parents) if path.name == "raw_data"), None)
        fix = f"Give the folder above raw_data: {above}" if above else "Make one with: loadslip init FOLDER"
        raise typer.BadParameter(printable(f"{lab.root} has no raw_data folder. {fix}"))
    return lab
