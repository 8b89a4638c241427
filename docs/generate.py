"""Fills the docs' reference tables from the code's declarations: python -m docs.generate"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal, get_args, get_origin

from pipeline.campaign.template import SECTIONS, keys_of
from pipeline.columns import Column
from pipeline.flags import FLAGS
from pipeline.inputs import INPUTS
from pipeline.models.catalogue import MODELS
from pipeline.models.model import Model
from pipeline.results.schema import CURVES, TABLES

_REGION = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (headings, ["---"] * len(headings), *rows))


def _one_of(choices: Sequence[str]) -> str:
    return f" One of {', '.join(f'`{choice}`' for choice in choices)}." if choices else ""


def _columns(columns: Iterable[Column]) -> str:
    return _table(
        ("Column", "Type", "Meaning"),
        ((f"`{each.name}`", each.type, each.meaning + _one_of(each.choices)) for each in columns),
    )


def _results() -> str:
    parts = []
    for name, table in (TABLES | {"curves/": CURVES}).items():
        about, columns = f"A row per {table.row}.", list(table.columns)
        if name == "specimens":
            about += " It also has every input."
            columns = [column for column in columns if column not in INPUTS]
        parts.append(f"## `{name}`\n\n{about}\n\n{_columns(columns)}")
    return "\n".join(parts)


def _settings() -> str:
    parts = []
    for header, section in SECTIONS.items():
        kinds = {name: field.annotation for name, field in section.model_fields.items()}
        rows = [
            (
                f"`{name}`",
                f"`{value}`" if is_default else f"such as `{value}`",
                meaning + _one_of(get_args(kinds[name]) if get_origin(kinds[name]) is Literal else ()),
            )
            for name, value, is_default, meaning in keys_of(section)
        ]
        title = f"`{header}`" if header else "At the top"
        parts.append(f"### {title}\n\n{section.__doc__}\n\n" + _table(("Key", "Default", "Meaning"), rows))
    return "\n".join(parts)


def _models() -> str:
    def row(model: Model) -> Sequence[str]:
        remark = "" if model.checked else "; **not checked against printed numbers**"
        valid = str(model.valid.__doc__).removesuffix(".")
        return (
            f"`{model.name}`",
            model.subject,
            model.level,
            model.source + remark,
            f"`{model.function.__name__}`",
            valid,
        )

    return _table(("Model", "Subject", "Level", "Source", "Function", "In range if"), map(row, MODELS))


_CONTENT = {
    "inputs": lambda: _columns(INPUTS),
    "results": _results,
    "settings": _settings,
    "models": _models,
    "flags": lambda: _table(
        ("Flag", "What it means"),
        ((f"{flag.title} (`{code}`)", flag.sentence) for code, flag in FLAGS.items()),
    ),
    "rules": lambda: _table(("Flag", "Rule"), ((f"`{code}`", flag.rule) for code, flag in FLAGS.items())),
}


def filled(text: str) -> str:
    return _REGION.sub(lambda found: f"{found[1]}\n{_CONTENT[found[2]]()}\n{found[3]}", text)


if __name__ == "__main__":
    for page in Path(__file__).parent.glob("*.md"):
        page.write_text(filled(page.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
