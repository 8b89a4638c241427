"""Units, roles and the pairing of channels: each is read on evidence, or asked about."""

import tomllib

import numpy as np
import pytest
from pytest import approx

from pipeline import LogError
from pipeline.logs.reader import read_records
from pipeline.logs.survey import survey_columns
from pipeline.logs.table.code_pages import guess_code_page
from pipeline.refusals import group_refusals
from pipeline.settings import Channels
from pipeline.simulation.connection import Joint, simulate
from tests.inputs_support import FORCE_KN, HEADER, SLIP, TIME, as_text, cells, log

NOISE = np.random.default_rng(1).normal(size=len(TIME))
GAP = np.full(len(TIME), np.nan)


def text(header, *columns):
    return as_text(cells(header, *columns))


def read(content, **channels):
    (record,) = read_records(
        content if isinstance(content, bytes) else content.encode(), Channels(**channels)
    )
    return record


def asked(content, **channels):
    with pytest.raises(LogError) as error:
        read(content, **channels)
    return str(error.value)


def block_of(message):
    return tomllib.loads(message[message.rindex("\n[channels]") :])["channels"]


def assert_right(record):
    assert record.mean("force") == approx(1000 * FORCE_KN)
    assert record.mean("displacement") == approx(SLIP)
    assert record.incomplete_rows == 0


def with_cell(values, row, mark, count=1):
    values = values.copy()
    values[row : row + count] = mark
    return values


