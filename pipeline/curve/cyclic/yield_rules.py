"""Yield points and ductilities of an envelope by three rules, for cyclic and monotonic tests alike."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Array, first_true
from pipeline.curve.cyclic.results import YieldPoint
from pipeline.curve.signal import at, crossing
from pipeline.curve.yielding import secant_10_40, secant_between, tangent_yield

RULES = ("eeep", "en12512", "japanese")
ULTIMATE_SHARE = 0.8
"""Of F_max: the force to which the envelope has fallen at w_u."""
_EEEP_FALLBACK_SHARE = 0.85
"""Of F_max: ASTM E2126's yield force where no elastic-plastic line has the envelope's area."""
_ELASTIC_SHARE = 0.4
"""Of F_max: ASTM E2126's elastic line runs from the origin to this force."""
_JAPANESE_RANGE = (0.4, 0.9)
"""Of F_max: line II runs through these, and the yield force must lie between them."""
_ROUNDING = 1e-9
_NO_RISE = "the slip does not grow with the force"


@dataclass(frozen=True)
class _Rise:
    """An envelope up to its peak."""

    slip_mm: Array
    force_N: Array

    @property
    def f_max_N(self) -> float:
        return float(self.force_N[-1])

    def slip_at(self, force_N: float) -> float:
        """Where the force is first reached, or the start if that lies higher."""
        return at(self.slip_mm, crossing(self.force_N, force_N) or 0.0)


def yield_points(
    slip_mm: Array,
    force_N: Array,
    direction: str,
    *,
    ultimate_slip_limit_mm: float,
    w_u_mm: float | None = None,
) -> list[YieldPoint]:
    """A point for each rule, from an envelope in absolute values.

    `w_u_mm` replaces the slip at which the envelope falls to 0.8 F_max or ends. The limit holds for `en12512` only.
    """
    if len(force_N) < 2 or not force_N.max() > 0:
        return [YieldPoint(direction, rule, null_reason="the envelope carries no force") for rule in RULES]
    peak = int(force_N.argmax())
    f_max_N = float(force_N[peak])
    lost = first_true(~np.isfinite(slip_mm))
    if lost is not None and lost <= peak:
        reason = "the slip is not known up to the peak"
        return [YieldPoint(direction, rule, f_max_N, null_reason=reason) for rule in RULES]
    slip_mm, force_N = slip_mm[:lost], force_N[:lost]

    if w_u_mm is None:
        end = crossing(-force_N, -ULTIMATE_SHARE * f_max_N, peak)
        at_end = end is None
        # A gauge springs back when the joint breaks, but the slip reached stays reached.
        w_u_mm = float(slip_mm[peak:].max()) if end is None else max(at(slip_mm, end), float(slip_mm[peak]))
    else:
        end = crossing(slip_mm, w_u_mm, peak if w_u_mm >= slip_mm[peak] else 0)
        at_end = False
    area_Nmm = _area(slip_mm, force_N, len(force_N) - 1 if end is None else end)

    rise = _Rise(slip_mm[: peak + 1], force_N[: peak + 1])
    blank = YieldPoint(direction, "", f_max_N, w_u_mm=float(w_u_mm), w_u_at_end=at_end)
    limited = replace(
        blank,
        w_u_mm=float(min(w_u_mm, ultimate_slip_limit_mm)),
        w_u_at_end=at_end and w_u_mm < ultimate_slip_limit_mm,
    )
    return [
        _eeep(replace(blank, rule="eeep"), rise, w_u_mm, area_Nmm),
        _en12512(replace(limited, rule="en12512"), rise),
        _japanese(replace(blank, rule="japanese"), rise, w_u_mm, area_Nmm),
    ]


def _area(slip_mm: Array, force_N: Array, end: float) -> float:
    last = int(end)
    rest = (force_N[last] + at(force_N, end)) / 2 * (at(slip_mm, end) - slip_mm[last])
    return float(np.trapezoid(force_N[: last + 1], slip_mm[: last + 1]) + rest)


