import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pyarrow.parquet as pq
import pytest
from PIL import Image

from pipeline import evaluate_log, load_results
from pipeline.report.charts.description import Axis, Chart, Line, Panel, PanelRow, as_plain
from pipeline.report.charts.svg import chart_svg
from pipeline.report.photos import photos_of_logs
from pipeline.report.sheets.content import SheetContent
from pipeline.report.sheets.plots import sheet_chart
from pipeline.report.sheets.rows import rows_of
from pipeline.report.state import report_is_current
from pipeline.report.text import label_runs, literal
from pipeline.results.parquet import records
from tests.support import ROOT, draw_report, evaluate, make_lab, simple_log, write

CASES = ROOT / "tests" / "cases" / "curves"


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    """Each specimen's rows and its chart."""
    files = {
        f"{name}.csv": (CASES / f"{name}.csv").read_bytes() for name in ("seating-cycle", "stopped-early")
    }
    files |= {"plain.txt": simple_log(), "campaign.toml": "[specimen]\nd_mm = 8"}
    lab = make_lab(tmp_path_factory.mktemp("sheets"), files)
    evaluate(lab)
    results = load_results(lab.processed / "tests")
    return {
        rows.specimen["specimen_id"]: (
            rows,
            sheet_chart(rows, pq.read_table(results.folder / "curves" / rows.specimen["curve_file"])),
        )
        for rows in rows_of(results, records(results.specimens))
    }


def panel(chart, key):
    return next(each for each in chart.panels if each.key == key)


def drawn_lines(svg):
    """Each line's points, in the picture's points."""
    ways = re.findall(r'scale\(0.1\)" d="M([^"]+)"', svg)
    return [
        np.array(way.replace("l", " ").split(), dtype=int).reshape(-1, 2).cumsum(axis=0) / 10 for way in ways
    ]


def test_the_description_is_plain_data(sheets):
    plain = json.loads(json.dumps(as_plain(sheets["plain"][1]), allow_nan=False))
    assert [each["key"] for row in plain["rows"] for each in row["panels"]][:3] == [
        "force_time",
        "force_slip",
        "loop",
    ]


def test_plot_draws_the_same_description(sheets, tmp_path):
    figure = evaluate_log(write(tmp_path / "plain.txt", simple_log()), d_mm=8).plot()
    for axes, described in zip(figure.axes, sheets["plain"][1].panels, strict=True):
        assert axes.get_xlim() == (described.x.low, described.x.high)
        for drawn, part in zip(axes.lines, (*described.lines, *described.markers), strict=True):
            np.testing.assert_array_equal(drawn.get_ydata(), part.y)


def test_the_yield_construction_touches_the_curve_and_meets_in_the_stored_point(sheets):
    rows, chart = sheets["plain"]
    curve, *_, secant, tangent = [line for line in panel(chart, "yield").lines if line.label != "w_{u}"]
    slopes = [np.diff(line.y)[0] / np.diff(line.x)[0] for line in (secant, tangent)]
    assert slopes[0] == pytest.approx(rows.specimen["k_ser_N_per_mm"] / 1000, rel=0.01)
    assert slopes[1] == pytest.approx(slopes[0] / 6)
    for line in (secant, tangent):
        met_kN = np.interp(rows.specimen["w_y_en12512_mm"], line.x, line.y)
        assert met_kN == pytest.approx(rows.specimen["f_y_en12512_N"] / 1000)
    assert np.max(curve.y - tangent.y[0] - slopes[1] * curve.x) == pytest.approx(0, abs=0.03)


def test_what_is_not_the_test_is_shaded(sheets):
    assert "Seating" in [
        stretch.label for stretch in panel(sheets["seating-cycle"][1], "force_time").stretches
    ]


def test_a_sheet_marks_lower_bounds_and_says_why_a_value_is_null(sheets):
    rows = sheets["stopped-early"][0]
    content = SheetContent.of(rows)
    assert dict(content.groups["Results"])["F_{max}"].startswith("≥")
    assert not dict(SheetContent.of(sheets["plain"][0]).groups["Results"])["F_{max}"].startswith("≥")
    said = " ".join(remark.sentence for remark in content.missing).casefold()
    assert rows.specimen["null_reasons"]
    assert all(entry.partition(": ")[2].casefold() in said for entry in rows.specimen["null_reasons"])


def test_a_thinned_line_keeps_a_single_spike_and_a_gap():
    x, y = np.arange(100_000.0), np.zeros(100_000)
    y[31_234], y[99_998], y[60_000:70_000] = 1, -1, np.nan
    only = Panel("p", "<&> \uffff", Axis("x", 0, 1e5), Axis("y", -1, 1), (Line(x, y),))
    svg = chart_svg(Chart((PanelRow((only,), 142),)))
    ElementTree.fromstring(svg)
    before, after = drawn_lines(svg)
    assert len(before) + len(after) < 2000
    assert (before[:, 1].min(), after[:, 1].max()) == (17, 117)


def test_a_users_underscores_make_no_subscripts():
    assert label_runs(f"F_max of {literal('a_{x} F_max')}") == [
        ("F", False),
        ("max", True),
        (" of a_{x} F_max", False),
    ]


def test_photos_go_to_the_log_of_their_name(tmp_path):
    photos = [
        "07.jpg",
        "07_failure.JPG",
        "07 side.png",
        "07_2.jpg",
        "07-3.jpg",
        "070.jpg",
        "b/07.jpg",
        "08.jpg",
    ]
    for name in photos:
        write(tmp_path / name, "")
    found = photos_of_logs(tmp_path, photos, ["07.txt", "07_2.txt", "b/07.csv"])
    assert {log: [each.path.relative_to(tmp_path) for each in own] for log, own in found.items()} == {
        "07.txt": [Path("07.jpg"), Path("07 side.png"), Path("07_failure.JPG")],
        "07_2.txt": [Path("07_2.jpg")],
        "b/07.csv": [Path("b/07.jpg")],
    }


def test_a_photo_is_shown_upright_and_small_and_is_followed(tmp_path):
    lab = make_lab(tmp_path, {"07.txt": simple_log(), "07_bad.jpg": "no picture"})
    photo, turned = lab.raw_data / "tests" / "07.jpg", Image.Exif()
    turned[0x0112] = 6
    Image.new("RGB", (3000, 2000), "brown").save(photo, exif=turned)
    evaluate(lab)
    assert draw_report(lab, "tests")[1] == []
    folder, manifest = lab.reports / "tests" / "sheets", load_results(lab.processed / "tests").manifest
    (copy,) = folder.glob("07-jpg*.jpg")
    with Image.open(copy) as picture:
        assert picture.size == (800, 1200) and not picture.getexif()
    assert copy.name in next(folder.glob("*.html")).read_text(encoding="utf-8")
    assert next(folder.glob("*.pdf")).read_bytes().count(b"/DCTDecode") == 2
    assert report_is_current(lab, manifest)
    photo.unlink()
    assert not report_is_current(lab, manifest)
    draw_report(lab, "tests")
    assert not copy.exists()
