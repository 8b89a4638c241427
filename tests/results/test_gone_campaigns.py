"""Only the results of a campaign that is really gone may be pruned."""

import shutil
import sys

import pytest

from pipeline import ResultsError
from pipeline.evaluation.fingerprint import campaign_folders
from pipeline.evaluation.gone_campaigns import follow_renaming, remove_results
from tests.support import evaluate, make_lab, write

needs_links = pytest.mark.skipif(sys.platform == "win32", reason="needs symbolic links")


@pytest.fixture
def lab(tmp_path):
    lab = make_lab(tmp_path, {"specimens.csv": "specimen_id,f_max_N\na,1000\n"})
    evaluate(lab)
    return lab


def take_away(folder):
    folder.rename(folder.parent / ".away")


def unmount(folder):
    take_away(folder)
    folder.mkdir()


def leave_a_dead_link(folder):
    take_away(folder)
    folder.symlink_to(folder.parent / "nowhere")


@pytest.mark.parametrize("inside", ["", "tests"])
@pytest.mark.parametrize("trouble", [unmount, pytest.param(leave_a_dead_link, marks=needs_links)])
def test_a_share_that_is_away(lab, trouble, inside):
    trouble(lab.raw_data / inside)
    with pytest.raises(ResultsError, match=r"not removed.*share"):
        remove_results(lab, "tests")
    assert lab.published_campaigns() == ["tests"]


@pytest.mark.parametrize("neighbour_is_there", [False, True])
def test_another_disk_counts_as_the_share_only_with_something_known_on_it(
    lab, monkeypatch, neighbour_is_there
):
    write(lab.raw_data / "neighbour" / "specimens.csv", "specimen_id,f_max_N\nb,1000\n")
    evaluate(lab)
    unmount(lab.raw_data)
    monkeypatch.setattr("pipeline.evaluation.gone_campaigns._identity", lambda folder: [-1, 2])
    write(lab.raw_data / ("neighbour" if neighbour_is_there else "today") / "new.txt", "")
    if neighbour_is_there:
        remove_results(lab, "tests")
        assert lab.published_campaigns() == ["neighbour"]
    else:
        with pytest.raises(ResultsError, match=r"not removed.*holds nothing that it held before"):
            remove_results(lab, "tests")


def test_naming_a_campaign_overrules_an_empty_folder_but_not_a_missing_one(lab):
    take_away(lab.raw_data)
    with pytest.raises(ResultsError, match="cannot be reached"):
        remove_results(lab, "tests", asked_by_name=True)
    lab.raw_data.mkdir()
    remove_results(lab, "tests", asked_by_name=True)
    assert lab.published_campaigns() == []


@pytest.mark.parametrize("delete", [shutil.rmtree, lambda folder: (folder / "specimens.csv").unlink()])
def test_a_labs_only_campaign_that_was_deleted(lab, delete):
    delete(lab.raw_data / "tests")
    remove_results(lab, "tests")
    assert lab.published_campaigns() == []


def test_another_letter_case_on_a_disk_that_ignores_it(lab, monkeypatch):
    (lab.raw_data / "tests").rename(lab.raw_data / "TESTS")
    if not (lab.processed / "TESTS").exists():
        assert [folder.name for folder in campaign_folders(lab)] == ["TESTS", "tests"]
        monkeypatch.setattr(
            "pathlib.Path.samefile", lambda one, other: str(one).lower() == str(other).lower()
        )
    assert [folder.name for folder in campaign_folders(lab)] == ["TESTS"]
    follow_renaming(lab, "TESTS")
    assert lab.published_campaigns() == ["TESTS"]
