"""corrections.csv, from the file to the results."""

import pytest

from pipeline import evaluate_log, load_results
from pipeline.curve.recording import gauges_named
from pipeline.report.corrections import change_parts, described
from pipeline.report.site import CampaignSite
from pipeline.report.source import series_path, sheet_path
from pipeline.results.changes import read_history
from tests.support import evaluate, make_lab, results_of, simple_log, write

HEADER = "specimen_id,field,value,reason,by,at\n"
TABLE = "specimen_id,series,f_max_N,exclude,exclude_reason\na,S,100,,\nb,S,200,all,Split\nc,S,600,,\n"


def with_lines(root, lines, **files):
    return results_of(root, {"specimens.csv": TABLE, "corrections.csv": HEADER + lines} | files)


def mean_f_max(results):
    return results.series.set_index("quantity").loc["f_max_N", "mean"]


def test_a_line_beats_the_table_and_the_last_one_wins(tmp_path):
    lines = (
        "b,exclude,no,Sound after all,lab,\nc,exclude,f_max,Knot,lab,\nc,exclude,all,Knot at the screw,lab,\n"
    )
    results = with_lines(tmp_path, lines)
    specimens = results.specimens.set_index("specimen_id")
    assert mean_f_max(results) == 150
    assert specimens.corrected.to_dict() == {"a": False, "b": True, "c": True}
    assert specimens.exclude_reason["c"] == "Knot at the screw"
    assert results.corrections.in_force.tolist() == [True, False, True]
    assert results.files.set_index("path").status["corrections.csv"] == "evaluated"
    assert results.manifest["notices"] == []


def test_an_empty_value_takes_it_back_to_the_table(tmp_path):
    results = with_lines(tmp_path, "b,exclude,no,Sound,lab,\nb,exclude,,It was split,lab,\n")
    assert mean_f_max(results) == 350
    assert not results.specimens.corrected.any()
    assert not results.corrections.in_force.any()
    assert results.manifest["notices"] == []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a,exclude,all,,lab,", "no reason"),
        ("a,exlude,all,Knot,lab,", "Did you mean exclude?"),
        ("a,exclude,colour,Knot,lab,", "neither all nor a quantity"),
        ("a,accept_flags,gauge_jumps,Seen,lab,", "Did you mean gauge_jump?"),
        ("a,use_loop,1.5,Second,lab,", "whole number"),
        ("a,use_to_s,soon,Tail,lab,", "plain number"),
        ('a,window_to_N,"1,500",Kink,lab,', "thousands mark"),
        ("a,ignore_gauges,WA1,WA2,Loose,lab,2026-01-01", "more cells than the header"),
        ("a,use_to_s,100,Tail,lab,", "has no log"),
        ("z,exclude,all,Knot,lab,", "matches no specimen"),
        (",exclude,all,Knot,lab,", "names no specimen"),
    ],
)
def test_a_line_that_is_not_used_is_named_and_costs_nothing_else(tmp_path, line, cause):
    results = with_lines(tmp_path, f"{line}\n")
    (notice,) = results.manifest["notices"]
    assert notice.startswith("corrections.csv, line 2") and cause in notice
    assert mean_f_max(results) == 350
    assert not results.corrections.in_force.any() and not results.specimens.corrected.any()


def test_a_log_is_found_as_in_the_table_but_never_by_a_guess(tmp_path):
    log = simple_log()
    files = {"A/01.txt": log, "B/01.txt": log + "\n", "B/07.txt": log + "\n\n"}
    lines = "7,exclude,all,Knot,,\na\\1.TXT,lower_bound,ja,Stopped,,\n1,exclude,all,Which?,,\n"
    results = results_of(tmp_path, files | {"corrections.csv": HEADER + lines})
    assert results.corrections.specimen_id.tolist() == ["B/07", "A/01", "1"]
    assert results.specimens.excluded.tolist() == [False, False, True]
    assert results.specimens.lower_bound.tolist() == [True, False, False]
    assert any("could be A/01 or B/01" in notice for notice in results.manifest["notices"])


