"""The drop folder's timing, on a clock of our own."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from flows.serving.nightly import next_night
from flows.serving.watcher import STILL_S, DropWatcher
from tests.support import make_lab, write


@pytest.fixture
def lab(tmp_path):
    return make_lab(tmp_path, {"old.txt": "x"})


def runs(lab, seconds, happen):
    """The moments at which a run is due, and the files that count as whole in each."""
    watcher, found = DropWatcher(lab), {}
    for now in range(seconds):
        happen(now)
        watcher.look(now)
        if watcher.due() is not None:
            found[now] = sorted(watcher.take().get("tests", {}))
    return found


def test_files_from_before_the_start_are_picked_up_once(lab):
    assert runs(lab, 30, lambda now: None) == {STILL_S: ["old.txt"]}


def test_a_growing_file_waits_and_holds_up_no_other(lab):
    def happen(now):
        if 10 <= now <= 40:
            write(lab.raw_data / "tests" / "slow.txt", "x" * now)
        if now == 15:
            write(lab.raw_data / "tests" / "quick.txt", "x")

    assert list(runs(lab, 60, happen).items())[1:] == [
        (22, ["old.txt", "quick.txt"]),
        (44, ["old.txt", "quick.txt", "slow.txt"]),
    ]


def test_600_files_make_a_few_runs(lab):
    found = runs(
        lab,
        40,
        lambda now: [
            write(lab.raw_data / "tests" / f"{now}-{index}.txt", "x")
            for index in range(60 * (10 <= now < 20))
        ],
    )
    assert (len(found), len(found[max(found)])) == (4, 601)


def test_a_folder_that_is_briefly_away_causes_no_run(lab):
    away = lab.root / "away"
    moves = {10: lambda: lab.raw_data.rename(away), 25: lambda: away.rename(lab.raw_data)}
    assert len(runs(lab, 60, lambda now: moves.get(now, lambda: None)())) == 1


def test_the_night_without_two_oclock_still_has_its_run():
    night = next_night("0 2 * * *", datetime(2027, 3, 27, 12, tzinfo=ZoneInfo("Europe/Vienna")))
    assert (night.day, night.hour) == (28, 3)


def test_a_file_that_was_saved_in_one_step_does_not_wait(lab):
    watcher = DropWatcher(lab)
    for now in (0, STILL_S):
        watcher.look(now)
    watcher.take()
    for name in ("corrections.csv", "growing.txt"):
        write(lab.raw_data / "tests" / name, "x")
    watcher.look(10)
    assert (watcher.due(), watcher.next_still_at()) == (None, 10 + STILL_S)
    watcher.trust("tests", "corrections.csv")
    assert watcher.due() == ["corrections.csv"]
