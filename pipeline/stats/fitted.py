"""A parameter that was fitted to the tests."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FittedParameter:
    """A field is named as its column of `fits`."""

    fit: str
    group: str
    quantity: str
    parameter: str
    value: float | None
    ci_low: float | None
    ci_high: float | None
    n: int
