import io
import re

import numpy as np
import pytest
from openpyxl import load_workbook

from pipeline import evaluate_log
from pipeline.report.drawing import Drawing
from pipeline.report.figures.boxes import BoxGroup, SeriesBox, box_plots
from pipeline.report.figures.fits import InteractionPanel, interaction_diagrams
from pipeline.report.figures.scales import Scale
from pipeline.report.site import CampaignSite
from pipeline.report.workbook import workbook_files
from tests.report.conftest import ODD_NAME
from tests.support import draw_report, evaluate, fail, make_lab, simple_log, write


def test_a_figure_leaves_a_script_that_its_font_lacks_to_the_viewer():
    def svg(name):
        group = BoxGroup("", "f_max_N", "F_{max}", [SeriesBox(name, [1, 2, 3], {"mean": [2]})])
        return Drawing(("a.svg",), box_plots, ([group],)).contents()[0].decode()

    assert ">木材</text>" in svg("木材")
    assert "</text>" not in svg("Брус")


def test_the_stiffness_figures_keep_their_released_addresses(reported_examples):
    figures = reported_examples.reports / "demo" / "figures"
    assert (figures / "Axial-stiffness-tests-against-models-448d0649.svg").is_file()
    assert (figures / "Lateral-stiffness-tests-against-models-58ed0ba2.svg").is_file()


def test_the_workbook_has_units_reasons_and_no_formula(odd_lab):
    book = load_workbook(odd_lab.reports / ODD_NAME / "results.xlsx")
    header, *rows = book["Specimens (simulated)"].iter_rows()
    cells = dict(
        zip(
            (cell.value for cell in header),
            next(row for row in rows if row[0].value == ODD_NAME),
            strict=True,
        )
    )
    assert cells["F_max [N]"].value == pytest.approx(14000, rel=0.005)
    assert [(cells[name].value, cells[name].data_type) for name in ("Reason", "note")] == [
        ("=1+1", "s"),
        ("#N/A", "s"),
    ]
    assert [cell.value for cell in rows[-1]].count("a b") == 1


def test_text_that_looks_like_a_workbooks_own_xml_stays_text(tmp_path):
    lab = make_lab(tmp_path, {"specimens.csv": "specimen_id,f_max_N,note\na,9000,<r>R & D</r>\n"})
    evaluate(lab)
    (content,) = workbook_files(lab.processed / "tests")
    _, row = load_workbook(io.BytesIO(content))["Specimens"].values
    assert "<r>R & D</r>" in row


def test_a_sheet_is_one_page(odd_lab):
    (pdf,) = (odd_lab.reports / ODD_NAME / "sheets").glob("*.pdf")
    assert len(re.findall(rb"/Type ?/Page\b", pdf.read_bytes())) == 1


def test_plot_draws_the_sheet(tmp_path):
    figure = evaluate_log(write(tmp_path / "a.txt", simple_log())).plot(tmp_path / "a.png")
    assert [axes.get_label() for axes in figure.axes[:3]] == [
        "Force over time",
        "Force over slip",
        "The loop, enlarged",
    ]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("absurd", [1e12, -1e9])
def test_an_absurd_value_does_not_flatten_an_axis(absurd):
    scale = Scale.of([*np.linspace(9000, 11000, 8), absurd])
    assert 8000 < scale.low < 9000 < 11000 < scale.high < 12000


def test_only_what_changed_is_drawn_again(tmp_path, monkeypatch):
    lab = make_lab(tmp_path, {f"{name}.txt": simple_log(seed=ord(name)) for name in "abc"})
    evaluate(lab)
    draw_report(lab, "tests")
    assert draw_report(lab, "tests") == ([], [])
    write(lab.raw_data / "tests" / "b.txt", simple_log(9000))
    (lab.raw_data / "tests" / "c.txt").unlink()
    evaluate(lab)
    monkeypatch.setattr("pipeline.files.RETRY_PAUSES_S", (0,))
    fail(monkeypatch, "replace", "results.xlsx", PermissionError())
    sheets = lab.reports / "tests" / "sheets"
    for path in sheets.glob("*.svg"):
        path.write_text("as it was", encoding="utf-8")
    # A dropped log's sheet does not wait for the other figures.
    CampaignSite(lab, "tests").write_pages()
    assert [path.name[0] for path in sheets.glob("*.svg") if path.read_bytes() != b"as it was"] == ["b"]
    drawn, failures = draw_report(lab, "tests")
    assert not any(file.startswith("sheets") for file in drawn)
    assert 'rel="next"' not in next((lab.reports / "tests" / "sheets").glob("b*.html")).read_text(
        encoding="utf-8"
    )
    assert sorted(path.name[0] for path in (lab.reports / "tests" / "sheets").iterdir()) == list("aaabbb")
    assert [failure[:30] for failure in failures] == ["results.xlsx cannot be written"]
    assert "What changed" in (lab.reports / "tests" / "index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "files",
    [
        {"a.txt": "oops"},
        {"a.txt": simple_log(), "campaign.toml": "titel = 1"},
        {"specimens.csv": "specimen_id,f_max_N,exclude\na,1000,all\n"},
        {
            "specimens.csv": "specimen_id,k_axial_N_per_mm,d_mm,l_e_mm,gamma_deg\na,-5,8,100,0\nb,20000,8,120,0\n"
        },
        {
            "specimens.csv": "specimen_id,series,kind,f_max_N,gamma_deg\na,1,nail,900,0\nb,1,screw,9000,\n",
            "campaign.toml": '[[fits]]\nrules = ["norris", "line"]',
        },
    ],
    ids=[
        "only a rejected file",
        "wrong settings",
        "all excluded",
        "only stiffnesses",
        "mixed kinds and too few angles",
    ],
)
def test_a_campaign_with_little_in_it_gets_its_page(tmp_path, files):
    lab = make_lab(tmp_path, files)
    evaluate(lab)
    assert draw_report(lab, "tests")[1] == []
    assert "Needs attention" in (lab.reports / "tests" / "index.html").read_text(encoding="utf-8")


def test_four_interaction_diagrams_have_room_for_their_ticks():
    figure = interaction_diagrams([InteractionPanel("", 2, [[30, 1.2, 0.9], [60, 1.4, 0.6]])] * 4)
    assert [tick for tick in figure.axes[0].get_xticks() if tick <= 1] == [0, 0.5, 1]
