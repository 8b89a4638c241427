"""Changing single keys of campaign.toml, with its comments and its order kept."""

import codecs
import re
import tomllib
from collections.abc import Mapping, MutableMapping
from dataclasses import dataclass
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from pipeline.campaign.discovery import SETTINGS_NAME, CampaignFolder
from pipeline.campaign.editing import edit_file
from pipeline.campaign.ids import plain
from pipeline.campaign.settings_file import for_series, parse_settings, settings_text
from pipeline.errors import EditError, LogError, SettingsError
from pipeline.files import sha256
from pipeline.logs.table.decoding import read_bytes

_STRING_OR_COMMENT = re.compile(r'''"""[\s\S]*?"""|'{3}[\s\S]*?'{3}|"(?:\\.|[^"\\])*"|'[^']*'|(#[^\r\n]*)''')


@dataclass(frozen=True)
class SettingsChange:
    sections: Mapping[str, Mapping[str, Any]]
    """The new values by section and key. None removes a key."""
    place: tuple[str, ...] = ()
    """Where those sections are, such as `("series", "A")`. Empty for the whole campaign."""


def settings_content(folder: CampaignFolder) -> bytes:
    """Empty if there is no file. Raises LogError."""
    found = folder.named(SETTINGS_NAME)
    return read_bytes(folder.path / found[0]) if found else b""


def changed_text(content: bytes, change: SettingsChange) -> str:
    """Raises SettingsError if the settings are wrong, before or after."""
    try:
        text = settings_text(content)
    except LogError as error:
        raise SettingsError(f"{SETTINGS_NAME}: {error}") from None
    parse_settings(text, SETTINGS_NAME)
    expected = tomllib.loads(text)
    _apply(expected, change)
    try:
        document = tomlkit.parse(text.replace("\r\n", "\n"))
        _apply(document, change)
        changed = _with_every_comment(tomlkit.dumps(document), text)
        is_faithful = tomllib.loads(changed) == expected
    except (TOMLKitError, tomllib.TOMLDecodeError, ValueError):
        is_faithful = False
    if not is_faithful:
        raise SettingsError(
            f"{SETTINGS_NAME} is laid out in a way that cannot be changed safely from here. Give each section a "
            "heading of its own, such as [series.A.channels], and try again."
        )
    settings = parse_settings(changed, SETTINGS_NAME)
    for name in settings.series:
        for_series(settings, name)
    return changed.replace("\n", "\r\n") if "\r\n" in text else changed


def save_settings(folder: CampaignFolder, change: SettingsChange, seen_sha256: str) -> None:
    """Raises EditError or SettingsError, and then nothing was written."""

    def edited(content: bytes) -> bytes:
        if sha256(content) != seen_sha256:
            raise EditError(
                f"{SETTINGS_NAME} was changed elsewhere in the meantime, perhaps in another tab. Nothing was "
                "saved. Check the curve with the settings as they are now, and save again."
            )
        mark = codecs.BOM_UTF8 if content.startswith(codecs.BOM_UTF8) else b""
        return mark + changed_text(content, change).encode("utf-8")

    edit_file(folder.path / next(iter(folder.named(SETTINGS_NAME)), SETTINGS_NAME), edited)


def _with_every_comment(changed: str, original: str) -> str:
    """A comment that stood at a key which is now gone moves to the end, with its line."""
    kept = set(_STRING_OR_COMMENT.findall(changed))
    lost = []
    for found in _STRING_OR_COMMENT.finditer(original):
        if found[1] and found[1] not in kept:
            line = original[original.rfind("\n", 0, found.start()) + 1 : found.end()]
            lost.append(f"# No longer used: {line.strip()}\n")
    return changed.rstrip("\n") + "\n\n" + "".join(lost) if lost else changed


def _apply(document: MutableMapping[str, Any], change: SettingsChange) -> None:
    """Works alike on tomlkit's document and on plain dicts, so that one can check the other."""
    place: list[str] = []
    for name in change.place:
        place.append(
            next((known for known in _existing(document, place) if plain(known) == plain(name)), name)
        )
    for section, values in change.sections.items():
        for key, value in values.items():
            if value is None:
                _existing(document, [*place, section]).pop(key, None)
            elif _existing(document, [*place, section]).get(key) != value:
                _set(document, [*place, section, key], value)


def _existing(table: MutableMapping[str, Any], path: list[str]) -> MutableMapping[str, Any]:
    for name in path:
        table = table.get(name, {})
    return table


def _set(table: MutableMapping[str, Any], path: list[str], value: Any) -> None:
    is_plain = type(table) is dict
    if isinstance(value, dict) and not is_plain:
        value = _inline(value)
    depth = 0
    while depth < len(path) - 1 and path[depth] in table:
        table, depth = table[path[depth]], depth + 1
    for name in reversed(path[depth + 1 :]):
        value = _inline({name: value}) if isinstance(table, InlineTable) else {name: value}
    table[path[depth]] = value


def _inline(values: dict[str, Any]) -> InlineTable:
    table = tomlkit.inline_table()
    table.update(values)
    return table