def _plastic_force(k_N_per_mm: float, w_u_mm: float, area_Nmm: float, f_max_N: float) -> float:
    """The plateau of the elastic-plastic line that has the envelope's area up to w_u."""
    radicand = w_u_mm**2 - 2 * area_Nmm / k_N_per_mm
    if radicand < -_ROUNDING * w_u_mm**2:
        return _EEEP_FALLBACK_SHARE * f_max_N
    if radicand < _ROUNDING * w_u_mm**2:
        return k_N_per_mm * w_u_mm
    return k_N_per_mm * (w_u_mm - math.sqrt(radicand))


def _eeep(blank: YieldPoint, rise: _Rise, w_u_mm: float, area_Nmm: float) -> YieldPoint:
    """The equivalent energy elastic-plastic line, after ASTM E2126."""
    w_40_mm = rise.slip_at(_ELASTIC_SHARE * rise.f_max_N)
    if w_40_mm <= 0:
        return replace(blank, null_reason=_NO_RISE)
    k = _ELASTIC_SHARE * rise.f_max_N / w_40_mm
    f_y_N = _plastic_force(k, w_u_mm, area_Nmm, rise.f_max_N)
    return _checked(blank, k, f_y_N, f_y_N / k, f_y_N / k)


def _en12512(blank: YieldPoint, rise: _Rise) -> YieldPoint:
    """Where the 10–40 % secant meets the tangent of a sixth of its slope, after EN 12512."""
    secant, point = secant_10_40(rise.slip_mm, rise.force_N), tangent_yield(rise.slip_mm, rise.force_N)
    if secant is None or point is None:
        return replace(blank, null_reason=_NO_RISE)
    w_y_mm, f_y_N = point
    return _checked(blank, secant.slope, f_y_N, w_y_mm, w_y_mm)


def _japanese(blank: YieldPoint, rise: _Rise, w_u_mm: float, area_Nmm: float) -> YieldPoint:
    """Where the 10–40 % secant meets the tangent parallel to the 40–90 % secant, after Yasumura and Kawai."""
    first = secant_10_40(rise.slip_mm, rise.force_N)
    second = secant_between(rise.slip_mm, rise.force_N, *_JAPANESE_RANGE)
    if first is None or second is None:
        return replace(blank, null_reason=_NO_RISE)
    if math.isclose(first.slope, second.slope, rel_tol=_ROUNDING):
        return replace(blank, null_reason="the envelope is straight up to 0.9 F_max")
    _, f_y_N = first.meets_tangent(rise.slip_mm, rise.force_N, second.slope)
    lowest, highest = _JAPANESE_RANGE
    if not lowest - _ROUNDING <= f_y_N / rise.f_max_N <= highest + _ROUNDING:
        return replace(blank, null_reason="its lines meet outside 0.4 to 0.9 F_max")
    w_y_mm = rise.slip_at(f_y_N)
    if w_y_mm <= 0:
        return replace(blank, null_reason=_NO_RISE)
    k = f_y_N / w_y_mm
    f_u_N = _plastic_force(k, w_u_mm, area_Nmm, rise.f_max_N)
    return _checked(replace(blank, f_u_N=float(f_u_N)), k, f_y_N, w_y_mm, f_u_N / k)


def _checked(blank: YieldPoint, k: float, f_y_N: float, w_y_mm: float, w_elastic_mm: float) -> YieldPoint:
    """The yield point, if a joint can have it. The ductility is w_u over `w_elastic_mm`."""
    assert blank.f_max_N is not None and blank.w_u_mm is not None
    if min(f_y_N, w_y_mm, w_elastic_mm) <= 0:
        reason = _NO_RISE
    elif f_y_N > blank.f_max_N * (1 + _ROUNDING):
        reason = "the yield force would lie above F_max"
    elif max(w_y_mm, w_elastic_mm) > blank.w_u_mm * (1 + _ROUNDING):
        reason = "the yield slip would lie beyond w_u"
    else:
        return replace(
            blank,
            k_N_per_mm=float(k),
            f_y_N=float(min(f_y_N, blank.f_max_N)),
            w_y_mm=float(min(w_y_mm, blank.w_u_mm)),
            ductility=float(max(1.0, blank.w_u_mm / w_elastic_mm)),
        )
    return replace(blank, k_N_per_mm=float(k), f_u_N=None, null_reason=reason)