RESULTS = "Probe\tFmax [N]\tWeg [mm]\n"
FINE = np.arange(73) / 4
FINE_SLIP = np.interp(FINE, TIME, SLIP)
READ = {
    "sensors below the units": text(
        [["K1", "K2", "K3"], ["s", "kN", "mm"], [50, 50, 50], ["Uhr", "Kraftaufnehmer", "Wegaufnehmer"]],
        TIME,
        FORCE_KN,
        SLIP,
    ),
    "a gauge named after the load": text(["P [kN]", "Load point [mm]"], FORCE_KN, SLIP),
    "fraction in brackets": text(["F [kN]", "w [1/1000 mm]"], FORCE_KN, 1000 * SLIP),
    "fraction in the row of units": text([["F", "w"], ["kN", "mm/100"]], FORCE_KN, 100 * SLIP),
    "range above a unit": text([["KMD 50 kN", "WA 20 mm"], ["N", "mm"]], 1000 * FORCE_KN, SLIP),
    "range beside a unit": text(["KMD 50 kN [N]", "WA 20 mm [mm]"], 1000 * FORCE_KN, SLIP),
    "channel numbers": text(["Kanal 1 kN", "Kanal 2 mm"], FORCE_KN, SLIP),
    "a size is no factor": text(["Kraft 8x100 [kN]", "Weg X 1 [mm]"], FORCE_KN, SLIP),
    "results above, with units below": RESULTS + "7\t10000\t8.0\n\n" + log(),
    "many results above": RESULTS
    + "".join(f"{n}\t{9000 + n * 7 % 5}\t8.0\n" for n in range(45))
    + "\n"
    + log(),
    "a force called Fmax": text(["Fmax [kN]", "s [mm]"], FORCE_KN, SLIP),
    "idle gauge": text(["F [kN]", "Weg [mm]", "LVDT [mm]"], FORCE_KN, SLIP, 3 + 0.02 * NOISE),
    "idle load cell": text(["F1 [kN]", "F2 [kN]", "Weg [mm]"], 0.01 * NOISE, FORCE_KN, SLIP),
    "stiff joint in a soft rig": text(
        ["F [kN]", "Crosshead [mm]", "LVDT [mm]"], FORCE_KN, SLIP + 9 * FORCE_KN, SLIP
    ),
    "two clocks that agree": text(
        ["Zeit 1 [s]", "F [kN]", "Zeit 2 [s]", "w [mm]"], TIME, FORCE_KN, TIME, SLIP
    ),
    "two origins of time": text(
        ["Zeit [s]", "F [kN]", "Laufzeit [s]", "w [mm]"], TIME + 5, FORCE_KN, TIME, SLIP
    ),
    "a clock that restarts in a pause": text(HEADER, TIME % 10, FORCE_KN, SLIP),
    "faster gauge, in ms": text(
        ["t [s]", "F [kN]", "t [ms]", "w [mm]"],
        [*TIME, *GAP[1:]],
        [*FORCE_KN, *GAP[1:]],
        1000 * FINE,
        FINE_SLIP,
    ),
    "values before their clocks": text(
        ["F [kN]", "t [s]", "w [mm]", "t2 [s]"], [*FORCE_KN, *GAP[1:]], [*TIME, *GAP[1:]], FINE_SLIP, FINE
    ),
    "padded with zeros": text(
        ["t1 [s]", "F [kN]", "t2 [s]", "w [mm]"],
        [*TIME, *[0.0] * 36],
        [*FORCE_KN, *[0.0] * 36],
        FINE,
        FINE_SLIP,
    ),
    "slower gauge": text(
        ["t1 [s]", "F [kN]", "t2 [s]", "w [mm]"],
        TIME,
        FORCE_KN,
        [*TIME[::2], *GAP[:18]],
        [*SLIP[::2], *GAP[:18]],
    ),
    "clocks called x": text(
        ["X_Value", "F [kN]", "X_Value", "w [mm]"], [*TIME, *GAP[1:]], [*FORCE_KN, *GAP[1:]], FINE, FINE_SLIP
    ),
    "a second clock without its unit": text(
        ["Zeit 1 [s]", "F [kN]", "Zeit 2", "w [mm]"],
        [*TIME, *GAP[1:]],
        [*FORCE_KN, *GAP[1:]],
        FINE,
        FINE_SLIP,
    ),
    "a row for each reading": text(
        HEADER, TIME.repeat(2), np.column_stack([FORCE_KN, GAP]).ravel(), np.column_stack([GAP, SLIP]).ravel()
    ),
    "a stamp is no second clock": text(
        ["Zeit [s]", "F [kN]", "Zeit", "w [mm]"], TIME, FORCE_KN, 1000 * TIME, SLIP
    ),
    "the computer's clock": text(
        ["Zeit PC [s]", "F [kN]", "Zeit [s]", "w [mm]"], TIME + 3, FORCE_KN, TIME, SLIP
    ),
    "end-of-file mark": log() + "\x1a",
    "end-of-file mark as a cell": log() + "\x1a\t\t\n",
    "bare separators": log().replace("\n9.0", "\n\t\t\n9.0") + "\t\t\n\t\t",
    "bare semicolons last": log().replace("\t", ";") + ";;",
    "an empty line": log().replace("\n9.0", "\n\n9.0"),
    "signs apart, between spaces": "F[kN] w[mm]\n"
    + "".join(f"+ {f:.3f}0 +  {w:.3f}0\n" for f, w in zip(FORCE_KN, SLIP, strict=True)),
}


@pytest.mark.parametrize("name", READ)
def test_what_is_evident_is_read(name):
    assert_right(read(READ[name]))


@pytest.mark.parametrize("form", ["- {:.2f}", "-   {:.2f}", "{:.2f}-", "–{:.2f}"])
def test_a_minus_in_any_place(form):
    record = read(
        "F [kN];w [mm]\n"
        + "".join(f"{form.format(f)};{w:.4f}\n" for f, w in zip(FORCE_KN, SLIP, strict=True))
    )
    assert record.mean("force") == approx(-1000 * FORCE_KN)


def twice(values):
    return np.concatenate([values, values])


