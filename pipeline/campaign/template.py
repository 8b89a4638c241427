"""A commented campaign.toml, made from the settings' own descriptions."""

import json
from typing import Any

from pydantic import BaseModel

from pipeline.settings import AngleFit, Channels, Evaluation, Fastener, Report, Rig, Settings

SECTIONS: dict[str, type[BaseModel]] = {
    "": Settings,
    "[channels]": Channels,
    "[rig]": Rig,
    "[evaluation]": Evaluation,
    "[report]": Report,
    "[fasteners.8x120]": Fastener,
    "[[fits]]": AngleFit,
}


def toml_text(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml_text(each)}" for key, each in value.items()) + " }"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def keys_of(section: type[BaseModel]) -> list[tuple[str, str, bool, str]]:
    """Each key's name, its default or else an example, whether that is the default, and its meaning."""
    return [
        (name, toml_text(key.examples[0] if key.examples else key.default), not key.examples, key.description)
        for name, key in section.model_fields.items()
        if key.description
    ]


def settings_template() -> str:
    lines = ["# Every setting is optional. To use one, remove the # before it and before its [section]."]
    for header, section in SECTIONS.items():
        lines += ["", f"## {section.__doc__}", *([f"# {header}"] if header else [])]
        lines += [f"# {f'{name} = {value}':<42}# {meaning}" for name, value, _, meaning in keys_of(section)]
    lines += [
        "",
        "## Any input column of the specimen table, for all specimens.",
        "# [specimen]",
        "# rho_k_kg_m3 = 350",
    ]
    lines += [
        "",
        "## [specimen], [channels], [rig] or [evaluation], for one series.",
        "# [series.59]",
        "# rig.gauge_spacing_mm = 65",
    ]
    return "\n".join(lines) + "\n"
