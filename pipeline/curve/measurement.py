"""A record made ready for evaluation: force turned and cleared of spikes, and gauges turned into slips."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Array
from pipeline.curve.branches import Branch
from pipeline.curve.correction import correct_displacement
from pipeline.curve.gauges import Gauge, by_role, living, oriented, zeroed
from pipeline.curve.signal import Trace, find_spikes
from pipeline.curve.travel import out_of_travel_at
from pipeline.errors import LogError
from pipeline.settings import Rig


@dataclass(frozen=True)
class Measurement:
    time_s: Array | None
    force: Trace
    slip: Trace
    """The total slip as the gauges give it, even after they ran out."""
    whole: Branch
    rotation_deg: Array | None
    w_uncorrected_mm: Array | None
    peak: int
    f_max_raw_N: float
    spikes: int
    gauges: list[Gauge]
    dead_gauges: int
    out_of_travel_at: int | None

    @property
    def f_max_N(self) -> float:
        return float(self.force.raw[self.peak])


def measure(
    force_N: Array,
    gauges: list[Gauge],
    time_s: Array | None = None,
    *,
    gamma_deg: float | None = None,
    l_e_mm: float | None = None,
    rig: Rig | None = None,
) -> Measurement:
    # The third-highest value on each side decides, so that a spike does not.
    lowest, highest = np.partition(force_N, (2, -3))[[2, -3]]
    turned = bool(-lowest > highest)
    force_N = -force_N if turned else force_N
    f_max_raw_N = float(force_N.max())
    spikes = find_spikes(force_N)
    if spikes.any():
        force_N, time_s = force_N[~spikes], None if time_s is None else time_s[~spikes]
        gauges = [replace(gauge, values_mm=gauge.values_mm[~spikes]) for gauge in gauges]
    peak = int(force_N.argmax())
    force = Trace.of(force_N, force_N[peak], peak // 100)
    if peak < 2 or np.ptp(force_N) < 10 * force.noise or force_N[peak] <= 0:
        raise LogError(
            "Its force never rises clearly above the noise or above its first value, so it holds no test. "
            "Check the force column and the export, or list the file under ignore in campaign.toml."
        )
    usable = _usable(gauges)
    usable = oriented(usable, force.smooth, peak, gamma_deg, force_was_turned=turned)
    slips, rotation_deg, uncorrected = _slips(usable, gamma_deg, l_e_mm, rig or Rig())
    at_half_load = slips["global"][np.argmax(force.smooth >= 0.5 * force.smooth.max())]
    slip = Trace.of(slips["global"], abs(at_half_load), peak // 100)
    end = out_of_travel_at(usable, force)

    def until_end(values: Array) -> Array:
        return values if end is None else np.where(np.arange(len(values)) < end, values, np.nan)

    return Measurement(
        time_s,
        force,
        slip,
        Branch(force_N, {direction: until_end(values) for direction, values in slips.items()}),
        None if rotation_deg is None else until_end(rotation_deg),
        None if uncorrected is None else until_end(uncorrected),
        peak,
        f_max_raw_N,
        int(spikes.sum()),
        usable,
        len(gauges) - len(usable),
        end,
    )


def _usable(gauges: list[Gauge]) -> list[Gauge]:
    usable = living([ready for gauge in gauges if (ready := zeroed(gauge))])
    lost = [gauge.name for gauge in gauges if gauge.role not in by_role(usable)]
    if lost or not any(gauge.values_mm.any() for gauge in usable):
        names = " and ".join(lost or [gauge.name for gauge in gauges])
        raise LogError(f"There is no signal in {names}. Name the gauges that worked under [channels].")
    return usable


def _slips(
    gauges: list[Gauge], gamma_deg: float | None, l_e_mm: float | None, rig: Rig
) -> tuple[dict[str, Array], Array | None, Array | None]:
    """The slips by direction, the plate's rotation, and the total slip before correction."""
    means = {
        role: np.asarray(sum(gauge.values_mm for gauge in twins) / len(twins))
        for role, twins in by_role(gauges).items()
    }
    if len(means) == 1:
        (reading,) = means.values()
        along = {0.0: "axial", 90.0: "lateral"}.get(gamma_deg) if gamma_deg is not None else None
        return {"global": reading} | ({along: reading} if along else {}), None, None
    axial, lateral = means["axial"], means["lateral"]
    total = np.sqrt(axial**2 + lateral**2)
    if "rotation" not in means:
        return {"global": total, "axial": axial, "lateral": lateral}, None, None
    if l_e_mm is None:
        raise LogError(
            "Six gauges need the screw's length in the timber, and none is given. Add the column l_e_mm to "
            "the specimen table, or this to campaign.toml with the right length:\n\n[specimen]\nl_e_mm = ?"
        )
    slip = correct_displacement(
        axial, means["rotation"], lateral, l_e_mm, rig.gauge_spacing_mm, rig.plate_arm_mm
    )
    slips = {"global": slip.w_global_mm, "axial": slip.w_axial_mm, "lateral": slip.w_lateral_mm}
    return {name: np.asarray(values) for name, values in slips.items()}, np.asarray(slip.rotation_deg), total
