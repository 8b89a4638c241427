"""Times whole commands beside their baselines: python -m benchmarks.speed FOLDER [PART ...]"""

import argparse
import compileall
import os
import shutil
import statistics
import subprocess
import sys
import time
import timeit
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from benchmarks.campaign import LOGS, ROWS, write_campaign
from benchmarks.measuring import LOADSLIP, Cost, measure, measure_short, show
from flows.runtime.server import any_free_port
from flows.serving.watcher import STILL_S
from pipeline.curve.window import best_window
from pipeline.report.source import sheet_path
from pipeline.report.state import STATE

_LOOP = "the read_csv loop"
_LOOP_SCRIPT = r"""
import sys, time
import pandas as pd

paths = sys.stdin.read().splitlines()
start = time.perf_counter()
for path in paths:
    pd.read_csv(path, sep="\t", decimal=",", skiprows=[0, 2])
print(time.perf_counter() - start)
"""
_ROUNDS = 7
_DISTINCT_LONG_LOGS = 12
_WINDOW_SAMPLES = 20_000
_SERVE_SETTLES_S = STILL_S + 6
"""Until it has found that nothing is new."""


def tables(scratch: Path) -> None:
    """run --no-report, from nothing"""
    _against_the_loop(scratch, "--no-report", "2.5 ×")


def report(scratch: Path) -> None:
    """run --force, with all pages and PDFs"""
    _against_the_loop(scratch, "--force", "10 ×")


def small(scratch: Path) -> None:
    """run with nothing new, and inspect"""
    lab, logs = _thesis(scratch)
    measure(*LOADSLIP, "run", lab)
    import_s = measure_short(sys.executable, "-c", "import pandas").seconds
    show("run, nothing new", measure_short(*LOADSLIP, "run", lab), "importing pandas", import_s, "4 ×")
    show("inspect", measure_short(*LOADSLIP, "inspect", logs[0]), "importing pandas", import_s, "3 ×")


def drop(scratch: Path) -> None:
    """from a dropped log's last write until it shows, under serve"""
    lab, logs = _thesis(scratch)
    measure(*LOADSLIP, "run", lab)
    name = f"{logs[0].stem[:-2]}00.txt"
    try:
        with _serving(lab) as output:
            _drop_into(lab, "new", logs[0], name, output)
            _drop_into(lab, logs[0].parent.name, logs[0], name, output)
    finally:
        logs[0].with_name(name).unlink(missing_ok=True)
        for place in ("raw_data", "processed", "reports"):
            shutil.rmtree(lab / place / "new", ignore_errors=True)


def more_logs(scratch: Path) -> None:
    """run --no-report on ten times the logs"""
    _scaled(scratch, "logs", (10 * LOGS, ROWS, LOGS), "--no-report", "12 ×")


def more_logs_report(scratch: Path) -> None:
    """run --force on ten times the logs"""
    _scaled(scratch, "logs", (10 * LOGS, ROWS, LOGS), "--force", "2 GB")


def more_rows(scratch: Path) -> None:
    """run --no-report on ten times the rows"""
    _scaled(scratch, "rows", (LOGS, 10 * ROWS, _DISTINCT_LONG_LOGS), "--no-report", "12 ×")


def window(scratch: Path) -> None:
    """the search for the straightest window"""
    random, along = np.random.default_rng(0), np.linspace(0.1, 1.1, _WINDOW_SAMPLES)
    slip_mm = 3 * along + random.normal(0, 0.001, _WINDOW_SAMPLES)
    force_N = 14000 * np.tanh(along) + random.normal(0, 3, _WINDOW_SAMPLES)
    span_N = 4900
    baseline_s = timeit.timeit(lambda: _brute_force(slip_mm, force_N, span_N), number=1)
    search_s = min(timeit.repeat(lambda: best_window(slip_mm, force_N, span_N), number=1, repeat=5))
    show("window search", Cost(search_s), "brute force", baseline_s, "0.01 ×")


def _thesis(scratch: Path) -> tuple[Path, list[Path]]:
    """The lab and its simulated logs, which are written only once."""
    return scratch / "thesis", write_campaign(scratch / "thesis", LOGS, ROWS, LOGS)


def _from_nothing(lab: Path, option: str) -> Cost:
    for made in (".loadslip", "processed", "reports"):
        shutil.rmtree(lab / made, ignore_errors=True)
    return measure(*LOADSLIP, "run", lab, option)


