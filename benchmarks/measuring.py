"""Timing whole commands, and printing each figure beside its baseline and its target."""

import contextlib
import statistics
import subprocess
import sys
import sysconfig
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

LOADSLIP = [str(Path(sysconfig.get_path("scripts")) / "loadslip")]
"""The installed command, as users start it."""
_SAMPLE_EVERY_S = 0.25
_SHORT_REPETITIONS = 7


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory_gb: float | None = None
    """The resident peak of the command and all that it started."""


def measure(*command: object) -> Cost:
    start, peak_bytes = time.perf_counter(), 0
    process = psutil.Popen(
        [str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    status = None
    while status is None:
        try:
            status = process.wait(_SAMPLE_EVERY_S)
        except psutil.TimeoutExpired:
            peak_bytes = max(peak_bytes, _resident_bytes(process))
    if status != 0:
        sys.exit(f"Failed: {command}")
    return Cost(time.perf_counter() - start, peak_bytes / 1e9)


def measure_short(*command: object) -> Cost:
    """The median of several, with nothing sampling beside it."""
    durations_s = []
    for _ in range(_SHORT_REPETITIONS):
        start = time.perf_counter()
        subprocess.run([str(word) for word in command], check=True, capture_output=True)
        durations_s.append(time.perf_counter() - start)
    return Cost(statistics.median(durations_s))


def show(work: str, cost: Cost, baseline: str, baseline_s: float, target: str) -> None:
    line = f"{work}: {cost.seconds:.3g} s, {cost.seconds / baseline_s:.3g} × {baseline} ({baseline_s:.3g} s)"
    if cost.memory_gb:
        line += f", {cost.memory_gb:.2f} GB"
    print(f"{line}. Target: {target}", flush=True)


def _resident_bytes(process: psutil.Process) -> int:
    with contextlib.suppress(psutil.Error):
        return sum(each.memory_info().rss for each in (process, *process.children(True)))
    return 0
