"""From the gauges of a rig to the joint's slips."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Array
from pipeline.curve.correction import correct_displacement
from pipeline.curve.gauges import Gauge, by_role
from pipeline.curve.given import CurveInputs
from pipeline.errors import LogError
from pipeline.settings import Rig


@dataclass(frozen=True)
class Slips:
    by_direction_mm: dict[str, Array]
    """A direction that was not measured is absent."""
    rotation_deg: Array | None = None
    w_uncorrected_mm: Array | None = None

    def unknown_from(self, index: int) -> "Slips":
        def cut(values: Array) -> Array:
            return np.concatenate([values[:index], np.full(len(values) - index, np.nan)])

        return Slips(
            {direction: cut(values) for direction, values in self.by_direction_mm.items()},
            None if self.rotation_deg is None else cut(self.rotation_deg),
            None if self.w_uncorrected_mm is None else cut(self.w_uncorrected_mm),
        )


def slips_of(gauges: list[Gauge], inputs: CurveInputs, rig: Rig, *, signed: bool) -> Slips:
    """A `signed` total takes the sign of its larger part, as cycles need."""
    means = {}
    for role, twins in by_role(gauges).items():
        means[role] = np.asarray(sum(gauge.values_mm for gauge in twins) / len(twins))
    if len(means) == 1:
        (reading,) = means.values()
        slips = {"global": reading}
        if inputs.gamma_deg in (0, 90):
            slips["axial" if inputs.gamma_deg == 0 else "lateral"] = reading
        return Slips(slips)
    axial, lateral = means["axial"], means["lateral"]
    total = _total(axial, lateral, signed)
    if "rotation" not in means:
        return Slips({"global": total, "axial": axial, "lateral": lateral})
    if inputs.l_e_mm is None:
        raise LogError(
            "Six gauges need the screw's length in the timber, and none is given. Add the column l_e_mm to "
            "the specimen table, or this to campaign.toml with the right length:\n\n[specimen]\nl_e_mm = ?"
        )
    slip = correct_displacement(
        axial, means["rotation"], lateral, inputs.l_e_mm, rig.gauge_spacing_mm, rig.plate_arm_mm
    )
    axial, lateral = np.asarray(slip.w_axial_mm), np.asarray(slip.w_lateral_mm)
    slips = {"global": _total(axial, lateral, signed), "axial": axial, "lateral": lateral}
    return Slips(slips, np.asarray(slip.rotation_deg), total)


def _total(axial: Array, lateral: Array, signed: bool) -> Array:
    total = np.sqrt(axial**2 + lateral**2)
    if signed:
        return np.copysign(total, axial if np.std(axial) > np.std(lateral) else lateral)
    return total
