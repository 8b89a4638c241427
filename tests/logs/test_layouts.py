"""Layouts and oddities of exports, each with its right values."""

import numpy as np
import pytest
from pytest import approx

from pipeline import LogError, evaluate_specimens, read_log
from pipeline.logs.reader import read_records
from pipeline.logs.table import decoding
from pipeline.settings import Channels
from tests.support import write

SLIP = np.arange(40) * 0.25
FORCE = np.round(5000 * np.sin(SLIP / 4) + 0.5, 1)


def rows(pattern, **more):
    return "".join(
        pattern.format(
            i=index, t=index / 2, f=force, w=slip, **{name: values[index] for name, values in more.items()}
        )
        + "\n"
        for index, (force, slip) in enumerate(zip(FORCE, SLIP, strict=True))
    )


def read(tmp_path, content, settings=None):
    return read_log(
        write(tmp_path / "log.txt", content), settings and write(tmp_path / "campaign.toml", settings)
    )


LVM = (
    "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t.\n***End_of_Header***\t\n\t\n"
    "Channels\t2\t\t\nSamples\t40\t40\t\nDate\t2026/01/05\t2026/01/05\t\nY_Unit_Label\tNewtons\tmm\t\n"
    "X_Dimension\tTime\tTime\t\nX0\t0.0E+0\t0.0E+0\t\nDelta_X\t0.5\t0.5\t\n***End_of_Header***\t\t\t\n"
    "X_Value\tLoad\tSlip\tComment\n"
)
LAYOUTS = {
    "labview": LVM + rows("{t}\t{f}\t{w}"),
    "labview without x": LVM + rows("\t{f}\t{w}"),
    "long preamble": "".join(f"Setting {index};{index * 1.5}\n" for index in range(400))
    + "F;w\nN;mm\n"
    + rows("{f};{w}"),
    "settings between units and data": "t\tF\tw\ns\tN\tmm\nFilter\tBessel\tBessel\nZero\toff\ton\n"
    + rows("{t}\t{f}\t{w}"),
    "results above": "Specimen,Peak,At peak\n,(kN),(mm)\n1,5.0,6.25\n\nTime,Force,Slip\n(s),(N),(mm)\n"
    + rows("{t},{f},{w}"),
    "trailing block": "t [s];F [N];w [mm]\n" + rows("{t};{f};{w}") + "\nCycle;Peak [kN]\n1;5.0\n2;4.1\n",
    "aligned spaces": "    Time     Load cell    Joint slip\n       s             N            mm\n"
    + rows("{t:8.2f}{f:14.1f}{w:14.3f}"),
    "dead channel": "F [N];w1 [mm];w2 [mm];w3 [mm]\n" + rows("{f};-1000000;{w};0.0"),
    "empty column": "F [N];spare [mm];w [mm]\n" + rows("{f};;{w}"),
    "set point": "Sollkraft [N];Kraft [N];Weg [mm]\n" + rows("{i};{f};{w}"),
    "gauge beside the machine": "F [N];Crosshead [mm];LVDT [mm]\n" + rows("{f};{i};{w}"),
    "russian": ("Сила [Н];Перемещение [мм]\n" + rows("{f};{w}")).encode("cp1251"),
    "japanese": ("荷重 N,変位 mm\n" + rows("{f},{w}")).encode("cp932"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout(tmp_path, name):
    log = read(tmp_path, LAYOUTS[name])
    assert (log.force_N.tolist(), log.displacement_mm.tolist()) == (FORCE.tolist(), SLIP.tolist())
    assert log.attrs["incomplete_rows"] == 0


def test_a_clock_across_midnight(tmp_path):
    clock = [f"23:59:{40 + index}" if index < 20 else f"00:00:{index - 20:02}" for index in range(40)]
    assert read(
        tmp_path, "Clock;F [N];w [mm]\n" + rows("{clock};{f};{w}", clock=clock)
    ).time_s.tolist() == list(range(40))


def test_a_bending_test_in_radians(tmp_path):
    path = write(
        tmp_path / "raw_data" / "c" / "fasteners" / "s" / "1.txt", "M [Nmm];phi [rad]\n" + rows("{f};{w}")
    )
    assert read_log(path).angle_deg.tolist() == approx(np.degrees(SLIP))


def test_specimens_side_by_side_of_unequal_length(tmp_path):
    second = [
        f"{2 * force};{slip}" if index < 30 else ";"
        for index, (force, slip) in enumerate(zip(FORCE, SLIP, strict=True))
    ]
    path = write(
        tmp_path / "log.txt",
        "A;;B;\nForce;Slip;Force;Slip\nN;mm;N;mm\n" + rows("{f};{w};{second}", second=second),
    )
    found = [
        (each.specimen["specimen_id"], each.file["rows"], each.specimen["f_max_N"])
        for each in evaluate_specimens(path)
    ]
    assert found == [("log/A", 40, FORCE.max()), ("log/B", 30, 2 * FORCE.max())]


@pytest.mark.parametrize("last", ["123.4", "123.4;1", "123.4;", ";10.00", "error;10.00\n"])
def test_a_broken_row_is_counted_and_named(tmp_path, last):
    log = read(tmp_path, "F [N];w [mm]\n" + rows("{f};{w:.2f}") + last)
    assert log.displacement_mm.dropna().tolist() == SLIP.tolist()
    assert "line 42" in " ".join(log.attrs["notes"])


@pytest.mark.parametrize(
    ("content", "cause", "settings"),
    [
        (
            rows("{t}\t{w}\t{f}"),
            "known unit",
            '[channels]\nforce = 3\ndisplacement = 2\nunits = { 3 = "N", 2 = "mm" }',
        ),
        (
            "F [N];a [mm];b [mm]\n" + rows("{f};{w};{i}"),
            "2 columns could be the displacement",
            '[channels]\ndisplacement = "a"',
        ),
        (
            "F [N];w [mm]\n" + rows("{i};{w:.3f}").replace("0.", "1."),
            "decimal mark or a thousands mark",
            '[channels]\ndecimal = "."',
        ),
    ],
)
def test_doubt_is_refused_with_a_block_that_settles_it(tmp_path, content, cause, settings):
    with pytest.raises(LogError, match=rf"(?s)log\.txt: .*{cause}.*\[channels\]"):
        read(tmp_path, content)
    assert len(read(tmp_path, content, settings)) == 40


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (bytes(range(256)) * 50, "binary"),
        (b"PK\x03\x04rest", "workbook"),
        (b"1;" * 600_000, "1 MB"),
        (("1;" * 1001 + "\n") * 20, "1000 columns"),
        ("Dear colleague,\nsee you at 3.\n", "No table"),
        (2 * ("F [N];w [mm]\n" + rows("{f};{w}")), "several tests"),
    ],
    ids=range(7),
)
def test_what_is_no_log_is_refused(tmp_path, content, cause):
    with pytest.raises(LogError, match=cause):
        read(tmp_path, content)


