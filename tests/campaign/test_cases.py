"""Inputs that once gave a wrong number, lost something in silence or sent the user in a circle."""

import pytest
from pytest import approx

from pipeline import SettingsError
from tests.inputs_support import gathered
from tests.support import ROOT


def case(tmp_path, name, settings=None):
    folder = ROOT / "tests" / "cases" / "inputs" / name
    files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}
    return gathered(tmp_path, files | ({"campaign.toml": settings} if settings else {}))


def assert_clean(row):
    assert (row["f_max_N"], row["k_ser_N_per_mm"]) == approx((10000, 5000))


@pytest.mark.parametrize(
    ("name", "flag"),
    [
        ("clean", None),
        ("hundredths-of-mm", None),
        ("volts-dead-end", None),
        ("two-sample-rates", None),
        ("sign-then-space", None),
        ("idle-extensometer", "machine_travel"),
        ("logger-mark-7999", "incomplete_rows"),
    ],
)
def test_a_log_in_another_dress(tmp_path, name, flag):
    found = case(tmp_path, name)
    assert_clean(found.specimens["07"])
    assert set(found.specimens["07"]["flags"]) & {"machine_travel", "incomplete_rows"} == {flag} - {None}
    assert not found.notices


@pytest.mark.parametrize(
    ("name", "cause", "answers"),
    [
        ("sensor-range-read-as-unit", "sensor's range", ['"kN"', '"mm"', "5", "2"]),
        ("units-from-results-table", "states no unit", ['"kN"', '"mm"']),
        ("cross-gauge-taken-as-slip", "other than the slip", ['"Weg"']),
        ("twin-gauges-block", "2 columns could be", []),
    ],
)
def test_a_question_and_its_answer(tmp_path, name, cause, answers):
    message = case(tmp_path, name).files["07.txt"].message
    assert cause in message
    block = message[message.rindex("[channels]") :]
    assert block.count('"?"') == len(answers)
    for answer in answers:
        block = block.replace('"?"', answer, 1)
    assert_clean(case(tmp_path, name, block).specimens["07"])


@pytest.mark.parametrize(
    ("name", "column", "values", "words"),
    [
        ("log-without-row", "series", ["A", "A", "tests"], "no row for 03"),
        ("exclusion-misses-log", "excluded", [False, False, False, True], "no row for A/01"),
        ("numbers-restart-per-series", "d_mm", [8, 10], ""),
        ("table-other-name", "excluded", [False, False], "specimen.xlsx: It looks like a table"),
        ("workbook-log-among-text", "source", ["06.txt", "07.xlsx"], "08.log"),
        ("folder-per-specimen", "series", ["A", "A"], ""),
        ("series-spelt-twice", "series", ["01", "01", "A", "A"], "'A', 'a'"),
        ("merged-cells", "d_mm", [8, 8, 10, 10], ""),
        ("second-sheet", "excluded", [False, False, True], ""),
        ("summary-rows", "f_max_N", [10000, 11000, 12000], "Mittelwert A"),
        ("german-columns-unused", "excluded", [False, True], "rho_12_kg_m3"),
        ("german-columns-unused", "rho_12_kg_m3", [431, 402], "rho_12_kg_m3"),
        ("bad-density-cell-rejects-log", "rho_12_kg_m3", [None, None, None], "k.A."),
        ("two-load-cells", "f_max_N", [5000], "force_sum"),
    ],
)
def test_a_campaign(tmp_path, name, column, values, words):
    found = case(tmp_path, name)
    assert list(found.column(column).values()) == values
    assert words in found.notices if words else not found.notices
    assert "rejected" not in [file.status for file in found.files.values()]


def test_load_cells_add_up(tmp_path):
    found = case(tmp_path, "two-load-cells", '[channels]\nforce_sum = ["F links", "F rechts"]')
    assert_clean(found.specimens["07"])
    assert not found.notices


def test_stacked_tests_are_refused(tmp_path):
    assert "starts again at line 21" in case(tmp_path, "stacked-tests-no-header").files["07.txt"].message


@pytest.mark.parametrize(
    ("settings", "home"),
    [
        (None, "under [specimen]"),
        ("[rig]\nl_e_mm = 80", "under [specimen]"),
        ("[series.A]\ngamma_deg = 30", "under [series.A.specimen]"),
        ("[series.A]\nforce = 2", "under [series.A.channels]"),
        ("[specimen]\ngauge_spacing_mm = 60", "under [rig]"),
        ('[specimen]\ntitle = "Screws"', "top of the file"),
        ('series = "A"', "under [specimen]"),
        ("[fasteners]\ncore_mm = 5", "[fasteners.A]"),
        ('client = "A firm"', "under [report]"),
        ('[channels]\nscale = { Weg = "?" }', "still a ?"),
    ],
)
def test_a_key_is_sent_to_its_section(tmp_path, settings, home):
    with pytest.raises(SettingsError) as error:
        case(tmp_path, "toml-hint-wrong-section", settings)
    assert home in str(error.value)
