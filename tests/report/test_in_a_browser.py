import re
import shutil
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest

from pipeline import load_results
from pipeline.report.index_page import write_index
from tests.chromium import chromium
from tests.report.conftest import ODD_NAME, ODD_TEXT
from tests.support import ROOT, draw_report, evaluate, make_lab


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser):
    """Fails the test on any console error, dialog, or request that is not for an existing file."""
    page, trouble = browser.new_page(offline=True), []
    page.set_default_timeout(15_000)
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url)
    )
    # A page that leads on at once gives up its pictures.
    page.on("requestfailed", lambda request: "ABORTED" in request.failure or trouble.append(request))
    for event in ("pageerror", "dialog"):
        page.on(event, lambda what: trouble.append(what))
    yield page
    page.close()
    assert trouble == []


def pages_of_each_kind(reports, campaign):
    folder = reports / campaign
    firsts = [sorted((folder / part).glob("*.html"))[:1] for part in ("series", "sheets")]
    return [*sorted(folder.glob("*.html")), *firsts[0], *firsts[1]]


def check(page, path):
    """Its pictures load, its links lead somewhere, nothing sticks out, and the way round stays in sight."""
    page.goto(path.as_uri())
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)"), path
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), path
    for url in set(page.evaluate("[...document.links].map(link => link.href)")):
        target, anchor = Path(url2pathname(urlparse(url).path)), urlparse(url).fragment
        assert target.is_file(), (path, url)
        assert not anchor or f'id="{anchor}"' in target.read_text(encoding="utf-8"), (path, url)
    page.evaluate("scrollTo(0, document.body.scrollHeight)")
    assert page.evaluate(
        """[...document.querySelectorAll('.way-round a')].map(link => link.getBoundingClientRect())
        .every(box => box.top >= 0 && box.bottom < innerHeight / 5 && box.right <= innerWidth)"""
    ), path


@pytest.mark.parametrize("size", [(1280, 800), (360, 740)], ids=["desk", "phone"])
def test_every_kind_of_page_works(browser, reported_examples, odd_lab, page, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    reports = reported_examples.reports
    demo = pages_of_each_kind(reports, "demo")
    assert [path.stem for path in demo[:6]] == [
        "fasteners",
        "index",
        "models",
        "record",
        "series",
        "specimens",
    ]
    firsts = [reports / "index.html", *reports.glob("*/index.html"), odd_lab.reports / "index.html"]
    for path in dict.fromkeys([*firsts, *demo, *pages_of_each_kind(odd_lab.reports, ODD_NAME)]):
        check(page, path)


def test_the_first_page_is_short_and_has_each_series_once(browser, reported_examples, graz, page):
    page.goto((reported_examples.reports / "graz-2021" / "index.html").as_uri())
    assert page.evaluate("[...document.querySelectorAll('section')].map(each => each.id)") == [
        "attention",
        "findings",
        "series",
    ]
    assert page.locator("tr").count() <= 150
    assert page.locator("img").count() == 1
    assert page.locator("#series td:first-child").all_inner_texts() == list(graz.specimens.series.unique())
    page.click("#series td a")
    page.wait_for_load_state()
    assert page.locator("#specimens tbody tr").count() == (graz.specimens.series == "15").sum()


def test_the_first_page_shows_capacity_and_k_ser(browser, reported_examples, page):
    page.goto((reported_examples.reports / "demo" / "index.html").as_uri())
    headings = page.locator("#series th").all_inner_texts()
    cells = dict(
        zip(headings, page.locator("#series tbody tr:first-child td").all_inner_texts(), strict=True)
    )
    rows = (
        load_results(reported_examples.processed / "demo")
        .series.query("series == '01'")
        .set_index("quantity")
    )
    assert cells["F15 [N]"] == f"{rows['mean'].f_15_N:.0f}"
    assert cells["Characteristic [N]"].split()[0] == f"{rows.characteristic.f_15_N:.0f}"
    assert cells["Kser [N/mm]"] == f"{rows['mean'].k_ser_N_per_mm:.0f}"


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(path.parent.name for path in ROOT.glob("raw_data/*/campaign.toml")))
def test_each_example_gets_its_whole_report(browser, examples, page, name):
    assert draw_report(examples, name)[1] == []
    assert (examples.reports / name / "fasteners.html").exists() != load_results(
        examples.processed / name
    ).fasteners.empty
    page.set_viewport_size({"width": 360, "height": 740})
    for path in pages_of_each_kind(examples.reports, name):
        check(page, path)


