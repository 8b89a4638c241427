"""What one connection test's curve says. A field is named as its result column, and None is null."""

from dataclasses import dataclass, field

from pipeline.arrays import Row
from pipeline.curve.cyclic.results import Cycle, CyclicValues, EnvelopePoint, YieldPoint


@dataclass(frozen=True)
class Point:
    point: str
    time_s: float | None
    force_N: float | None
    w_global_mm: float | None
    w_axial_mm: float | None
    w_lateral_mm: float | None
    rotation_deg: float | None


@dataclass(frozen=True)
class Stiffness:
    branch: str
    method: str
    direction: str
    k_N_per_mm: float | None = None
    slope_N_per_mm: float | None = None
    r2: float | None = None
    f_lo_N: float | None = None
    f_hi_N: float | None = None
    w_lo_mm: float | None = None
    w_hi_mm: float | None = None
    k_automatic_N_per_mm: float | None = None


@dataclass(frozen=True)
class Headline:
    f_max_N: float
    f_max_raw_N: float
    f_15_N: float | None = None
    w_f_max_mm: float | None = None
    w_max_mm: float | None = None
    k_ser_N_per_mm: float | None = None
    k_axial_N_per_mm: float | None = None
    k_lateral_N_per_mm: float | None = None
    energy_Nmm: float | None = None
    lower_bound: bool = False
    loading_protocol: str = "monotonic"


@dataclass(frozen=True)
class En26891Values:
    f_est_used_N: float | None = None
    v01_mm: float | None = None
    v04_mm: float | None = None
    v14_mm: float | None = None
    v11_mm: float | None = None
    v21_mm: float | None = None
    v24_mm: float | None = None
    v_i_mm: float | None = None
    v_i_mod_mm: float | None = None
    v_s_mm: float | None = None
    v_e_mm: float | None = None
    k_i_N_per_mm: float | None = None
    k_s_N_per_mm: float | None = None


@dataclass(frozen=True)
class DuctilityValues:
    w_u_mm: float | None = None
    f_y_en12512_N: float | None = None
    w_y_en12512_mm: float | None = None
    ductility_en12512: float | None = None
    f_y_offset_N: float | None = None
    w_y_offset_mm: float | None = None
    ductility_offset: float | None = None
    f_y_energy_N: float | None = None
    w_y_energy_mm: float | None = None
    ductility_energy: float | None = None


@dataclass(frozen=True)
class Unloading:
    """Its top, by which a person picks the loop."""

    number: int
    """As `use_loop` counts them."""
    force_N: float
    time_s: float | None
    row: int


@dataclass(frozen=True)
class CurveResult:
    headline: Headline
    en26891: En26891Values = field(default_factory=En26891Values)
    ductility: DuctilityValues = field(default_factory=DuctilityValues)
    cyclic: CyclicValues = field(default_factory=CyclicValues)
    flags: list[str] = field(default_factory=list)
    left_out_quantities: list[str] = field(default_factory=list)
    lower_bound_quantities: list[str] = field(default_factory=list)
    null_reasons: list[str] = field(default_factory=list)
    unapplied: dict[str, str] = field(default_factory=dict)
    """Why a correction cannot apply, by its field."""
    points: list[Point] = field(default_factory=list)
    stiffness: list[Stiffness] = field(default_factory=list)
    unloadings: list[Unloading] = field(default_factory=list)
    cycles: list[Cycle] = field(default_factory=list)
    envelopes: list[EnvelopePoint] = field(default_factory=list)
    yield_points: list[YieldPoint] = field(default_factory=list)

    def columns(self) -> Row:
        """Its part of the specimen's row, apart from the flags."""
        return {
            **vars(self.headline),
            **vars(self.en26891),
            **vars(self.ductility),
            **vars(self.cyclic),
            "left_out_quantities": list(self.left_out_quantities),
            "lower_bound_quantities": list(self.lower_bound_quantities),
            "null_reasons": list(self.null_reasons),
        }
