"""`loadslip init`: a new lab folder."""

import importlib.resources
from collections.abc import Iterator
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Annotated

import typer

from pipeline.lab import Lab

_GUIDE = """\
Put the testing machine's logs, as text or as workbooks, into a folder here, one folder for each
campaign, and run:

    loadslip run

Then open reports/index.html. Files in raw_data are never changed.

campaign.toml holds a campaign's settings, and may be left as it is or left out. To describe the
specimens, add specimens.csv or specimens.xlsx with a column specimen_id and, for example, series,
d_mm, l_e_mm, gamma_deg, epsilon_deg and rho_12_kg_m3.
"""


def init(
    folder: Annotated[Path, typer.Argument(help="The new lab folder.", file_okay=False)],
    examples: Annotated[bool, typer.Option("--examples", help="Add the example campaigns.")] = False,
) -> None:
    """Make a lab folder with commented settings. Never overwrites a file."""
    from flows.runtime.terminal import show
    from pipeline.campaign.template import settings_template
    from pipeline.report.text import counted

    lab = Lab(folder)
    files = {
        lab.raw_data / "README.txt": _GUIDE.encode("utf-8"),
        lab.raw_data / "my-campaign" / "campaign.toml": settings_template().encode("utf-8"),
    }
    if examples:
        files |= dict(_walk(importlib.resources.files("loadslip_examples"), lab.raw_data))
    for folder in (lab.processed, lab.reports):
        folder.mkdir(parents=True, exist_ok=True)
    written = sum(_write_new(path, content) for path, content in files.items())
    kept = f", and kept {counted(len(files) - written, 'file')} that existed" if written < len(files) else ""
    show(f"Wrote {counted(written, 'file')} into {lab.root}{kept}.")
    show(f"Put logs into {lab.raw_data / 'my-campaign'}, then run: loadslip run {lab.root}")


def _walk(source: Traversable, target: Path) -> Iterator[tuple[Path, bytes]]:
    for entry in source.iterdir():
        if entry.is_dir():
            yield from _walk(entry, target / entry.name)
        else:
            yield target / entry.name, entry.read_bytes()


def _write_new(path: Path, content: bytes) -> bool:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        return False
    return True
