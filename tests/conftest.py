import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from pipeline import load_results
from tests.support import ROOT, evaluate, example_lab

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _no_state_of_the_user(tmp_path_factory):
    """Before any other fixture, so that nothing writes to the state folder of whoever runs the tests."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LOADSLIP_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture(autouse=True)
def _no_outside_server(monkeypatch, tmp_path):
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / ".prefect"))
    monkeypatch.setenv("PYTHONIOENCODING", "utf-8")


@pytest.fixture(scope="session")
def examples(tmp_path_factory):
    """A lab with every example campaign, evaluated once."""
    names = [
        path.name
        for path in (ROOT / "raw_data").iterdir()
        if f'"raw_data/{path.name}"' in (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    ]
    lab = example_lab(tmp_path_factory.mktemp("examples"), *names)
    evaluate(lab)
    return lab


@pytest.fixture(scope="session")
def graz(examples):
    return load_results(examples.processed / "graz-2021")


@pytest.fixture(scope="session")
def demo(examples):
    return load_results(examples.processed / "demo")


@pytest.fixture(scope="session")
def real_logs():
    folder = os.environ.get("LOADSLIP_REAL_LOGS")
    if not folder:
        pytest.skip("LOADSLIP_REAL_LOGS does not name the folder of real records, which we may not ship")
    return Path(folder)
