"""What the reports on disk were drawn from, so that only what changed is drawn again."""

from pipeline.files import digest, read_json
from pipeline.lab import Lab
from pipeline.results.manifest import MANIFEST, Manifest
from pipeline.version import program_version

STATE = ".drawn.json"


def stamp(manifest: Manifest) -> str:
    return digest(manifest, program_version())


def report_is_current(lab: Lab, manifest: Manifest) -> bool:
    folder = lab.reports / manifest["campaign"]
    state = read_json(folder / STATE)
    return state.get("stamp") == stamp(manifest) and all((folder / name).exists() for name in state["files"])


def index_stamp(lab: Lab) -> str:
    return digest([stamp(read_json(lab.processed / name / MANIFEST)) for name in lab.published_campaigns()])


def index_is_current(lab: Lab) -> bool:
    if not (lab.reports / "index.html").exists():
        return not lab.published_campaigns()
    return read_json(lab.reports / STATE).get("stamp") == index_stamp(lab)