def _against_the_loop(scratch: Path, option: str, target: str) -> None:
    """In turns, since a shared machine's pace changes from minute to minute. The median is the figure."""
    lab, logs = _thesis(scratch)
    loops_s, costs = [_reading_s(logs)], []
    for _ in range(_ROUNDS):
        costs.append(_from_nothing(lab, option))
        loops_s.append(_reading_s(logs))
    runs_s = [cost.seconds for cost in costs]
    typical = Cost(statistics.median(runs_s), max(cost.memory_gb or 0 for cost in costs))
    show(f"run {option}", typical, _LOOP, statistics.median(loops_s), target)
    print(
        f"  runs {min(runs_s):.1f} to {max(runs_s):.1f} s, loops {min(loops_s):.1f} to {max(loops_s):.1f} s"
    )


def _reading_s(logs: list[Path]) -> float:
    """In a new process. In one that has freed large arrays, glibc keeps its memory and the loop is faster."""
    paths = "\n".join(map(str, logs))
    command = [sys.executable, "-X", "utf8", "-c", _LOOP_SCRIPT]
    return float(
        subprocess.run(command, input=paths, capture_output=True, encoding="utf-8", check=True).stdout
    )


def _scaled(scratch: Path, what: str, size: tuple[int, int, int], option: str, target: str) -> None:
    baseline = _from_nothing(_thesis(scratch)[0], option)
    lab = scratch / f"more-{what}"
    write_campaign(lab, *size)
    cost = _from_nothing(lab, option)
    show(f"run {option}, ten times the {what}", cost, f"the {LOGS} logs", baseline.seconds, target)
    shutil.rmtree(lab)


@contextmanager
def _serving(lab: Path) -> Iterator[IO[bytes]]:
    ports = ["--port", str(any_free_port()), "--web-port", str(any_free_port())]
    with subprocess.Popen(
        [*LOADSLIP, "serve", str(lab), *ports], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as serve:
        assert serve.stdout
        try:
            _await_line(serve.stdout, b"Watching")
            time.sleep(_SERVE_SETTLES_S)
            yield serve.stdout
        finally:
            serve.terminate()


def _await_line(output: IO[bytes], words: bytes) -> None:
    if not any(words in line for line in output):
        sys.exit("loadslip serve has ended.")


def _drop_into(lab: Path, campaign: str, log: Path, name: str, output: IO[bytes]) -> None:
    dropped = lab / "raw_data" / campaign / name
    dropped.parent.mkdir(exist_ok=True)
    shutil.copyfile(log, dropped)
    written = time.time()
    _await_line(output, b" drop: ")
    signs = {
        "in the tables": lab / "processed" / campaign / "manifest.json",
        "on the first page": lab / "reports" / campaign / "index.html",
        "on the specimens' page": lab / "reports" / campaign / "specimens.html",
        "on its sheet": lab / "reports" / campaign / sheet_path(dropped.stem, "svg"),
        "in every file": lab / "reports" / campaign / STATE,
    }
    delays = [f"{where} after {path.stat().st_mtime - written:.1f} s" for where, path in signs.items()]
    print(f"drop into {campaign}: {', '.join(delays)}. Target: on its pages after 10 s", flush=True)


def _brute_force(slip: np.ndarray, force: np.ndarray, span: float) -> tuple[int, int]:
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


PARTS = {
    part.__name__.replace("_", "-"): part
    for part in (tables, report, small, drop, more_logs, more_logs_report, more_rows, window)
}


def main() -> None:
    listing = "\n".join(f"  {name:<18}{part.__doc__}" for name, part in PARTS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"parts:\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="Scratch space: about 15 GB for all parts.")
    parser.add_argument("parts", nargs="*", default=list(PARTS), help="By default all.")
    wanted = parser.parse_args()
    unknown = [name for name in wanted.parts if name not in PARTS]
    if unknown:
        parser.error(f"There is no part {unknown[0]}.")
    scratch = wanted.folder.resolve()
    os.environ["LOADSLIP_STATE_HOME"] = str(scratch / "state")
    # As an install does, and as pandas has it. Where Python may not cache byte code, each start would compile ours.
    for package in ("flows", "pipeline"):
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    for name in wanted.parts:
        PARTS[name](scratch)


if __name__ == "__main__":
    main()