ASKED = {
    "exponent without a sign": (text(["F [kN]", "Weg 10-2 mm"], FORCE_KN, SLIP), "factor"),
    "small nameless channel": (
        text(["F [kN]", "Stroke [mm]", "CH4 [mm]"], FORCE_KN, SLIP, SLIP / 20),
        "hardly",
    ),
    "a width": (text(["F [kN]", "Stroke [mm]", "Width [mm]"], FORCE_KN, SLIP, 40 - SLIP / 4), "other than"),
    "stacked, a weak one last": (
        text(HEADER[1:], [*FORCE_KN, *(FORCE_KN / 4)], twice(SLIP)),
        "several tests",
    ),
    "results with a row of units": (
        "Specimen\tPeak load\tSlip\n\tN\tmm\nP7\t10000\t8.0\n"
        + text(["t", "K1", "K2"], TIME, FORCE_KN, SLIP),
        "known unit",
    ),
    "sizes just above": (
        "Nr\tVorlast [N]\tDicke [mm]\n7\t100\t8.0\n" + text(["Zeit", "Kraft", "Weg"], TIME, FORCE_KN, SLIP),
        "no unit",
    ),
    "shifted units": (text([["Zeit", "Kraft", "Weg"], ["kN", "mm"]], TIME, FORCE_KN, SLIP), "do not fit"),
    "swapped units": (text(["Kraft [mm]", "Weg [kN]"], FORCE_KN, SLIP), "do not fit"),
    "a range beside the travel": (
        text(["F [kN]", "Weg [mm]", "WA 20 mm"], FORCE_KN, 2 * SLIP, SLIP),
        "range",
    ),
    "newest first": (text(HEADER, TIME[::-1], FORCE_KN[::-1], SLIP[::-1]), "not in the order"),
    "sorted by force": (
        text(HEADER, *(each[FORCE_KN.argsort()] for each in (TIME, FORCE_KN, SLIP))),
        "order",
    ),
    "results under plain names": (
        text(["Probe", *HEADER[1:]], range(37), 9 + NOISE, 8 + NOISE),
        "of results",
    ),
    "range alone": (text(["KMD 50 kN", "WA 20 mm"], FORCE_KN, SLIP), "sensor's range"),
    "range with a sign": (text(["F [kN]", "LVDT ±5 mm"], FORCE_KN, SLIP), "sensor's range"),
    "range in brackets": (text(["Load cell (50 kN)", "Weg [mm]"], FORCE_KN, SLIP), "sensor's range"),
    "volts below a unit": (text([["Kraft [kN]", "Weg [mm]"], ["V", "V"]], FORCE_KN, SLIP), "calibration"),
    "two units": (text([["Kraft [kN]", "Weg [mm]"], ["N", "mm"]], FORCE_KN, SLIP), "both kN and N"),
    "factor before": (text(["F [kN]", "Weg x100 [mm]"], FORCE_KN, SLIP), "factor"),
    "factor after": (text(["F [N] x 10^3", "Weg [mm]"], FORCE_KN, SLIP), "factor"),
    "factor inside": (text(["F [kN]", "Weg [0.01 mm]"], FORCE_KN, SLIP), "factor"),
    "factor without brackets": (text(["F [kN]", "Weg 0,01 mm"], FORCE_KN, SLIP), "in doubt"),
    "power of ten": (text(["F [kN]", "Weg 10^-3 mm"], FORCE_KN, SLIP), "in doubt"),
    "metres that are mm": (text(["F [kN]", "Weg [m]"], FORCE_KN, SLIP), "would span"),
    "kN that are N": (text(["F [kN]", "Weg [mm]"], 1000 * FORCE_KN, SLIP), "would span"),
    "kilograms": (text(["Last [kg]", "Weg [mm]"], FORCE_KN, SLIP), "calibration"),
    "named results lend no units": (
        RESULTS + "P7\t10000\t8.0\n" + text(["t", "K1", "K2"], TIME, FORCE_KN, SLIP),
        "known unit",
    ),
    "results lend no names": (
        RESULTS + "7\t10000\t8.0\n\n" + text(HEADER, TIME, FORCE_KN, SLIP).partition("\n")[2],
        "known unit",
    ),
    "sizes lend no units": (
        "Nr\tVorlast [N]\tDicke [mm]\n7\t100\t8.0\n\n" + text(["t", "K1", "K2"], TIME, FORCE_KN, SLIP),
        "known unit",
    ),
    "a list of results": (
        RESULTS + "".join(f"{n}\t{9000 + 500 * x:.1f}\t{8 + x:.2f}\n" for n, x in enumerate(NOISE)),
        "table of results",
    ),
    "uplift": (
        text(["F [kN]", "Weg [mm]", "LVDT uplift [mm]"], FORCE_KN, SLIP, SLIP / 2),
        "other than the slip",
    ),
    "small gauge": (text(["F [kN]", "Weg [mm]", "WA 3 [mm]"], FORCE_KN, SLIP, SLIP / 20), "hardly moves"),
    "small lateral gauge": (
        text(["F [kN]", "Stroke [mm]", "lateral [mm]"], FORCE_KN, SLIP, SLIP / 20),
        "hardly moves",
    ),
    "out of plane": (
        text(["F [kN]", "ストローク [mm]", "変位計 面外 [mm]"], FORCE_KN, SLIP, SLIP / 2),
        "other than",
    ),
    "a side effect under a gauge's name": (
        text(["F [kN]", "Position [mm]", "LVDT 2 [mm]"], FORCE_KN, SLIP, SLIP / 20),
        "hardly moves",
    ),
    "one twin has the telling name": (
        text(["F [kN]", "LVDT vorne [mm]", "hinten [mm]"], FORCE_KN, 0.8 * SLIP, 1.2 * SLIP),
        "twins",
    ),
    "noise alone": (text(HEADER[1:], FORCE_KN, NOISE / 500), "only noise"),
    "settings with units above": (
        "Vorkraft\t10\tN\nGeschwindigkeit\t2\tmm/min\n"
        + text(["Zeit", "Kraft", "Weg"], TIME, FORCE_KN, SLIP),
        "no unit for Kraft, Weg",
    ),
    "a web page": ("<html><table><tr><td>F</td><td>w</td></tr></table></html>", "HTML"),
    "drifting gauge": (
        text(["F [kN]", "Crosshead [mm]", "Extensometer [mm]"], FORCE_KN, SLIP, TIME / 1000),
        "hardly moves",
    ),
    "equal load cells": (
        text(["F links [kN]", "F rechts [kN]", "w [mm]"], FORCE_KN, FORCE_KN, SLIP),
        "force_sum",
    ),
    "stacked, without a clock": (text(HEADER[1:], twice(FORCE_KN), twice(SLIP)), "several tests"),
    "stacked, under one clock": (
        text(HEADER, np.arange(74.0), twice(FORCE_KN), twice(SLIP)),
        "several tests",
    ),
    "stacked, slip not zeroed": (
        text(HEADER, twice(TIME), twice(FORCE_KN), [*SLIP, *(SLIP + 12)]),
        "several tests",
    ),
    "stacked, a short one first": (
        text(HEADER, twice(TIME), twice(FORCE_KN), [*(SLIP / 5), *SLIP]),
        "several tests",
    ),
    "clocks far apart": (
        text(["t1 [s]", "F [kN]", "t2 [s]", "w [mm]"], TIME, FORCE_KN, 2 * TIME + 100, SLIP),
        "hardly overlap",
    ),
}


