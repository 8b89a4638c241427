import importlib
import re

import pytest

from docs.generate import filled
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RESEARCHERS = (ROOT / "docs" / "researchers.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_is_current_and_its_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert text == filled(text), "Run: python -m docs.generate"
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


def test_the_examples_run(examples, monkeypatch):
    monkeypatch.chdir(examples.root)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", RESEARCHERS, re.DOTALL)), names)
    assert names["mine"].model_fit.n[0] == 41


def test_the_listed_formulas_exist_and_are_documented():
    rows = re.findall(r"^\| `(pipeline[\w.]+)` \| (.*) \|$", RESEARCHERS, re.MULTILINE)
    assert len(rows) > 10
    assert all(
        getattr(importlib.import_module(module), name).__doc__
        for module, names in rows
        for name in re.findall(r"\w+", names)
    )
