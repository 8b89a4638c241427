import os
import shutil
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
from playwright.sync_api import sync_playwright

from tests.report.conftest import ODD_NAME, ODD_TEXT

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    names = (
        os.environ.get("LOADSLIP_CHROMIUM", ""),
        "chromium",
        "chromium-browser",
        "google-chrome",
        "msedge",
    )
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("Chromium is neither on the PATH nor named by LOADSLIP_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser):
    """Fails the test on any console error, dialog, or request that is not for an existing file."""
    page, trouble = browser.new_page(offline=True), []
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url)
    )
    for event in ("pageerror", "requestfailed", "dialog"):
        page.on(event, lambda what: trouble.append(what))
    yield page
    page.close()
    assert trouble == []


def crawl(page, start):
    """Open every page that links lead to, and return all files reached."""
    seen, waiting = set(), [start]
    while waiting:
        path = waiting.pop()
        if path in seen:
            continue
        seen.add(path)
        assert path.is_file()
        if path.suffix == ".html":
            page.goto(path.as_uri())
            assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)"), path
            assert page.evaluate(
                "[...document.links].every(link => !link.hash || document.querySelector(link.hash))"
            )
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), path
            waiting += [
                Path(url2pathname(urlparse(url).path))
                for url in page.evaluate("[...document.links].map(link => link.href)")
            ]
    return seen


def test_every_link_leads_somewhere(browser, reported_examples, page):
    suffixes = [path.suffix for path in crawl(page, reported_examples.reports / "index.html")]
    assert [suffixes.count(suffix) for suffix in (".html", ".pdf", ".xlsx")] == [1 + 6 + 28, 28, 6]


def test_sections_are_in_order_and_those_without_data_are_left_out(browser, reported_examples, page):
    def sections(name):
        page.goto((reported_examples.reports / name / "index.html").as_uri())
        return " ".join(page.evaluate("[...document.querySelectorAll('section')].map(each => each.id)"))

    assert (
        sections("demo")
        == "attention findings series curves trends models interaction stiffness fasteners specimens about"
    )
    assert sections("nails-1984") == "attention findings series fits specimens about"


def test_the_specimens_sort_and_filter(browser, reported_examples, graz, page):
    page.goto((reported_examples.reports / "graz-2021" / "index.html").as_uri())
    first, header = (
        page.locator("#specimens tbody tr td").first,
        page.locator("#specimens th", has_text="Kax"),
    )
    for extreme in (graz.specimens.k_axial_N_per_mm.idxmin(), graz.specimens.k_axial_N_per_mm.idxmax()):
        header.click()
        assert first.inner_text() == graz.specimens.specimen_id[extreme]
    page.fill("#specimens input", "(27) EXCLUDED")
    assert page.locator("#specimens tbody tr:visible td:first-child").all_inner_texts() == [
        "B44-(27)-08-040-30-30-30-60-08"
    ]
    assert page.inner_text("#specimens output") == "1 of 607"


def test_users_text_stays_text(browser, odd_lab, page):
    assert len(crawl(page, odd_lab.reports / "index.html")) == 5
    page.goto((odd_lab.reports / ODD_NAME / "index.html").as_uri())
    assert page.inner_text("h1") == ODD_TEXT
    assert "broken.txt" in page.inner_text("#attention")
    page.click("#specimens a")
    assert page.inner_text("h1") == ODD_NAME
    assert "Simulated" in page.inner_text(".simulated")