@pytest.mark.parametrize(
    "files",
    [
        {"corrections.csv": HEADER + "a,force_offset_N,40,Not tared,lab,\nb,exclude,all,Knot,lab,\n"},
        {"specimens.csv": "specimen_id,force_offset_N\na,40\n"},
    ],
)
def test_the_automatic_value_stands_beside_the_corrected_one_also_for_a_log_alone(tmp_path, files):
    in_campaign = results_of(tmp_path, {"a.txt": simple_log()} | files).specimens.iloc[0]
    alone = evaluate_log(tmp_path / "raw_data" / "tests" / "a.txt").specimen
    for test in (in_campaign, alone):
        assert test["corrected"]
        assert test["f_max_automatic_N"] - test["f_max_N"] == pytest.approx(40)


def test_the_sheet_the_record_and_the_changes_tell_a_correction_as_text(tmp_path):
    lab = make_lab(tmp_path, {"a.txt": simple_log()})
    evaluate(lab)
    lines = "a,force_offset_N,1000,<b>F_max</b> off,Q_{A},\na,ignore_gauges,WA9,Loose,lab,\n"
    write(lab.raw_data / "tests" / "corrections.csv", HEADER + lines)
    evaluate(lab)
    site = CampaignSite(lab, "tests")
    site.write_pages()
    test = load_results(lab.processed / "tests").specimens.iloc[0]
    assert "1 test · 1 corrected" in (site.folder / series_path("tests")).read_text(encoding="utf-8")
    for page in (sheet_path("a", "html"), "record.html", "index.html"):
        text = (site.folder / page).read_text(encoding="utf-8")
        assert "&lt;b&gt;F_max&lt;/b&gt; off" in text and "Q_{A}" in text, page
        assert "there is no gauge WA9" in text, page
        assert f"{test.f_max_automatic_N:.0f} N" in text and f"{test.f_max_N:.0f} N" in text


def test_the_sheet_and_the_record_show_what_a_window_and_an_early_end_change(tmp_path):
    lab = make_lab(tmp_path, {"a.txt": simple_log(), "b.txt": simple_log(13000)})
    evaluate(lab)
    of_the_window = (
        "specimen_id == 'a' and branch == 'envelope' and method == 'regression' and direction == 'global'"
    )
    (automatic,) = load_results(lab.processed / "tests").stiffness.query(of_the_window).k_N_per_mm
    lines = "a,window_from_N,9000,Kink,,\na,window_to_N,12000,Kink,,\nb,use_to_s,230,Rig,,\n"
    write(lab.raw_data / "tests" / "corrections.csv", HEADER + lines)
    evaluate(lab)
    row = load_results(lab.processed / "tests").stiffness.query(of_the_window).iloc[0]
    assert row.k_automatic_N_per_mm == automatic > 2 * row.k_N_per_mm
    site = CampaignSite(lab, "tests")
    site.write_pages()
    sheet, record = (
        (site.folder / page).read_text(encoding="utf-8") for page in (sheet_path("a", "html"), "record.html")
    )
    assert f"{automatic:.0f} N/mm" in sheet and f"K envelope {automatic:.0f} N/mm → " in record
    assert "N → ≥" in record


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_line_added_in_a_code_page_is_read(tmp_path, encoding):
    content = f"{HEADER}a,exclude,all,Astgröße,lab,\n".encode(encoding)
    content += "c,exclude,all,Prüfling gerissen,lab,\n".encode("cp1252")
    results = results_of(tmp_path, {"specimens.csv": TABLE, "corrections.csv": content})
    assert results.corrections.reason.tolist() == ["Astgröße", "Prüfling gerissen"]
    assert results.corrections.in_force.all()


def test_a_character_that_cannot_be_read_is_named(tmp_path):
    content = f"{HEADER}a,exclude,all,Größe ".encode("utf-8-sig") + b"\x81,lab,\n"
    results = results_of(tmp_path, {"specimens.csv": TABLE, "corrections.csv": content})
    (notice,) = results.manifest["notices"]
    assert "line 2 has a character that cannot be read" in notice and results.corrections.in_force.all()


