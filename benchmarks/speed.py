"""Times whole commands beside their baselines: python -m benchmarks.speed FOLDER [PART ...]"""

import argparse
import contextlib
import shutil
import statistics
import subprocess
import sys
import time
import timeit
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.campaign import LOGS, ROWS, write_campaign
from flows.runtime.server import any_free_port
from pipeline.curve.window import best_window
from pipeline.report.source import sheet_path
from pipeline.report.state import STATE

_LOADSLIP = [sys.executable, "-c", "from flows.cli import main; main()"]


def timed(*command: object) -> tuple[float, float]:
    """Seconds, and the peak resident memory of the command and all that it started, in GB."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while True:
        try:
            status = process.wait(0.25)
            break
        except psutil.TimeoutExpired:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(True))))
    if status:
        sys.exit(f"Failed: {command}")
    return time.perf_counter() - start, peak / 1e9


def briefly_timed(*command: object) -> float:
    arguments = list(map(str, command))
    return statistics.median(
        timeit.repeat(lambda: subprocess.run(arguments, check=True, capture_output=True), number=1, repeat=7)
    )


def from_nothing(lab: Path) -> tuple[float, float]:
    for made in (".loadslip", "processed", "reports"):
        shutil.rmtree(lab / made, ignore_errors=True)
    return timed(*_LOADSLIP, "run", lab, "--no-report")


def reading_s(logs: list[Path]) -> float:
    start = time.perf_counter()
    for path in logs:
        pd.read_csv(path, sep="\t", decimal=",", skiprows=[0, 2])
    return time.perf_counter() - start


def show(work: str, seconds: float, baseline_s: float, memory_gb: float = 0) -> None:
    print(
        f"{work:<28}{seconds:9.3f} s {seconds / baseline_s:9.4g} × {baseline_s:.3f} s"
        + f"   {memory_gb:.2f} GB" * bool(memory_gb),
        flush=True,
    )


def brute_force(slip: np.ndarray, force: np.ndarray, span: float) -> tuple[int, int]:
    """Every window's R² from prefix sums, one array operation for each start."""
    x, y = slip - slip.mean(), force - force.mean()
    sums = np.concatenate([np.zeros((5, 1)), np.cumsum([x, y, x * x, x * y, y * y], axis=1)], axis=1)
    best = (0.0, 0, 0)
    for first in range(len(x) - 2):
        sx, sy, sxx, sxy, syy = sums[:, first + 3 :] - sums[:, first, None]
        n = np.arange(3, len(x) - first + 1)
        r2 = (n * sxy - sx * sy) ** 2 / ((n * sxx - sx * sx) * (n * syy - sy * sy))
        r2[force[first + 2 :] - force[first] < span] = 0
        best = max(best, (r2.max(), first, first + 2 + int(r2.argmax())))
    return best[1:]


def window() -> None:
    random, along = np.random.default_rng(0), np.linspace(0.1, 1.1, 20_000)
    arguments = (
        3 * along + random.normal(0, 0.001, 20_000),
        14000 * np.tanh(along) + random.normal(0, 3, 20_000),
        4900,
    )
    baseline_s = timeit.timeit(lambda: brute_force(*arguments), number=1)
    show("window search", min(timeit.repeat(lambda: best_window(*arguments), number=1, repeat=5)), baseline_s)


def drop(lab: Path, log: Path) -> None:
    """From a dropped file's last write until it shows, in a new campaign and in the large one."""
    command = [*_LOADSLIP, "serve", str(lab), "--port", str(any_free_port())]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as serve:
        assert serve.stdout
        serve.stdout.readline()
        time.sleep(10)
        for campaign in ("new", log.parent.name):
            dropped = lab / "raw_data" / campaign / f"{log.stem[:-2]}99.txt"
            dropped.parent.mkdir(exist_ok=True)
            shutil.copyfile(log, dropped)
            written = time.time()
            while b" drop: " not in serve.stdout.readline():
                pass
            shown = (
                lab / "processed" / campaign / "manifest.json",
                lab / "reports" / campaign / "index.html",
                lab / "reports" / campaign / sheet_path(dropped.stem, "svg"),
                lab / "reports" / campaign / STATE,
            )
            print(
                f"drop into {campaign}: tables, first page, its sheet, all figures and report.pdf after",
                *(f"{path.stat().st_mtime - written:.1f} s" for path in shown),
            )
        serve.terminate()
    dropped.unlink()
    shutil.rmtree(lab / "raw_data" / "new")


def main() -> None:
    parts = ("tables", "small", "report", "drop", "more-logs", "more-rows", "window")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="Scratch space: about 15 GB for all parts.")
    parser.add_argument("parts", nargs="*", default=parts, help=", ".join(parts))
    wanted = parser.parse_args()
    if "window" in wanted.parts:
        window()
    if set(wanted.parts) == {"window"}:
        return
    lab = wanted.folder / "thesis"
    logs = write_campaign(lab, LOGS, ROWS, LOGS)
    print(f"{len(logs)} simulated logs, {sum(path.stat().st_size for path in logs) / 1e6:.0f} MB")
    baseline_s = min(reading_s(logs), reading_s(logs))
    tables_s, memory_gb = from_nothing(lab)
    show("run --no-report", tables_s, baseline_s, memory_gb)
    if "report" in wanted.parts:
        seconds, memory_gb = timed(*_LOADSLIP, "run", lab, "--force")
        show("run --force", seconds, baseline_s, memory_gb)
    if "small" in wanted.parts:
        import_s = briefly_timed(sys.executable, "-c", "import pandas")
        show(
            "run, nothing new",
            briefly_timed(*_LOADSLIP, "run", lab, *["--no-report"] * ("report" not in wanted.parts)),
            import_s,
        )
        show("inspect", briefly_timed(*_LOADSLIP, "inspect", logs[0]), import_s)
    if "drop" in wanted.parts:
        timed(*_LOADSLIP, "run", lab)
        drop(lab, logs[0])
    for part, size in (("more-logs", (10 * LOGS, ROWS, LOGS)), ("more-rows", (LOGS, 10 * ROWS, 12))):
        if part in wanted.parts:
            write_campaign(wanted.folder / part, *size)
            seconds, memory_gb = from_nothing(wanted.folder / part)
            show(f"run --no-report, {part}", seconds, tables_s, memory_gb)
            if part == "more-logs" and "report" in wanted.parts:
                seconds, memory_gb = timed(*_LOADSLIP, "run", wanted.folder / part, "--force")
                show(f"run --force, {part}", seconds, 10 * baseline_s, memory_gb)
            shutil.rmtree(wanted.folder / part)


if __name__ == "__main__":
    main()
