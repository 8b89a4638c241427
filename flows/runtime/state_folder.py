"""Where Prefect's files are kept: on this machine, since its database cannot work on a network share."""

import atexit
import contextlib
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

from platformdirs import user_state_path

from pipeline.files import digest, safe_name
from pipeline.lab import Lab


def state_home() -> Path:
    return _lasting_home() or _temporary_home()


def _lasting_home() -> Path | None:
    folder = Path(os.environ.get("LOADSLIP_STATE_HOME") or user_state_path("loadslip", appauthor=False))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder.resolve() if os.access(folder, os.W_OK) else None


@cache
def _temporary_home() -> Path:
    """For an account without a home. It holds no results, so the runs go on, only without a history."""
    folder = Path(tempfile.mkdtemp(prefix="loadslip-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def run_home(lab: Lab) -> Path:
    """For the server of a single run."""
    shutil.rmtree(lab.state / "prefect", ignore_errors=True)
    return _lab_home(lab) / "run"


def serve_home(lab: Lab) -> Path:
    """For the server of `serve`. The database that release 0.1.0 kept in the lab's folder moves here."""
    home, former = _lab_home(lab) / "serve", lab.state / "prefect-serve"
    if former.is_dir() and not home.exists():
        arriving = home.with_name("serve-arriving")
        with contextlib.suppress(OSError):
            arriving.mkdir(parents=True, exist_ok=True)
            for path in former.glob("prefect.db*"):
                shutil.copyfile(path, arriving / path.name)
            arriving.rename(home)
            if _lasting_home():
                shutil.rmtree(former)
    return home


def _lab_home(lab: Lab) -> Path:
    return state_home() / "labs" / f"{safe_name(lab.root.name)}-{digest(str(lab.root))[:8]}"
