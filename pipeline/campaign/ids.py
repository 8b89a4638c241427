"""Specimen IDs: what they say, and when two mean the same specimen."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from pipeline.arrays import Row
from pipeline.inputs import UNDEFINED_ALPHA_DEG

_SIZE = r"-(\d+(?:[.,]\d+)?)"
_ID = re.compile(
    rf"([a-z]{{1,3}}\d{{1,3}})-\(?(\d{{1,3}})\)?(?:{_SIZE * 6})?-(\d{{1,3}}|test\d*)", re.IGNORECASE
)
_HALF_WIDTH = str.maketrans(
    {chr(code + 0xFEE0): chr(code) for code in range(ord("!"), ord("~") + 1)} | {"\u3000": " "}
)
"""A Japanese keyboard also types letters and digits in full width."""


@dataclass(frozen=True)
class SpecimenId:
    """beam-(series)-d-l_e-γ-α-β-ε-number, or beam-(series)-number (Burtscher 2021)."""

    beam: str
    series: str
    number: str
    geometry: tuple[float, ...]

    @property
    def key(self) -> str:
        """What its long and short forms share."""
        return plain(f"{self.beam}-{self.series}-{self.number}")

    def inputs(self) -> Row:
        if not self.geometry:
            return {"series": self.series}
        d_mm, l_e_mm, gamma_deg, alpha_deg, _, epsilon_deg = self.geometry
        inputs = {
            "series": self.series,
            "d_mm": d_mm,
            "l_e_mm": l_e_mm,
            "gamma_deg": gamma_deg,
            "epsilon_deg": epsilon_deg,
        }
        if 0 < epsilon_deg < 90 and gamma_deg > 0 and self.number.isdigit():
            inputs["grain_direction"] = "against" if int(self.number) % 2 else "with"
        return inputs | ({} if alpha_deg == UNDEFINED_ALPHA_DEG else {"alpha_deg": alpha_deg})


@lru_cache(maxsize=8192)
def parse_id(text: str) -> SpecimenId | None:
    if not (match := _ID.fullmatch(text.strip())):
        return None
    beam, series, *sizes, number = match.groups()
    geometry = tuple(float(size.replace(",", ".")) for size in sizes if size)
    if geometry and (
        min(geometry[:2]) <= 0
        or max(geometry[2], geometry[5]) > 90
        or 90 < geometry[3] != UNDEFINED_ALPHA_DEG
    ):
        return None
    return SpecimenId(beam, series, number, geometry)


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    """A name without what Excel and people vary: case, width, parentheses, leading zeros and the kind of slash."""
    text = unicodedata.normalize("NFC", text).translate(_HALF_WIDTH).strip().casefold().replace("\\", "/")
    return re.sub(r"(?<![\d.,])0+(?=\d)", "", re.sub("[()]", "", text))


def loose_key(text: str) -> str:
    """Equal for `A_01`, `a-1` and `A1`: only the runs of letters and the numbers count."""
    runs = re.findall(r"[^\W\d_]+|\d+", re.sub(r"^(\d+)[.,]0+$", r"\1", plain(text)))
    return " ".join(run.lstrip("0") or "0" for run in runs) or plain(text)


def same_specimen(first: str, second: str) -> bool:
    one, other = parse_id(first), parse_id(second)
    if one and other:
        return one.key == other.key and (
            not one.geometry or not other.geometry or one.geometry == other.geometry
        )
    return plain(first) == plain(second)


def lookup_key(text: str) -> str:
    """Equal for all IDs that may mean one specimen."""
    return parsed.key if (parsed := parse_id(text)) else plain(text)


def natural_order(text: str) -> list[tuple[float, str]]:
    """A sort key that puts S2 before S10."""
    parts = re.findall(r"([0-9]{1,15}(?:\.[0-9]+)?)|([^0-9]+)", text.casefold())
    return [(float(number), "") if number else (float("inf"), words) for number, words in parts]