@pytest.mark.parametrize("setting", ["use_from_s,300", "force_offset_N,50000", "accept_flags,gauge_jump"])
def test_a_correction_that_cannot_apply_leaves_the_automatic_result(tmp_path, setting):
    results = results_of(tmp_path, {"a.txt": simple_log(), "corrections.csv": f"{HEADER}a,{setting},Why,,\n"})
    (notice,) = results.manifest["notices"]
    assert "line 2" in notice and "cannot apply" in notice
    assert results.specimens.f_max_N.tolist() == pytest.approx([14000], rel=0.001)
    assert not results.specimens.corrected.any() and not results.corrections.in_force.any()


@pytest.mark.parametrize(
    ("field", "value", "text"),
    [
        ("exclude", "true", "Exclude: all"),
        ("exclude", "no", "Exclude: nothing"),
        ("exclude", "stiffness", "Exclude: stiffness"),
        ("use_loop", "0", "Loop: none"),
        ("accept_flags", "gauge_jump, typo", "Accepted flags: Gauge jumped, typo"),
    ],
)
def test_a_correction_is_told_in_words(field, value, text):
    assert described(field, value) == text


def test_a_gauge_is_named_with_or_without_its_unit():
    names = ["WA1 [mm]", "WA2 [mm]", "Weg, links", "D (a)", "D (b)"]
    assert gauges_named("wa1, WA2 [mm],Weg,links, D, WA9", names) == (set(names[:3]), ["D", "WA9"])


def test_a_file_of_that_name_without_the_header_is_a_log(tmp_path):
    results = results_of(tmp_path, {"corrections.csv": simple_log()})
    assert results.specimens.specimen_id.tolist() == ["corrections"]
    assert results.corrections.empty


def test_a_log_that_changes_after_its_correction_is_named_until_that_is_confirmed(tmp_path):
    line = "a,lower_bound,yes,Stopped early,lab,2026-03-01T10:00:00+01:00\n"
    lab = make_lab(tmp_path, {"a.txt": simple_log(), "corrections.csv": HEADER + line})

    def notices_after(name, content):
        write(lab.raw_data / "tests" / name, content)
        evaluate(lab, force=True)
        results = load_results(lab.processed / "tests")
        assert results.specimens.lower_bound.all()
        return [notice for notice in results.manifest["notices"] if "has changed since" in notice]

    assert not notices_after("a.txt", simple_log())
    assert notices_after("a.txt", simple_log(9000))
    saved_by_excel = HEADER + "a,lower_bound,WAHR,Stopped early,lab,01.03.2026 10:00\n"
    assert notices_after("corrections.csv", saved_by_excel.replace(",", ";"))
    assert not notices_after("corrections.csv", HEADER + line + line)


def test_a_test_that_arrives_corrected_has_both_values_in_the_account_of_changes(tmp_path):
    lab = make_lab(
        tmp_path, {"specimens.csv": TABLE, "corrections.csv": HEADER + "d,force_offset_N,40,Why,,\n"}
    )
    evaluate(lab)
    write(lab.raw_data / "tests" / "d.txt", simple_log())
    evaluate(lab)
    test = load_results(lab.processed / "tests").specimens.set_index("specimen_id").loc["d"]
    (change,) = read_history(lab.processed / "tests")[0]["changes"]
    told = f"{test.f_max_N + 40:.0f} N automatic, {test.f_max_N:.0f} N corrected"
    assert any(told in part for part in change_parts(change))


def test_the_account_of_changes_gives_the_reason_and_the_author(tmp_path):
    lab = make_lab(tmp_path, {"specimens.csv": TABLE})
    evaluate(lab)
    lines = HEADER
    for value, reason in (("all", "Knot"), ("", "Wrong specimen")):
        lines += f"a,exclude,{value},{reason},lab,\n"
        write(lab.raw_data / "tests" / "corrections.csv", lines)
        evaluate(lab)
        (change,) = read_history(lab.processed / "tests")[0]["changes"]
        assert change["cause"] == "correction"
        assert change["values"] == {"excluded": [not value, bool(value)]}
        assert change["corrections"] == [
            {"field": "exclude", "value": value or None, "reason": reason, "by": "lab"}
        ]
