"""All that a release offered is still there. Additions are free; the pinned file only ever grows."""

import json

import pytest

from tests.support import ROOT
from tests.surface import surface

RELEASED = json.loads((ROOT / "tests" / "fixtures" / "released-surface.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def today():
    return surface()


def test_functions_take_the_arguments_that_they_took(today):
    for name, released in RELEASED["functions"].items():
        now = today["functions"][name]
        positional = [each for each in released if each["kind"].startswith("POSITIONAL")]
        assert now[: len(positional)] == positional, name
        assert [each for each in released if each not in now] == [], name
        added = [each for each in now if each not in released]
        assert all(each["default"] is not None or each["kind"].startswith("VAR") for each in added), name


def test_names_and_their_attributes_remain(today):
    for name, released in RELEASED["attributes"].items():
        assert set(released) <= set(today["attributes"][name]), name


@pytest.mark.parametrize("part", ["commands", "settings", "columns"])
def test_flags_keys_and_columns_keep_their_defaults_and_types(today, part):
    for group, released in RELEASED[part].items():
        assert {name: today[part][group].get(name) for name in released} == released, group


def test_flag_codes_remain(today):
    assert set(RELEASED["flags"]) <= set(today["flags"])
