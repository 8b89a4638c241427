"""A specimen's inputs, gathered from the table, the settings and its ID."""

import re
from collections.abc import Collection

from pipeline.arrays import Row
from pipeline.campaign.ids import parse_id, plain
from pipeline.campaign.settings_file import for_series
from pipeline.columns import split_unit
from pipeline.inputs import DENSITY_LIMITS_KG_M3, as_text, parse_flag, suggestion
from pipeline.models import timber
from pipeline.settings import Evaluation, Fastener, SeriesSettings, Settings

_SAMPLE = ("mass_wet_g", "sample_length_mm", "sample_width_mm", "sample_height_mm")
_QUANTITY_WORDS = {
    **{word: ["rho_12_kg_m3"] for word in ("density", "dichte", "rohdichte")},
    **{
        word: ["k_ser_N_per_mm", "k_axial_N_per_mm", "k_lateral_N_per_mm"]
        for word in ("stiffness", "steifigkeit")
    },
}


class ContradictionError(ValueError):
    """Inputs that cannot all be right."""

    def __init__(self, message: str, *names: str) -> None:
        super().__init__(message)
        self.names = names
        """Without these, the rest can be used."""


def set_aside(values: Row, names: list[str]) -> str:
    """Takes a row's contradictory values out, and says so."""
    if names == ["exclude"]:
        # Whatever the word, somebody did not want this test in the mean as it is.
        values.setdefault("exclude_reason", values["exclude"])
        values["exclude"] = "all"
        return "Until then, the whole test is excluded."
    for name in names:
        del values[name]
    return f"Not used: {', '.join(names)}."


def _from_ids(ids: list[str]) -> Row:
    inputs: Row = {}
    for parsed in filter(None, map(parse_id, reversed(ids))):
        inputs |= parsed.inputs()
    return inputs


def declared_series(ids: list[str], subfolder: str, table: Row, settings: Settings) -> str | None:
    return table.get("series") or _from_ids(ids).get("series") or subfolder or settings.specimen.get("series")


def gather_inputs(
    ids: list[str],
    subfolder: str,
    campaign: str,
    table: Row,
    settings: Settings,
    fasteners: dict[str, Fastener],
) -> tuple[Row, SeriesSettings]:
    """The inputs, and the settings that apply. The table beats [series], the ID and [specimen], in that order.

    Raises ContradictionError where they contradict each other.
    """
    from_id, series = _from_ids(ids), declared_series(ids, subfolder, table, settings)
    applying, of_series = for_series(settings, series or campaign)
    layers = [
        {k: v for k, v in layer.items() if v is not None}
        for layer in (settings.specimen, from_id, of_series, table)
    ]
    inputs: Row = {"kind": "screw"}
    for layer in layers:
        inputs |= _with_oven_dry_values(layer, inputs)
    inputs |= {"series": series or campaign, "series_declared": bool(series or of_series)}
    named = plain(inputs.get("fastener", ""))
    name = next(
        (name for name in fasteners if plain(name) == named or (not named and len(fasteners) == 1)), None
    )
    if name:
        inputs = {
            "d_mm": fasteners[name].d_mm,
            **inputs,
            "fastener": name,
            "core_mm": fasteners[name].core_mm,
        }
    if inputs.get("l_e_mm") and not inputs.get("l_ef_mm"):
        inputs["l_ef_mm"] = _effective_length(inputs)
    return {name: value for name, value in inputs.items() if value is not None}, applying


def _with_oven_dry_values(layer: Row, below: Row) -> Row:
    """A layer's own sample gives its density and moisture, unless it states them."""
    known, derived = below | layer, {}
    if "mass_wet_g" not in layer:
        return layer
    if "mass_dry_g" in known:
        if known["mass_dry_g"] > known["mass_wet_g"]:
            raise ContradictionError(
                "mass_dry_g is above mass_wet_g; check whether they are swapped", "mass_wet_g", "mass_dry_g"
            )
        derived["moisture_percent"] = timber.moisture_content(known["mass_wet_g"], known["mass_dry_g"])
    moisture = (below | derived | layer).get("moisture_percent")
    if moisture is not None and all(name in known for name in _SAMPLE):
        derived["rho_12_kg_m3"] = rho = timber.density_at_12(
            timber.density(*(known[name] for name in _SAMPLE)), moisture
        )
        if not DENSITY_LIMITS_KG_M3[0] <= rho <= DENSITY_LIMITS_KG_M3[1]:
            raise ContradictionError(
                f"its oven-dry sample gives {rho:.3g} kg/m³; check that masses are in g and sizes in mm",
                *_SAMPLE,
            )
    return derived | layer


def _effective_length(inputs: Row) -> float | None:
    if inputs["kind"] != "screw":
        return inputs["l_e_mm"]
    if not inputs.get("d_mm"):
        return None
    l_ef_mm = round(float(timber.effective_length(inputs["l_e_mm"], inputs["d_mm"])), 9)
    if l_ef_mm <= 0:
        raise ContradictionError(
            "l_e_mm is shorter than the screw's tip of 1.17 d; check both, or give l_ef_mm", "l_e_mm", "d_mm"
        )
    return l_ef_mm


def exclusions(inputs: Row, rules: Evaluation, quantities: Collection[str]) -> Row:
    """`excluded`, `excluded_quantities` and `exclude_reason`. Raises ValueError for an unknown quantity."""
    text = inputs.get("exclude", "").rstrip(".!")
    everything = text.casefold() in ("all", "alle", "alles") or bool(parse_flag(text))
    named: list[str] = []
    for word in [] if everything or parse_flag(text) is False else re.findall(r"[^\s,;|+/]+", text):
        named += _quantities_called(word, quantities)
    if "f_max_N" in named:
        named.append("strength_N_per_mm2")
    causes = []
    for column, values in rules.exclude_when.items():
        stated = inputs.get(f"table_{column}", inputs.get(column))
        if stated is not None and plain(as_text(stated)) in {plain(as_text(value)) for value in values}:
            causes.append(f"{column}: {as_text(stated)}")
    reason = "; ".join(filter(None, [inputs.get("exclude_reason"), *causes])) or None
    return {
        "excluded": everything or bool(causes),
        "excluded_quantities": list(dict.fromkeys(named)),
        "exclude_reason": reason,
    }


def _quantities_called(word: str, quantities: Collection[str]) -> list[str]:
    spellings = dict(_QUANTITY_WORDS)
    for name in quantities:
        spellings |= {name.casefold(): [name], split_unit(name)[0].casefold(): [name]}
    if word.casefold() not in spellings:
        raise ContradictionError(
            f"exclude names '{word}', which is neither all nor a quantity. {suggestion(word, quantities)[:-1]}",
            "exclude",
        )
    return spellings[word.casefold()]
