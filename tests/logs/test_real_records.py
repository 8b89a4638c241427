"""Exports of real machines, against the facts that come with them."""

import csv
import json
import shutil

import pytest
from pytest import approx

from pipeline import LogError, evaluate_log, evaluate_specimens, load_results, read_log
from pipeline.lab import Lab
from tests.support import evaluate, write

# What a user would fill in for each ? of the refusal's block.
ANSWERS = {
    "screws8_osb_steel_headerless_offset.txt": [3, 2, "lbf", "in"],
    "screws8_osb_steel_headerless_plateau.txt": [3, 2, "lbf", "in"],
    "steel_1045_bar_tension_crosshead.csv": ["N", "m"],
    "hbm-catman-de.txt": ["LWA_4 CH=45"],
}


def facts(folder):
    with (folder / "facts.csv").open(encoding="utf-8") as file:
        return {row["file"]: row for row in csv.DictReader(file)}


def with_the_printed_block(path, folder):
    """The first specimen, and whether it took the block that the refusal prints."""
    try:
        return evaluate_specimens(path)[0], False
    except LogError as error:
        block = str(error)[str(error).rindex("[channels]") :]
    for answer in ANSWERS.get(path.name, ["Ch 1 Weg"]):
        block = block.replace('"?"', json.dumps(answer), 1)
    return evaluate_specimens(path, write(folder / "campaign.toml", block))[0], True


@pytest.mark.parametrize(("kind", "count", "without_settings"), [("machines", 13, 11), ("timber", 12, 7)])
def test_rows_and_peak_force(real_logs, tmp_path, kind, count, without_settings):
    known, unaided = facts(real_logs / kind), 0
    for name, row in known.items():
        result, aided = with_the_printed_block(real_logs / kind / name, tmp_path)
        assert (result.file["rows"], result.specimen["f_max_N"]) == (
            int(row["data_rows"]),
            approx(
                float(row["peak_force_N"]),
                abs=0.5 * 10.0 ** -len(row["peak_force_N"].partition(".")[2]) + 1e-9,
            ),
        ), name
        unaided += not aided
    assert (len(known), unaided) == (count, without_settings)


def test_screw_records_dropped_into_an_empty_folder(real_logs, tmp_path):
    known = {
        name: row
        for name, row in facts(real_logs / "timber").items()
        if name.startswith("screw") and "headerless" not in name
    }
    (tmp_path / "raw_data").mkdir()
    for name in known:
        shutil.copy(real_logs / "timber" / name, tmp_path / "raw_data")
    evaluate(Lab(tmp_path))
    specimens = load_results(tmp_path / "processed" / "default").specimens.set_index("source")
    assert len(known) == len(specimens) == 6
    assert specimens.f_max_N.to_dict() == approx(
        {name: float(row["peak_force_N"]) for name, row in known.items()}, abs=0.005
    )
    assert (specimens.k_ser_N_per_mm > 0).all()
    assert all("no_loop" in flags for flags in specimens["flags"])


def test_the_first_of_ten_loops(real_logs):
    path = real_logs / "timber" / "loops_then_failure_soft_tissue_tension.txt"
    points, log = evaluate_log(path).points.set_index("point"), read_log(path)
    assert points.force_N[["first_loading_end", "unloading_end"]].tolist() == approx([70.16, 14.2], abs=0.005)
    assert log.force_N[log.time_s < points.time_s["first_loading_end"]].max() <= 70.165


@pytest.mark.parametrize("name", ["wall-3BM2C1.csv", "wall-AM1R1.csv", "wall-PM2C1.csv"])
def test_a_short_japanese_header_and_an_end_of_file_mark(real_logs, tmp_path, name):
    settings = '[channels]\nforce = "荷重0"\ndisplacement = 3\nunits = { force = "kgf", displacement = "mm" }'
    log = read_log(real_logs / "cyclic" / name, write(tmp_path / "campaign.toml", settings))
    assert (log.attrs["encoding"], log.attrs["incomplete_rows"]) == ("cp932", 0)
