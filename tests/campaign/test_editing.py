"""Writing corrections.csv and campaign.toml."""

import csv
import io
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.campaign.campaign import load_campaign
from pipeline.campaign.corrections import Correction
from pipeline.campaign.corrections_editing import append_corrections, revision
from pipeline.campaign.corrections_file import CorrectionsFile, parse_corrections_file
from pipeline.campaign.discovery import find_campaigns
from pipeline.campaign.editing import edit_file
from pipeline.campaign.settings_editing import SettingsChange, changed_text, save_settings
from pipeline.campaign.template import settings_template
from pipeline.errors import EditError, SettingsError
from pipeline.files import sha256
from tests.support import fail, make_lab, simple_log, write

HEADER = "specimen_id,field,value,reason,by,at"
FIRST = "a,use_to_s,12.5,Prüfling gerissen,lab,"


def campaign_with(root, files):
    lab = make_lab(root, {"a.txt": "", "b.txt": ""} | files)
    return load_campaign(find_campaigns(lab.raw_data)[0])


def append(campaign, specimen_id, field, value, reason="Why"):
    seen = revision(campaign.corrections, specimen_id, None)
    append_corrections(campaign, [Correction(0, specimen_id, field, value, reason, "lab")], None, seen)


@pytest.mark.parametrize(
    "content",
    [
        f"{HEADER}\n{FIRST}".encode(),
        f"{HEADER}\r\n{FIRST}\r\n".encode("utf-8-sig"),
        f"{HEADER}\r\n{FIRST}\r\n;;;;;\r\n".replace(",", ";").replace(".", ",").encode("cp1252"),
        f"{HEADER}\r\n{FIRST}\r\n".replace(",", "\t").encode("utf-16"),
        f"{HEADER}\r{FIRST}\r".encode("mac_roman"),
        f'"{HEADER}"\r\n"{FIRST}"\r\n'.encode("cp1252"),
        f'sep=,\n{HEADER}\nb,exclude,all,"Left open,lab,\n{FIRST}\n'.encode(),
        "Reason,Specimen ID,Field,Value,At,By,Note\nPrüfling gerissen,a,use_to_s,12.5,,lab,Ours\n".encode(),
    ],
)
@pytest.mark.parametrize("reason", ["Offset, seen; twice", "Versatz ≥ 50 N"])
def test_a_file_as_excel_saves_it_is_read_and_extended(tmp_path, content, reason):
    append(campaign_with(tmp_path, {"corrections.csv": content}), "a", "force_offset_N", -1.234, reason)
    standing = campaign_with(tmp_path, {}).corrections.standing("a")
    assert {name: (line.value, line.reason, line.by) for name, line in standing.items()} == {
        "use_to_s": (12.5, "Prüfling gerissen", "lab"),
        "force_offset_N": (-1.234, reason, "lab"),
    }


@given(st.text("=+-@'\",;\t\n 1/.ae", min_size=1, max_size=8), st.sampled_from(",;"))
def test_typed_text_comes_back_and_is_a_formula_in_no_excel(text, separator):
    content = CorrectionsFile(separator=separator).with_lines([{"field": "exclude", "reason": text}])
    assert parse_corrections_file(content).lines[0].cells["reason"] == " ".join(text.split())
    for excels_separator in ",;\t":
        rows = csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter=excels_separator)
        assert not [cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))]


def test_an_id_that_looks_like_a_date_stays_text():
    content = CorrectionsFile().with_lines([{"specimen_id": "3-12"}])
    assert b"\n'3-12," in content
    assert parse_corrections_file(content).lines[0].cells["specimen_id"] == "3-12"


def test_writers_at_once_lose_no_line_and_a_stale_one_is_refused(tmp_path):
    campaign = campaign_with(tmp_path, {})
    names = [f"t{number}" for number in range(8)]
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(lambda name: append(campaign, name, "exclude", "all"), names))
    with pytest.raises(EditError, match="another tab"):
        append(campaign, "t0", "exclude", "stiffness")
    assert sorted(line.specimen_id for line in campaign_with(tmp_path, {}).corrections.lines) == names