@pytest.mark.parametrize("name", ASKED)
def test_what_is_in_doubt_is_asked(name):
    content, cause = ASKED[name]
    message = asked(content)
    assert cause in message
    if "[channels]" in message:
        assert "still has a ?" in asked(content, **block_of(message) | {"scale": {}})


@pytest.mark.parametrize(
    ("name", "values", "settings"),
    [
        ("KMD [mV/V]", FORCE_KN / 25, {"units": {"KMD": "kN"}, "scale": {"KMD": 25}}),
        ("KMD [V]", FORCE_KN / 5, {"force": 1, "units": {"force": "kN"}, "scale": {"force": 5}}),
        ("Last [kg]", FORCE_KN / 9.80665e-3, {"units": {"Last": "kgf"}}),
        ("Last [kg]", FORCE_KN / 9.81e-3, {"units": {"1": "N"}, "scale": {"1": 9.81}}),
        ("F [kN]", 1000 * FORCE_KN, {"units": {"F": "N"}}),
    ],
)
def test_a_calibration(name, values, settings):
    assert_right(read(text([name, "Weg [mm]"], values, SLIP), **settings))


@pytest.mark.parametrize("header", [["CH1 [V]", "CH2"], [["CH1", "CH2"], ["mV/V", "V"]]])
def test_volts_count_in_a_header_without_another_unit(header):
    settings = {"force": "CH1", "displacement": "CH2", "units": {"CH1": "kN", "CH2": "mm"}}
    assert "needs a calibration" in asked(text(header, FORCE_KN, SLIP), **settings)


