"""How a column of the inputs or results is declared."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

ColumnType = Literal["number", "count", "text", "flag", "list"]

_UNITS = {
    "_N_per_mm2": "N/mm²",
    "_N_per_mm": "N/mm",
    "_N_per_deg": "N/°",
    "_kg_m3": "kg/m³",
    "_percent": "%",
    "_Nmm": "Nmm",
    "_deg": "°",
    "_mm": "mm",
    "_N": "N",
    "_g": "g",
    "_s": "s",
}


@lru_cache(4096)
def split_unit(name: str) -> tuple[str, str]:
    """A column's name without its unit, and that unit as it is printed."""
    for suffix, unit in _UNITS.items():
        if name.endswith(suffix):
            return name.removesuffix(suffix), unit
    return name, ""


@dataclass(frozen=True)
class Column:
    """A column. Its unit follows from its name. In `label`, `_{…}` is a subscript."""

    name: str
    label: str
    meaning: str
    type: ColumnType = "number"
    choices: tuple[str, ...] = ()
    limits: tuple[float, float] | None = None

    @property
    def unit(self) -> str:
        return split_unit(self.name)[1]