def test_the_first_releases_addresses_lead_on(browser, reported_examples, page):
    first = (reported_examples.reports / "demo" / "index.html").as_uri()
    for anchor in ("trends", "models", "interaction", "stiffness", "fasteners", "specimens", "about"):
        page.goto(f"{first}#{anchor}", wait_until="commit")
        page.wait_for_selector(f"section#{anchor}")
        page.wait_for_load_state()


def test_previous_and_next_go_through_the_sheets(browser, reported_examples, page):
    page.goto((reported_examples.reports / "demo" / "specimens.html").as_uri())
    names = page.locator("#specimens td:first-child").all_inner_texts()
    page.click("#specimens td a")
    assert page.locator("a[rel=prev]").count() == 0
    for step, name in (("next", names[1]), ("next", names[2]), ("prev", names[1])):
        page.wait_for_load_state()
        page.click(f"a[rel={step}]")
        assert page.inner_text("h1") == name


def test_the_specimens_sort_and_filter(browser, reported_examples, graz, page):
    page.goto((reported_examples.reports / "graz-2021" / "specimens.html").as_uri())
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


def test_a_long_name_leaves_room_for_the_numbers(browser, odd_lab, page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto((odd_lab.reports / ODD_NAME / "index.html").as_uri())
    second = page.locator("#series tbody td").nth(1).bounding_box()
    assert second["x"] + second["width"] < 360


def test_a_folder_that_is_sent_on_alone_has_no_dead_link(browser, odd_lab, page, tmp_path):
    page.goto((odd_lab.reports / ODD_NAME / "index.html").as_uri())
    assert page.get_by_text("‹ Campaigns").is_visible()
    shutil.copytree(odd_lab.reports / ODD_NAME, tmp_path / "sent")
    for path in pages_of_each_kind(tmp_path, "sent"):
        page.goto(path.as_uri())
        for url in page.evaluate("[...document.links].filter(link => !link.hidden).map(link => link.href)"):
            assert Path(url2pathname(urlparse(url).path)).is_file(), (path, url)


def test_users_text_stays_text(browser, odd_lab, page):
    page.goto((odd_lab.reports / ODD_NAME / "index.html").as_uri())
    assert page.inner_text("h1") == ODD_TEXT
    assert "broken.txt" in page.inner_text("#attention")
    assert page.locator("sub").filter(has_text=re.compile("^a$")).count() == 0
    page.click("#series td a")
    assert page.inner_text("h1") == f"Series {ODD_TEXT}"
    page.wait_for_load_state()
    page.click("#specimens td a")
    assert page.inner_text("h1") == ODD_NAME
    assert "Simulated" in page.inner_text(".simulated")


def test_the_list_of_campaigns_lines_up_and_says_nothing_without_its_heading(page, tmp_path):
    lab = make_lab(tmp_path, {"specimens.csv": "specimen_id,f_max_N\n1,9000\n"})
    evaluate(lab)
    write_index(lab, [])
    page.goto((lab.reports / "index.html").as_uri())
    starts = """cells => cells.map(cell => {
        const text = new Range();
        text.selectNodeContents(cell);
        return Math.round(text.getBoundingClientRect().left);
    })"""
    assert page.locator("td").evaluate_all(starts) == page.locator("th").evaluate_all(starts)
    assert "Nothing" in page.inner_text("table")
    page.set_viewport_size({"width": 360, "height": 740})
    assert "Nothing" not in page.inner_text("table")


def test_a_corrections_date_keeps_to_one_line(page, tmp_path):
    line = f"1,lower_bound,yes,{'stopped by hand ' * 60},lab,2026-03-03T10:15:00+01:00"
    files = {
        "specimens.csv": "specimen_id,f_max_N\n1,9000\n",
        "corrections.csv": f"specimen_id,field,value,reason,by,at\n{line}\n",
    }
    lab = make_lab(tmp_path, files)
    evaluate(lab)
    draw_report(lab, "tests")
    page.goto((lab.reports / "tests" / "record.html").as_uri())
    lines = """date => {
        const text = new Range();
        text.selectNodeContents(date);
        return text.getClientRects().length;
    }"""
    assert page.get_by_text("2026-03-03 10:15", exact=True).evaluate(lines) == 1