def test_volts_do_not_become_newtons_without_a_factor():
    message = asked(
        text(["KMD [V]", "Weg [mm]"], FORCE_KN, SLIP), force="KMD", units={"KMD": "kN"}, decimal="."
    )
    assert block_of(message) == {
        "force": "KMD [V]",
        "displacement": "Weg [mm]",
        "units": {"KMD": "kN"},
        "scale": {"KMD [V]": "?"},
        "decimal": ".",
    }


@pytest.mark.parametrize(
    ("mark", "count"),
    [
        (-7999, 1),
        (6999, 1),
        (-99.99, 2),
        (8888, 1),
        (65535, 1),
        (3276.7, 1),
        (-1234, 1),
        (120, 3),
        (9.9e37, 1),
    ],
)
def test_a_mark_for_no_value(mark, count):
    record = read(text(HEADER, TIME, with_cell(FORCE_KN, 31, mark, count), SLIP), scale={"Kraft": 2})
    assert (record.mean("force").max(), record.mean("force").min(), record.incomplete_rows) == (
        20000,
        0,
        count,
    )


@pytest.mark.parametrize("header", [["F [kN]", "w [0,01 mm]"], [["F", "w"], ["kN", "10^-2 mm"]]])
def test_a_scaled_unit_is_asked_for_with_its_factor(header):
    content = text(header, FORCE_KN, 100 * SLIP)
    settings = {"displacement": 2}
    ((key, factor),) = block_of(asked(content, **settings))["scale"].items()
    assert factor == "?"
    assert_right(read(content, **settings, units={key: "mm"}, scale={key: 0.01}))


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("Weg 1/100 mm", {"scale": {"2": 0.01}}),
        ("Weg [1/100 mm]", {"units": {"2": "mm"}, "scale": {"2": 0.01}}),
        ("Weg [1/100 mm]", {"units": {"2": "m"}, "scale": {"2": 0.00001}}),
        ("Weg [1/100 mm]", {"scale": {"2": 1}}),
        ("Weg x100 [mm]", {"scale": {"2": 0.01}}),
        ("WA 20 mm", {"scale": {"2": 0.01}}),
    ],
)
def test_a_factor_in_the_header_and_in_the_settings_counts_once(name, settings):
    assert_right(read(text(["F [kN]", name], FORCE_KN, 100 * SLIP), **settings))


def test_load_cells_of_opposite_signs_do_not_cancel():
    content = text(["F1 [kN]", "F2 [kN]", "w [mm]"], 0.4 * FORCE_KN, -0.6 * FORCE_KN, SLIP)
    assert 'scale = { "F2 [kN]" = -1 }' in asked(content, force_sum=["F1", "F2"])
    assert_right(read(content, force_sum=["F1", "F2"], scale={"F2 [kN]": -1}))


def test_noise_that_is_named_still_gives_the_force():
    assert read(text(HEADER[1:], FORCE_KN, NOISE / 500), displacement="Weg").mean("force").max() == 10000


def test_an_unreadable_time_is_named():
    assert "lack a readable time, at line 10" in read(log().replace("\n4.00000", "\n###")).notes[0]


def test_specimens_that_are_named_in_their_columns():
    header = ["Probe 1 Kraft [kN]", "Probe 1 Weg [mm]", "Probe 2 Kraft [kN]", "Probe 2 Weg [mm]"]
    content = text(header, FORCE_KN, SLIP, 2 * FORCE_KN, SLIP)
    records = read_records(content.encode(), Channels())
    assert {each.name: each.mean("force").max() for each in records} == {"Probe 1": 10000, "Probe 2": 20000}
    assert_right(read(content, force="Probe 1 Kraft", displacement="Probe 1 Weg"))


