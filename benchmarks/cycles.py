"""Time and memory of a cyclic log's evaluation, over its number of cycles: `python -m benchmarks.cycles`."""

import sys
import tempfile
import time
import tracemalloc
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pipeline import evaluate_log
from pipeline.simulation.cyclic import PinchingJoint, in_steps, run_protocol
from pipeline.simulation.writing import log_text

CYCLES = (100, 1000, 10_000)
_STEPS = 10
_SAMPLES_PER_MOVEMENT = 50
_REPETITIONS = 3
_MOST_GROWTH = 1.5
"""Of the cost per cycle, from the second size to the third. A quadratic part would show as up to 10."""


@dataclass(frozen=True)
class Cost:
    cpu_s: float
    peak_bytes: int


def simulated_log(cycles: int) -> str:
    targets = [*in_steps(np.geomspace(1, 26, _STEPS).tolist(), cycles // _STEPS), 0.0]
    force_N, slip_mm = run_protocol(PinchingJoint(), targets).sampled(_SAMPLES_PER_MOVEMENT)
    random = np.random.default_rng(0)
    return log_text(
        {
            "Force [N]": force_N + random.normal(0, 10, len(force_N)),
            "Slip [mm]": slip_mm + random.normal(0, 0.005, len(slip_mm)),
        }
    )


def cost_of(path: Path, cycles: int) -> Cost:
    times_s = []
    for _ in range(_REPETITIONS):
        start_s = time.process_time()
        found = len(evaluate_log(path).cycles)
        times_s.append(time.process_time() - start_s)
        if found != cycles:
            sys.exit(f"{found} cycles were found, and {cycles} were simulated.")
    tracemalloc.start()
    evaluate_log(path)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return Cost(min(times_s), peak_bytes)


def main() -> None:
    costs = []
    print("cycles   CPU [s]   peak memory [MB]")
    with tempfile.TemporaryDirectory() as folder:
        for cycles in CYCLES:
            path = Path(folder, f"{cycles}.txt")
            path.write_text(simulated_log(cycles), encoding="utf-8")
            costs.append(cost_of(path, cycles))
            print(f"{cycles:6}   {costs[-1].cpu_s:7.3f}   {costs[-1].peak_bytes / 1e6:16.1f}")
    more = CYCLES[-1] / CYCLES[-2]
    time_growth = costs[-1].cpu_s / costs[-2].cpu_s / more
    memory_growth = costs[-1].peak_bytes / costs[-2].peak_bytes / more
    print(f"Per cycle, the last over the one before: time {time_growth:.2f}, memory {memory_growth:.2f}")
    if max(time_growth, memory_growth) > _MOST_GROWTH:
        sys.exit("The cost grows faster than the cycles.")


if __name__ == "__main__":
    main()