def test_a_file_past_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", 100)
    with pytest.raises(LogError, match="the limit is"):
        read(tmp_path, LAYOUTS["labview"])


def test_a_first_row_that_is_taken_for_a_setting_is_named(tmp_path):
    log = read(tmp_path, "t [s];F [N];w [mm]\nabout 0;0.1;0.0\n" + rows("{t};{f};{w}"))
    assert (len(log), log.attrs["notes"][0][:6]) == (40, "Line 2")


def test_samples_keep_their_row_numbers_when_rows_are_dropped():
    rows = [f"{row}\t{'' if row in (3, 7) else 10 * row}\t{row / 10}" for row in range(1, 16)]
    (record,) = read_records("\n".join(["t [s]\tF [N]\tw [mm]", *rows, ""]).encode(), Channels())
    assert list(record.row_numbers) == [row for row in range(1, 16) if row not in (3, 7)]
    assert list(record.row_numbers) == list(record.mean("time"))


def test_a_test_that_broke_off_is_refused_for_its_length_and_not_its_columns(tmp_path):
    with pytest.raises(LogError, match=r"only 3 rows, and 10 are needed.*ignore"):
        read(tmp_path, "Zeit;Kraft;Weg\ns;kN;mm\n0;0;0\n1;0;0\n2;0;0\n")
