"""What the reports on disk were drawn from, so that only what changed is drawn again."""

from pathlib import Path

from pipeline.files import digest, read_json
from pipeline.lab import Lab
from pipeline.results.manifest import MANIFEST, Manifest
from pipeline.version import program_version

STATE = ".drawn.json"


def stamp(manifest: Manifest) -> str:
    return digest(manifest, program_version())


def file_stamp(path: Path) -> str | None:
    """For a photo or the logo, which the results know only by name."""
    try:
        stat = path.stat()
    except (OSError, ValueError):
        return None
    return f"{stat.st_size} {stat.st_mtime_ns}"


def raw_folder(lab: Lab, campaign: str) -> Path:
    """Loose files are a campaign without a folder of its own."""
    folder = lab.raw_data / campaign
    return folder if folder.is_dir() else lab.raw_data


def report_is_current(lab: Lab, manifest: Manifest) -> bool:
    folder, raw = lab.reports / manifest["campaign"], raw_folder(lab, manifest["campaign"])
    state = read_json(folder / STATE)
    return (
        state.get("stamp") == stamp(manifest)
        and all((folder / name).exists() for name in state["files"])
        and all(file_stamp(raw / path) == known for path, known in state.get("pictures", {}).items())
    )


def index_stamp(lab: Lab) -> str:
    return digest([stamp(read_json(lab.processed / name / MANIFEST)) for name in lab.published_campaigns()])


def index_is_current(lab: Lab) -> bool:
    if not (lab.reports / "index.html").exists():
        return not lab.published_campaigns()
    return read_json(lab.reports / STATE).get("stamp") == index_stamp(lab)