def test_a_peak_of_9999_is_a_peak():
    assert (
        read(text(["F [N]", "w [mm]"], np.minimum(1000 * FORCE_KN, 9999), SLIP)).mean("force").max() == 9999
    )


def six_gauges(seed):
    columns = list(simulate(Joint(gauges=6, rate_hz=2, seed=seed)).columns.values())
    return text(["Zeit [s]", "Kraft [N]", *(f"WA{number} [mm]" for number in range(1, 7))], *columns)


def test_six_gauges_are_offered_as_twins_beside_their_roles():
    content = six_gauges(0)
    message = asked(content)
    assert block_of(message) == {"force": "Kraft [N]", "axial": "?", "lateral": "?", "rotation": "?"}
    assert '["WA1 [mm]", "WA2 [mm]"], ["WA3 [mm]", "WA4 [mm]"], ["WA5 [mm]", "WA6 [mm]"]' in message
    survey = survey_columns(content.encode(), Channels(force="misspelt"))
    assert [column.role for column in survey] == [None, "force", *[None] * 6]


@pytest.mark.parametrize(
    ("content", "block"),
    [
        (
            text(HEADER, TIME, SLIP, FORCE_KN).partition("\n")[2],
            {"force": "?", "displacement": "?", "units": {"force": "?", "displacement": "?"}},
        ),
        (
            text(["F [kN]", "WA1 [mm]", "WA2 [mm]"], FORCE_KN, SLIP, SLIP / 4),
            {"force": "F [kN]", "displacement": "?"},
        ),
        (
            text(["F1 [kN]", "F2 [kN]", "w [mm]"], 0.6 * FORCE_KN, 0.4 * FORCE_KN, SLIP),
            {"force": "?", "displacement": "w [mm]"},
        ),
        (
            text(["F1 [kN]", "F2 [kN]", "F3 [kN]", "w [mm]"], 0.6 * FORCE_KN, FORCE_KN, 0.4 * FORCE_KN, SLIP),
            {"force": "F2 [kN]", "displacement": "w [mm]"},
        ),
        (
            text(["F1 [kN]", "w1 [mm]", "F2 [kN]", "w2 [mm]"], FORCE_KN, SLIP, 1.1 * FORCE_KN, SLIP),
            {"force": "?", "displacement": "?"},
        ),
    ],
    ids=["no header", "no twins", "two cells", "a total", "perhaps two specimens"],
)
def test_the_block_holds_no_guess(content, block):
    assert block_of(asked(content)) == block


def test_files_refused_for_one_cause_share_a_message():
    messages = [f"A/{seed}.txt: {asked(six_gauges(seed))}" for seed in range(8)]
    others = [f"B/1.txt: {asked(ASKED['newest first'][0])}", "b.txt and a.txt have one ID but differ."]
    shared, *rest = group_refusals(messages + others)
    assert (len(shared.paths), shared.text.count("[channels]")) == (8, 1)
    assert shared.text.startswith("8 files")
    assert [each.text for each in rest] == others
    assert "[series." not in shared.text
    assert "subfolder" in group_refusals([*messages, f"B/1.txt: {asked(ASKED['uplift'][0])}"])[0].text


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("ステップ,荷重0,変位計1,変位計2", "cp932"),
        ("力[N],伸び[mm]", "cp932"),
        ("番号,圧縮,長さ", "cp932"),
        ("力(N),行程(mm)", "gb18030"),
        ("序号,拉力,伸长", "gb18030"),
        ("Ход;Вес", "cp1251"),
        ("Датчик 1;Прогиб", "cp1251"),
        ("Força;Extensão;T [°C]", "cp1252"),
        ("Weg [µm];Spannung [N/mm²];Ø;Übung “A”", "cp1252"),
        ("Prüfkraft;Höhe", "cp850"),
    ],
)
def test_a_short_header_tells_its_code_page(header, encoding):
    assert guess_code_page(header.encode(encoding)).name == encoding


def test_a_question_names_the_encoding_where_it_is_guessed():
    content = text(["Ход", "Вес"], SLIP, FORCE_KN)
    assert "encoding =" in asked(content.encode("cp1251"))
    assert "encoding =" not in asked(content)