def test_what_another_program_saves_meanwhile_is_kept(tmp_path):
    path = write(tmp_path / "file", "1")

    def edited(content):
        write(path, "12")
        return content + b"3"

    edit_file(path, edited)
    assert path.read_bytes() == b"123"


@pytest.mark.parametrize(
    ("files", "failing", "message"),
    [
        ({"~$corrections.csv": ""}, None, "open in Excel"),
        ({".~lock.corrections.csv#": ""}, None, "open in LibreOffice"),
        ({}, ("replace", "corrections"), "open in Excel"),
        ({}, ("open", ".tmp"), "read-only"),
        ({"corrections.csv": simple_log()}, None, "is a log"),
    ],
)
def test_a_file_that_cannot_be_written_stays_as_it_is(tmp_path, monkeypatch, files, failing, message):
    campaign = campaign_with(tmp_path, {"corrections.csv": f"{HEADER}\n{FIRST}\n"} | files)
    before = {path: path.read_bytes() for path in campaign.folder.path.iterdir()}
    monkeypatch.setattr("pipeline.files.RETRY_PAUSES_S", ())
    if failing:
        fail(monkeypatch, *failing, PermissionError(13, "Denied"))
    with pytest.raises(EditError, match=message):
        append(campaign, "b", "exclude", "all")
    assert {path: path.read_bytes() for path in campaign.folder.path.iterdir()} == before


CHANNELS = {"displacement": None, "axial": ["WA1", "WA2"], "units": {"F ü": "kN", "3": "mm"}}


@pytest.mark.parametrize("series", [None, "a 1", "new.one"])
@pytest.mark.parametrize(
    "text",
    [
        "",
        settings_template(),
        '# Ours\r\ntitle = "T" # kept\r\n[channels] # why\r\ndisplacement = "W#" # head\r\nforce = "F" # cell 2\r\n',
        '[series."A 1"]\nrig.gauge_spacing_mm = 65 # measured\nchannels.force = "F"\n[rig]\n',
        'channels = { force = "F" }\nseries = { "A 1" = { rig = { plate_arm_mm = 80 } } }\n',
        '[series."A 1".rig]\nplate_arm_mm = 80\n[rig]\nplate_arm_mm = 70 # all\n[series.B.rig]\nplate_arm_mm = 60',
    ],
)
def test_only_the_chosen_keys_change_and_comments_stay(text, series):
    change = SettingsChange(
        {"channels": CHANNELS, "specimen": {"l_e_mm": 105.0}}, ("series", series) if series else ()
    )
    changed = changed_text(text.encode(), change)
    section = tomllib.loads(changed)
    if series:
        section = section["series"]["A 1" if series == "a 1" and "A 1" in text else series]
    assert section["specimen"] == {"l_e_mm": 105}
    assert {key: section["channels"].get(key) for key in CHANNELS} == CHANNELS
    for line in text.splitlines():
        if "#" in line:
            assert line in changed


def test_settings_that_are_wrong_or_were_changed_meanwhile_are_not_saved(tmp_path):
    folder = campaign_with(tmp_path, {"campaign.toml": 'title = "T"\n'}).folder
    seen = sha256(b'title = "T"\n')
    with pytest.raises(SettingsError, match="l_e_mm"):
        save_settings(folder, SettingsChange({"specimen": {"l_e_mm": -1}}), seen)
    save_settings(folder, SettingsChange({"specimen": {"l_e_mm": 80}}), seen)
    with pytest.raises(EditError, match="another tab"):
        save_settings(folder, SettingsChange({"specimen": {"l_e_mm": 90}}), seen)
    assert (folder.path / "campaign.toml").read_bytes() == b'title = "T"\n\n[specimen]\nl_e_mm = 80\n'
