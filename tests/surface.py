"""What the code offers today, in the form in which tests/fixtures/released-surface.json pins a release."""

import dataclasses
import importlib
import inspect
import re

import typer

import pipeline
from flows.cli import app
from flows.evaluate import evaluate_lab
from pipeline import settings
from pipeline.flags import FLAGS
from pipeline.results.schema import CURVES, TABLES
from tests.support import ROOT


def arguments(function):
    return [
        {"name": each.name, "kind": each.kind.name, "default": _default(each)}
        for each in inspect.signature(function).parameters.values()
    ]


def _default(parameter):
    return None if parameter.default is parameter.empty else repr(parameter.default)


def _public_objects():
    objects = {f"pipeline.{name}": getattr(pipeline, name) for name in pipeline.__all__}
    page = (ROOT / "docs" / "researchers.md").read_text(encoding="utf-8")
    for module, names in re.findall(r"^\| `(pipeline[\w.]+)` \| (.*) \|$", page, re.MULTILINE):
        for name in re.findall(r"\w+", names):
            objects[f"{module}.{name}"] = getattr(importlib.import_module(module), name)
    objects["flows.evaluate.evaluate_lab"] = evaluate_lab.fn
    objects["flows.evaluate.Outcome"] = importlib.import_module("flows.evaluate").Outcome
    objects["flows.cli.main"] = importlib.import_module("flows.cli").main
    return objects


def functions():
    found = {}
    for name, public in _public_objects().items():
        if inspect.isfunction(inspect.unwrap(public)):
            found[name] = arguments(public)
        elif inspect.isclass(public):
            for method, function in inspect.getmembers(public, inspect.isfunction):
                if not method.startswith("_"):
                    found[f"{name}.{method}"] = arguments(function)
    return found


def attributes():
    found = {}
    for name, public in _public_objects().items():
        names = list(vars(public)) if inspect.isclass(public) else []
        if dataclasses.is_dataclass(public):
            names += [field.name for field in dataclasses.fields(public)]
        found[name] = sorted({each for each in names if not each.startswith("_")})
    return found


def commands():
    group = typer.main.get_command(app)
    return {
        name: {parameter.opts[0]: str(parameter.default) for parameter in command.params}
        for name, command in {"": group, **group.commands}.items()
    }


def setting_defaults():
    sections = ("Settings", "Channels", "Rig", "Evaluation", "Fastener", "AngleFit", "SeriesSettings")
    return {
        section: {key: repr(field.default) for key, field in getattr(settings, section).model_fields.items()}
        for section in sections
    }


def columns():
    return {
        name: {column.name: column.type for column in table.columns}
        for name, table in (TABLES | {"curves": CURVES}).items()
    }


def surface():
    return {
        "functions": functions(),
        "attributes": attributes(),
        "commands": commands(),
        "settings": setting_defaults(),
        "columns": columns(),
        "flags": list(FLAGS),
    }
