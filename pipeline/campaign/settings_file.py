"""Reading campaign.toml, with errors that name the key and the fix."""

import re
import tomllib
import typing
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pipeline.campaign.ids import plain
from pipeline.errors import LogError, SettingsError
from pipeline.inputs import INPUTS, suggestion
from pipeline.logs.table.decoding import read_bytes, to_utf8
from pipeline.settings import SeriesSettings, Settings

_SYNTAX_HINTS = {
    "\u00a0": "It holds a no-break space, as text from a web page does. Type its spaces again.",
    "^```": "Remove the lines of backticks.",
    "[“”„‘’]": 'Use plain quotes ("), not typographic ones.',
    r"=\s*-?\d+,\d": "Write decimals with a point, as in 5.2.",
    r'"[^"]*\\': 'Write paths with forward slashes, as in "trials/**".',
    r"=\s*\?": "Replace the ? with the value.",
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r"^\s*\[[^\]]*\]\s*$": "A section may stand only once: move these keys into the first. Quote names with spaces.",
    r"=\s*[^\W\d]": 'Put text in quotes, as in title = "Screws".',
    r"^[^=]*[^\x00-\x7f][^=]*=": "Put a key with spaces or accents in quotes.",
}
_TYPE_HINTS = {
    "float_type": "write a number, without quotes or unit",
    "string_type": "write text in quotes",
    "bool_type": "write true or false, without quotes",
    "list_type": "write a list in square brackets",
    "dict_type": "write it as a section, or as { name = value }",
    "model_type": "write it as a section in square brackets",
    "missing": "this key is needed",
}


def read_settings(path: Path) -> Settings:
    try:
        text = settings_text(read_bytes(path))
    except LogError as error:
        raise SettingsError(f"{path.name}: {error}") from None
    return parse_settings(text, path.name)


def settings_text(content: bytes) -> str:
    """Raises LogError for a file that is not text."""
    return to_utf8(content)[0].decode("utf-8") if content.strip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n") else ""


def parse_settings(text: str, file_name: str) -> Settings:
    try:
        return Settings.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{file_name}: {_syntax_message(str(error), text)}") from None
    except ValidationError as error:
        messages = {_key_of(detail): _value_message(detail) for detail in reversed(error.errors())}
        raise SettingsError(
            "\n".join(f"{file_name}: {message}" for message in reversed(messages.values()))
        ) from None


def for_series(settings: Settings, series: str) -> tuple[SeriesSettings, dict[str, Any]]:
    """The settings that apply to a series, and apart from them the inputs under its own section."""
    own = next((section for name, section in settings.series.items() if plain(name) == plain(series)), None)
    if own is None:
        return settings, {}
    merged = {
        name: getattr(settings, name).model_dump(exclude_unset=True)
        for name in ("channels", "rig", "evaluation")
    }
    for name, section in merged.items():
        changes = getattr(own, name).model_dump(exclude_unset=True)
        if "displacement" in changes or changes.keys() & {"axial", "lateral"}:
            # A series that measures in another way does not inherit the campaign's gauges.
            for role in ("axial", "lateral", "rotation") if "displacement" in changes else ("displacement",):
                section.pop(role, None)
        if changes.keys() & {"force", "force_sum"}:
            section.pop("force", None)
            section.pop("force_sum", None)
        for key, value in changes.items():
            section[key] = section.get(key, {}) | value if isinstance(value, dict) else value
    try:
        return SeriesSettings.model_validate(merged), own.specimen
    except ValidationError as error:
        raise SettingsError(
            f"campaign.toml: with [series.{series}], {_value_message(error.errors()[0])}"
        ) from None


def _syntax_message(error: str, text: str) -> str:
    found = re.search(r"line (\d+)", error)
    lines = text.splitlines()
    line = lines[min(int(found[1]), len(lines)) - 1].strip() if found else lines[-1].strip()
    hint = next(
        (hint for pattern, hint in _SYNTAX_HINTS.items() if re.search(pattern, line)),
        "Write each line as key = value.",
    )
    if "overwrite" in error:
        hint = "This key stands twice in its section: remove one."
    return f"{error}: {line[:100]}\n{hint}"


def _key_of(detail: ErrorDetails) -> str:
    parts = [
        str(part)
        for part in detail["loc"]
        if not isinstance(part, int) and part not in ("str", "int", "float")
    ]
    return ".".join(parts)


def _value_message(detail: ErrorDetails) -> str:
    key, kind = _key_of(detail), detail["type"]
    if kind == "extra_forbidden":
        name = str(detail["loc"][-1])
        home = _home_of(name, detail["loc"][:-1])
        fix = f"Move it {home}." if home else suggestion(name, _keys_at(detail["loc"][:-1]))
        return f"{key} is not a setting. {fix}"
    if detail["input"] == "?":
        return f"{key} is still a ?. Replace it with the value; a number needs no quotes."
    location = detail["loc"]
    if kind == "dict_type" and location == ("series",):
        return "series names the sections of single series here. To give all tests one, move it under [specimen]."
    if kind == "model_type" and len(location) == 2 and location[0] in ("series", "fasteners"):
        return f"{key} needs a name in its section's title, as in [{location[0]}.A]."
    if kind == "value_error" and location[-1] == "specimen":
        for name in detail["input"]:
            home = _home_of(name, location[:-1])
            if home and all(column.name != name for column in INPUTS):
                return f"{key}.{name} is not an input of a specimen. Move it {home}."
    if kind == "value_error":
        return f"{key}: {detail['msg'].removeprefix('Value error, ')}."
    fix = _TYPE_HINTS.get(kind) or detail["msg"].replace("Input should", "it must")
    return f"{key}: {fix}." if kind == "missing" else f"{key} is {detail['input']!r}; {fix}."


def _model_in(annotation: Any) -> type[BaseModel] | None:
    candidates = (annotation, *typing.get_args(annotation))
    return next(
        (
            found
            for found in candidates
            if isinstance(found, type) and not typing.get_args(found) and issubclass(found, BaseModel)
        ),
        None,
    )


def _keys_at(location: tuple[int | str, ...]) -> list[str]:
    model: type[BaseModel] = Settings
    for part in location:
        if field := model.model_fields.get(str(part)):
            model = _model_in(field.annotation) or model
    return list(model.model_fields)


def _home_of(key: str, location: tuple[int | str, ...]) -> str | None:
    """Where a key belongs that stands at this place. Under a series, it stays with that series."""
    series = f"series.{location[1]}." if len(location) > 1 and location[0] == "series" else ""
    if any(column.name == key for column in INPUTS):
        fastener = ", or for one fastener under [fasteners.<name>]" if key in _keys_at(("fasteners",)) else ""
        return f"under [{series}specimen]{fastener}"
    if key in Settings.model_fields:
        return "to the top of the file, above the first section"
    sections = {name: f"{series}{name}" for name in ("channels", "rig", "evaluation")}
    sections |= {"report": "report", "fasteners": "fasteners.<name>", "fits": "[fits]"}
    return next((f"under [{title}]" for name, title in sections.items() if key in _keys_at((name,))), None)
