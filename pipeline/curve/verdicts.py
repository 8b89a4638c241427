"""What an evaluation has to say beside its values."""

from collections.abc import Iterable
from dataclasses import dataclass, field

STIFFNESSES = ("k_ser_N_per_mm", "k_axial_N_per_mm", "k_lateral_N_per_mm")
PEAK_QUANTITIES = ("f_max_N", "strength_N_per_mm2")

LOSS_REASONS = {
    "gauge_out_of_travel": "a gauge ran out of travel or lost its signal",
    "gauge_jump": "a gauge jumped, and its readings could not be joined up",
}


@dataclass
class Verdicts:
    """Collects flags with what follows from them. An accepted flag stays, and keeps nothing out."""

    accepted: list[str]
    flags: set[str] = field(default_factory=set)
    left_out: list[str] = field(default_factory=list)
    lower_bounds: list[str] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)
    """Why a column is null, should it be. The first reason given counts."""
    unapplied: dict[str, str] = field(default_factory=dict)

    def flag(self, code: str, leaves_out: Iterable[str] = (), bounds: Iterable[str] = ()) -> None:
        self.flags.add(code)
        if code not in self.accepted:
            self.left_out += [name for name in leaves_out if name not in self.left_out]
            self.lower_bounds += [name for name in bounds if name not in self.lower_bounds]

    def explain(self, reason: str, *columns: str) -> None:
        for column in columns:
            self.reasons.setdefault(column, reason)

    def null_reasons(self, values: dict[str, object]) -> list[str]:
        return [
            f"{name}: {self.reasons[name]}"
            for name, value in values.items()
            if value is None and name in self.reasons
        ]
