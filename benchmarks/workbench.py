"""The CPU time that the workbench takes for new values, beside `pandas.read_csv` of the same log.

python -m benchmarks.workbench [ROWS]
"""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd
from fastapi.testclient import TestClient

from benchmarks.campaign import LOGS, ROWS, write_campaign
from flows.serving.service import Service
from flows.workbench.app import workbench_app
from flows.workbench.guard import TOKEN_HEADER
from pipeline.lab import Lab

_REPEATS = 7


def median_s(action: Callable[[], object]) -> float:
    times = []
    for _ in range(_REPEATS):
        start = time.process_time()
        action()
        times.append(time.process_time() - start)
    return statistics.median(times)


def main(rows: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        log = write_campaign(Path(folder), LOGS, rows, distinct=1)[0]
        idle = Service(Lab(Path(folder)), "0 2 * * *", port=1, jobs=1)
        client = TestClient(workbench_app(idle), base_url="http://127.0.0.1")
        client.headers[TOKEN_HEADER] = client.get("/.workbench/status").json()["token"]
        draft = {"campaign": "simulated", "specimen": log.stem, "changes": {"use_to_s": 310}}
        trial_s = median_s(lambda: client.post("/.workbench/trial", json=draft).raise_for_status())
        read_s = median_s(lambda: pd.read_csv(log, sep="\t", decimal=",", skiprows=3, header=None))
    print(f"{rows} rows, among {LOGS} simulated logs: {trial_s:.2f} s, {trial_s / read_s:.1f} times read_csv")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else ROWS)
