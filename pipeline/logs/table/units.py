"""Units as machines write them, and their factors to N, mm, s, Nmm and degrees."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

Dimension = Literal["force", "length", "time", "moment", "angle", "other"]

SIGNALS = ("V", "mV", "mV/V", "mA", "kg")
"""What an uncalibrated load cell or gauge is logged in."""

LBF_N = 4.4482216152605
_KGF = 9.80665


@dataclass(frozen=True)
class Unit:
    symbol: str
    dimension: Dimension
    factor: float
    whole: "Unit | None" = None
    """For a fraction such as 1/100 mm, the mm."""


# The first spelling is the symbol. Case is ignored, except where it tells milli from mega.
_SPELLINGS: dict[Dimension, dict[str, float]] = {
    "force": {
        "N newton newtons Н 牛 牛顿": 1,
        "kN kilonewton kilonewtons кН 千牛": 1e3,
        "daN": 10,
        "cN": 0.01,
        "kgf kp кгс": _KGF,
        "gf": _KGF / 1000,
        "tf Mp тс": _KGF * 1000,
        "lbf lb lbs pounds": LBF_N,
        "kip kips klbf": LBF_N * 1000,
    },
    "length": {
        "mm millimeter millimeters millimetre millimetres мм 毫米": 1,
        "μm um micron microns micrometer micrometers мкм": 1e-3,
        "cm см": 10,
        "m meter meters metre metres м": 1e3,
        "in inch inches": 25.4,
    },
    "time": {
        "s sec secs sek second seconds sekunden с сек 秒": 1,
        "ms msec millisecond milliseconds мс": 1e-3,
        "min mins minute minutes мин": 60,
        "h hr hours": 3600,
    },
    "moment": {
        "Nmm": 1,
        "Nm Нм": 1e3,
        "Ncm": 10,
        "kNm": 1e6,
        "kNcm": 1e4,
        "kNmm": 1e3,
        "lbfin inlbf lbin inlb": LBF_N * 25.4,
        "lbfft ftlbf": LBF_N * 304.8,
    },
    "angle": {"° deg degree degrees grad": 1, "rad radian radians": 180 / math.pi, "mrad": 0.18 / math.pi},
    "other": {
        "% ‰ MPa GPa kPa Pa psi ksi bar V mV μV volt volts digits counts A mA Hz °C °F K d g kg μ με cycles count": 1
    },
}
_UNITS = {
    spelling.casefold(): Unit(spellings.split()[0] if dimension != "other" else spelling, dimension, factor)
    for dimension, units in _SPELLINGS.items()
    for spellings, factor in units.items()
    for spelling in spellings.split()
}
_CASED = {
    "MN": Unit("MN", "force", 1e6),
    "mN": Unit("mN", "force", 1e-3),
    "nm": Unit("nm", "length", 1e-6),
    "mNm": Unit("mNm", "moment", 1),
}
_FRACTION = re.compile(r"1\s*/\s*(10{1,3})\s*(mm|in|inch)|(mm|in|inch)\s*/\s*(10{1,3})")
_ENDS_IN_FRACTION = re.compile(rf"(.*?\S)(?:\s+in)?[\s,_]+({_FRACTION.pattern})")
_BRACKETED = re.compile(r"(.*?)[\s_]*[\[({<]\s*([^\[\](){}<>]*?)\s*[\])}>](.*)")
_AFTER_NAME = re.compile(r"(.*?\S)(?:\s+in\s+|\s*[/,]\s*|[\s_]+)([^\s_/,]+)")


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text.replace("º", "°")).strip()


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """The unit that the whole text spells, with or without brackets."""
    text = _plain(text).strip("[](){}<> ").rstrip(".")
    if text in _CASED:
        return _CASED[text]
    if unit := _UNITS.get(text.casefold()):
        return unit
    if fraction := _FRACTION.fullmatch(text):
        whole, parts = _UNITS[fraction[2] or fraction[3]], int(fraction[1] or fraction[4])
        return Unit(f"1/{parts} {whole.symbol}", "length", whole.factor / parts, whole)
    product = _UNITS.get(re.sub(r"[ .·⋅*-]", "", text).casefold())
    if product and product.dimension == "moment":
        return product
    top, slash, bottom = text.partition("/")
    if slash and top.strip().casefold() in _UNITS and bottom.strip().rstrip("^23").casefold() in _UNITS:
        return Unit(text, "other", 1)
    return None


@lru_cache(maxsize=4096)
def split_name(cell: str) -> tuple[str, Unit | None]:
    """A header cell as its name and the unit in it: `Kraft [kN]`, `Force, N`, `F/kN`, `slip_mm`."""
    text = _plain(cell)
    if len(text) > 200:
        return text, None
    rest = text
    while match := _BRACKETED.fullmatch(rest):
        if unit := parse_unit(match[2]):
            return f"{text[: len(text) - len(rest)]}{match[1]}{match[3]}".strip(), unit
        rest = match[3]
    if match := _ENDS_IN_FRACTION.fullmatch(text):
        return match[1], parse_unit(match[2])
    match = _AFTER_NAME.fullmatch(text)
    if not match or "=" in text or not (unit := parse_unit(match[2])):
        return text, None
    name, before = match[1], re.split(r"[\s_,]+", match[1])[-1]
    # Without brackets, a single letter counts only in its own case: `LVDT_S` is the south side.
    if len(match[2]) == 1 and match[2] != unit.symbol and match[2].isascii():
        return text, None
    if len(match[2]) == 1 and match[2].isalpha() and unit.dimension == "other" and unit.symbol not in SIGNALS:
        # `LVDT A` is the first of two, and measures no current.
        return text, None
    if name != before and (moment := parse_unit(f"{before} {match[2]}")):
        return name.removesuffix(before).rstrip(" _,"), moment
    if before == "per" or (name != before and parse_unit(before) and text[len(name)] in "/_"):
        return text, None
    is_in_brackets = name.count("[") + name.count("(") > name.count("]") + name.count(")")
    if is_in_brackets or re.fullmatch(r"[-+\d.,\s]+", name):
        return text, None
    return name, unit
