"""The cyclic demo campaign. `python -m pipeline.simulation.cyclic_demo raw_data/demo-cyclic` writes it again."""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pipeline.simulation.cyclic import Loops, PinchingJoint, in_steps, run_protocol, with_trailing_cycles
from pipeline.simulation.writing import log_text

_SETTINGS = """\
title = "Demo: simulated cyclic tests"
credit = "Simulated by loadslip. These are not measurements."
description = "A screwed joint with pinching loops under three protocols: reversed with three cycles a step, \
reversed with trailing cycles, and one-sided. Each test's true envelope is a scaled copy of one curve."
simulated = true
"""
_SERIES = ("reversed", "trailing", "one-sided")
_TESTS_PER_SERIES = 4
_SAMPLES_PER_MOVEMENT = 40
_SECONDS_PER_SAMPLE = 0.5
_FORCE_NOISE_N, _SLIP_NOISE_MM = 5.0, 0.002


@dataclass(frozen=True)
class DemoTest:
    """A test with its true answers: those of the standard backbone, scaled."""

    specimen_id: str
    force_factor: float
    slip_factor: float
    joint: PinchingJoint
    loops: Loops


def demo_tests() -> list[DemoTest]:
    random = np.random.default_rng(16)
    standard = PinchingJoint()
    tests = []
    for series in _SERIES:
        for number in range(1, _TESTS_PER_SERIES + 1):
            force_factor, slip_factor = random.normal(1, 0.06, 2).round(2).tolist()
            joint = PinchingJoint(
                backbone_mm=tuple(slip_factor * slip for slip in standard.backbone_mm),
                backbone_N=tuple(force_factor * force for force in standard.backbone_N),
                negative_share=0.9,
                friction_share=round(random.normal(0.1, 0.01), 3),
                losses=tuple(round(loss * random.normal(1, 0.1), 3) for loss in standard.losses),
            )
            amplitudes_mm = joint.backbone_mm[1:]
            if series == "reversed":
                targets = [*in_steps(amplitudes_mm, 3), 0.0]
            elif series == "trailing":
                targets = [*with_trailing_cycles(amplitudes_mm, 2), 0.0]
            else:
                targets = in_steps(amplitudes_mm, 2, back_share=None)
            loops = run_protocol(joint, targets)
            tests.append(DemoTest(f"{series}/SIM-{number}", force_factor, slip_factor, joint, loops))
    return tests


def demo_files() -> dict[str, str]:
    random = np.random.default_rng(17)
    files = {"campaign.toml": _SETTINGS}
    for test in demo_tests():
        force_N, slip_mm = test.loops.sampled(_SAMPLES_PER_MOVEMENT)
        columns = {
            "Time [s]": _SECONDS_PER_SAMPLE * np.arange(len(force_N), dtype=float),
            "Force [N]": force_N + random.normal(0, _FORCE_NOISE_N, len(force_N)),
            "Slip [mm]": slip_mm + random.normal(0, _SLIP_NOISE_MM, len(force_N)),
        }
        files[f"{test.specimen_id}.txt"] = log_text(columns)
    return files


if __name__ == "__main__":
    for name, text in demo_files().items():
        path = Path(sys.argv[1], name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode("utf-8"))
