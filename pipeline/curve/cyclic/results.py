"""What a cyclic test's record says. Fields are named as the columns of the results."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Cycle:
    cycle: int
    step: int
    repeat: int | None
    w_positive_mm: float | None
    w_negative_mm: float | None
    f_positive_N: float | None
    f_negative_N: float | None
    energy_Nmm: float
    cumulative_energy_Nmm: float
    damping: float | None
    loss_positive: float | None
    loss_negative: float | None
    finished: bool


@dataclass(frozen=True)
class EnvelopePoint:
    direction: str
    repeat: int
    w_mm: float
    force_N: float


@dataclass(frozen=True)
class YieldPoint:
    direction: str
    rule: str
    f_max_N: float | None = None
    k_N_per_mm: float | None = None
    f_y_N: float | None = None
    w_y_mm: float | None = None
    w_u_mm: float | None = None
    ductility: float | None = None
    f_u_N: float | None = None
    w_u_at_end: bool = False
    null_reason: str | None = None


@dataclass(frozen=True)
class CyclicValues:
    """The specimen's own columns. Forces and slips are absolute."""

    n_cycles: int | None = None
    n_steps: int | None = None
    f_max_positive_N: float | None = None
    f_max_negative_N: float | None = None
    k_eeep_positive_N_per_mm: float | None = None
    k_eeep_negative_N_per_mm: float | None = None
    w_u_positive_mm: float | None = None
    w_u_negative_mm: float | None = None
    f_y_eeep_positive_N: float | None = None
    f_y_eeep_negative_N: float | None = None
    ductility_eeep_positive: float | None = None
    ductility_eeep_negative: float | None = None
    f_y_en12512_positive_N: float | None = None
    f_y_en12512_negative_N: float | None = None
    ductility_en12512_positive: float | None = None
    ductility_en12512_negative: float | None = None
    f_y_japanese_positive_N: float | None = None
    f_y_japanese_negative_N: float | None = None
    ductility_japanese_positive: float | None = None
    ductility_japanese_negative: float | None = None
    damping_at_peak: float | None = None
    loss_before_peak: float | None = None


@dataclass(frozen=True)
class CyclicResult:
    values: CyclicValues
    energy_Nmm: float | None = None
    cycles: list[Cycle] = field(default_factory=list)
    envelopes: list[EnvelopePoint] = field(default_factory=list)
    yield_points: list[YieldPoint] = field(default_factory=list)
    null_reasons: dict[str, str] = field(default_factory=dict)
    """Why a field of `values` is null."""
    lower_bounds: list[str] = field(default_factory=list)
    """The fields of `values` that the test ended too early for."""
    slip_sign: int = 1
    """−1 where the file's slip runs against its force. The results' slips are then turned round."""
    is_reversed: bool = False
    """The force pulls and pushes."""
