"""From gauge readings to the slip of the screw's head."""

from typing import NamedTuple

import numpy as np

from pipeline.arrays import Floats


class Slip(NamedTuple):
    w_lateral_mm: Floats
    w_axial_mm: Floats
    rotation_deg: Floats

    @property
    def w_global_mm(self) -> Floats:
        return np.hypot(self.w_axial_mm, self.w_lateral_mm)


def correct_displacement(
    r1_mm: Floats,
    r2_mm: Floats,
    r3_mm: Floats,
    l_e_mm: float,
    gauge_spacing_mm: float = 55.0,
    plate_arm_mm: float = 83.0,
) -> Slip:
    """The slip without the plate's rotation (Burtscher 2021, eq. 3.43).

    r1 is the axial reading over the screw, r2 that at `gauge_spacing_mm` from it, and r3 the lateral one.
    """
    tangent = (r2_mm - r1_mm) / gauge_spacing_mm
    cosine = 1 / np.sqrt(1 + tangent**2)
    sine = tangent * cosine
    along_plate = (r3_mm + plate_arm_mm) * cosine - (r1_mm + l_e_mm / 2) * sine - plate_arm_mm
    return Slip(along_plate * cosine, r1_mm + along_plate * sine, np.degrees(np.arctan(tangent)))


def force_shares(gamma_deg: float | None) -> dict[str, float]:
    """The share of the force in each direction that carries any."""
    shares = {"global": 1.0}
    if gamma_deg is not None:
        shares |= {"axial": np.cos(np.radians(gamma_deg)), "lateral": np.sin(np.radians(gamma_deg))}
    return {direction: float(share) for direction, share in shares.items() if share > 1e-9}
