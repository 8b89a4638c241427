"""The envelopes of a series' cyclic tests, laid over each other."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array
from pipeline.report.charts.description import Chart
from pipeline.report.charts.overlay import OverlaidTest, overlay_of


@dataclass(frozen=True)
class OverlaidEnvelope:
    test: OverlaidTest
    points: list[tuple[float, float]]
    """Slip and force, from the end of the negative envelope through the origin to the end of the positive one."""


def envelope_overlay(envelopes: list[OverlaidEnvelope]) -> Chart:
    curves: list[tuple[Array, Array]] = []
    for envelope in envelopes:
        slip_mm, force_N = np.transpose(envelope.points)
        curves.append((slip_mm, force_N))
    return overlay_of([envelope.test for envelope in envelopes], curves, "Envelopes of the primary cycles")
