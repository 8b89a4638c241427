import re

import pytest
from PIL import Image

from pipeline import load_results
from pipeline.report.blocks import Table
from pipeline.report.pdf.blocks_data import table_data
from tests.report.conftest import ODD_NAME, ODD_TEXT, pdf_pages
from tests.support import draw_report, evaluate, make_lab, write

SETTINGS = """
[report]
laboratory = ["Timber laboratory", "Its street"]
logo = "logo.png"
number = 14
dates = 2026-03-02
climate = "20 °C"
"""
TABLE = "specimen_id,series,f_max_N,exclude,exclude_reason\n" + "".join(
    f"s{index:03},{'AB'[index % 2]},{9000 + index},{'all,split in the grip' if index == 7 else ','}\n"
    for index in range(160)
)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    corrections = (
        "specimen_id,field,value,reason,by,at\ns009,lower_bound,yes,stopped by hand,lab,2026-03-03\n"
    )
    files = {"campaign.toml": SETTINGS, "specimens.csv": TABLE, "corrections.csv": corrections}
    lab = make_lab(tmp_path_factory.mktemp("pdf"), files)
    Image.new("RGBA", (300, 100), "teal").save(lab.raw_data / "tests" / "logo.png")
    evaluate(lab)
    assert draw_report(lab, "tests")[1] == []
    return lab


def set_again(lab):
    (lab.reports / "tests" / "report.pdf").unlink()
    assert draw_report(lab, "tests") == (["report.pdf"], [])
    return pdf_pages(lab.reports / "tests" / "report.pdf")


def assert_complete(lab, pages):
    text = " ".join(pages)
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        # A table that breaks has its headings on each page.
        assert "Specimen" in page or not re.search(r"s\d{3} 9\d{3}", page)
    for index in range(160):
        assert re.search(rf"s{index:03} (≥\s)?{9000 + index}", text)
    assert "s007 B Excluded split in the grip" in text
    assert "stopped by hand" in text
    assert all(sha256 in text for sha256 in load_results(lab.processed / "tests").files.sha256.dropna())
    listed = re.findall(r"(\d+ [A-Z][a-z ]+?) ?[. ]{5,}\W*(\d+)", pages[1])
    assert len(listed) >= 7
    for title, number in listed:
        assert title in pages[int(number) - 1]


def test_the_title_page_has_what_is_given_and_nothing_else(lab):
    first = pdf_pages(lab.reports / "tests" / "report.pdf")[0]
    for given in (
        "Timber laboratory Its street",
        "Test report 14",
        "2026-03-02",
        "Climate 20 °C",
        "signature",
    ):
        assert given in first
    assert not re.search("Client|Operator|Machine|Calibration|Deviations|None|SIMULATED", first)
    assert b"/Subtype/Image" in (lab.reports / "tests" / "report.pdf").read_bytes()


def test_it_has_every_specimen_reason_and_hash(lab):
    assert_complete(lab, pdf_pages(lab.reports / "tests" / "report.pdf"))


def test_a_report_that_is_set_in_parts_lacks_nothing(lab, monkeypatch):
    whole = set_again(lab)
    monkeypatch.setattr("pipeline.report.pdf.long_chapters.MAX_CELLS", 400)
    in_parts = set_again(lab)
    assert len(in_parts) > len(whole)
    assert_complete(lab, in_parts)
    assert not list((lab.reports / "tests").glob(".*.tmp"))


def test_methods_that_were_not_used_are_not_claimed(lab):
    text = " ".join(pdf_pages(lab.reports / "tests" / "report.pdf"))
    assert "160 specimens are as the specimen table gives them" in text
    assert not re.search("secant|gauges|bending", text)


def test_a_client_reads_no_code_names_of_models_and_no_advice_on_the_tables(reported_examples, lab):
    text = " ".join(pdf_pages(reported_examples.reports / "demo" / "report.pdf"))
    assert "Ringhofer with moisture" in text
    assert not re.search("ringhofer_mean|ec5_k|johansen_mu|k_eta", text)
    assert "lack an input" not in " ".join(pdf_pages(lab.reports / "tests" / "report.pdf"))


def test_no_page_ends_with_the_start_of_a_chapter(reported_examples):
    for page in pdf_pages(reported_examples.reports / "demo" / "report.pdf"):
        assert not re.search(r"(least and greatest|of the force itself)\. SIMULATED DATA Page", page)


def test_users_text_stays_text(odd_lab):
    pages = pdf_pages(odd_lab.reports / ODD_NAME / "report.pdf")
    assert f"Client {ODD_TEXT}" in pages[0]
    assert any(f"Series {ODD_TEXT}" in page for page in pages[2:])
    assert all("SIMULATED DATA" in page for page in pages)
    (sheet,) = pdf_pages(next((odd_lab.reports / ODD_NAME / "sheets").glob("*.pdf")))
    assert ODD_NAME in sheet and "Excluded. =1+1" in sheet


@pytest.mark.parametrize(
    ("logo", "cause"),
    [("none.png", "no such file"), ("bad.svg", "cannot be read"), ("../../../out.svg", "outside the lab")],
)
def test_a_logo_that_cannot_be_used_is_left_out_with_a_notice(tmp_path, logo, cause):
    files = {"campaign.toml": f"[report]\nlogo = '{logo}'", "bad.svg": "<svg", "a.txt": "oops"}
    lab = make_lab(tmp_path / "lab", files)
    write(tmp_path / "out.svg", '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>')
    evaluate(lab)
    assert draw_report(lab, "tests")[1] == []
    assert cause in (lab.reports / "tests" / "index.html").read_text(encoding="utf-8")


def test_no_heading_breaks_before_its_percent_sign():
    assert table_data(Table(["5 % quantile"], []))["headings"] == ["5\u00a0% quantile"]


def test_the_methods_say_when_there_is_no_outlier(lab):
    assert "none has an outlier in any quantity" in " ".join(pdf_pages(lab.reports / "tests" / "report.pdf"))
