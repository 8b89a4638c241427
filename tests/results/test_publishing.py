"""Publishing, stopped and failed at every single write."""

import contextlib
import errno
import io
import json
import os
import shutil

import pytest

from pipeline import ResultsError, load_results
from pipeline.files import sha256
from pipeline.results.changes import read_history
from pipeline.results.journal import kept_copy
from pipeline.results.manifest import listed_files, read_manifest
from pipeline.results.publishing import publish, undo_unfinished
from tests.support import assert_same_results, evaluate, make_lab, simple_log, write


class Killed(BaseException):
    pass


def content_of(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def visible(content):
    return {name: data for name, data in content.items() if "/." not in f"/{name}"}


def publication_of(root, tables, curves):
    """The arguments of `publish`, which looks into no file."""
    contents = {f"{name}.parquet": content for name, content in tables.items()}
    manifest = {
        "format_version": 1,
        "tables": {name: sha256(content) for name, content in tables.items()},
        "curves": {name: sha256(content) for name, content in curves.items()},
    }
    sources = {name: write(root / name, content) for name, content in curves.items()}
    return contents | {"changes.json": json.dumps(manifest).encode()}, sources, manifest


@pytest.fixture(scope="module")
def change(tmp_path_factory):
    """The last results, what `publish` is called with, and the new results."""
    root = tmp_path_factory.mktemp("publishing")
    first = publication_of(
        root / "first", {"same": b"1", "changed": b"2"}, {"same": b"3", "changed": b"4", "gone": b"5"}
    )
    second = publication_of(
        root / "second",
        {"same": b"1", "changed": b"6", "new": b"7"},
        {"same": b"3", "changed": b"8", "new": b"9"},
    )
    publish(root / "old", *first)
    publish(root / "new", *second)
    return root / "old", second, root / "new"


@contextlib.contextmanager
def trouble_at(step, error, *, lasting, hard_links):
    """Let the write of this number raise, and if `lasting` all after it. Yields the writes that were tried."""
    writes = []

    def counting(function, is_write=lambda *arguments, **options: True):
        def counted(*arguments, **options):
            if is_write(*arguments, **options):
                writes.append(arguments)
                if len(writes) == step or (lasting and len(writes) > step):
                    raise error
            return function(*arguments, **options)

        return counted

    def no_links(*arguments):
        raise OSError(errno.EPERM, "Operation not permitted")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pipeline.files.RETRY_PAUSES_S", ())
        patch.setattr(os, "fsync", lambda file: None)
        if not hard_links:
            patch.setattr(os, "link", no_links)
        for name in ("replace", "link", "unlink", "mkdir", "rmdir", "fsync"):
            patch.setattr(os, name, counting(getattr(os, name)))
        patch.setattr(shutil, "copyfile", counting(shutil.copyfile))
        patch.setattr(io, "open", counting(io.open, lambda file, mode="r", *_, **__: "w" in mode))
        yield writes


def each_troubled_publication(change, tmp_path, error, **kind):
    """Yields the folder after each, and whether the publication said that it was done."""
    old, arguments, _ = change
    for step in range(1, 1000):
        folder, done = shutil.copytree(old, tmp_path / "tests"), False
        with trouble_at(step, error, **kind) as writes, contextlib.suppress(Killed, ResultsError):
            publish(folder, *arguments)
            done = True
        if len(writes) < step:
            assert step > 30
            return
        yield folder, done
        shutil.rmtree(folder)


def can_be_loaded(folder):
    """As `load_results` finds the files."""
    return all(
        any(
            path.exists() and sha256(path.read_bytes()) == digest
            for path in (folder / name, kept_copy(folder, name))
        )
        for name, digest in listed_files(read_manifest(folder)).items()
    )


@pytest.mark.parametrize("hard_links", [True, False])
def test_a_failed_write_leaves_every_file_as_it_was(change, tmp_path, hard_links):
    old, new = content_of(change[0]), content_of(change[2])
    failures = each_troubled_publication(
        change, tmp_path, PermissionError(13, "held open"), lasting=False, hard_links=hard_links
    )
    for folder, done in failures:
        if done:
            # Only tidying up can fail unnoticed.
            assert content_of(folder).items() >= new.items()
        else:
            assert content_of(folder) == old
        undo_unfinished(folder)
        publish(folder, *change[1])
        assert visible(content_of(folder)) == new


@pytest.mark.parametrize(
    "error", [Killed(), OSError(errno.EIO, "The share is gone")], ids=["killed", "cut off"]
)
def test_after_a_stop_one_whole_run_loads_and_the_next_run_tidies_up(change, tmp_path, error):
    old, new = content_of(change[0]), content_of(change[2])
    for folder, _ in each_troubled_publication(change, tmp_path, error, lasting=True, hard_links=True):
        assert can_be_loaded(folder)
        undo_unfinished(folder)
        assert content_of(folder) == old or content_of(folder).items() >= new.items()
        publish(folder, *change[1])
        assert content_of(folder) == new


def test_the_last_results_load_after_a_kill_just_before_the_manifest(tmp_path, monkeypatch):
    lab = make_lab(tmp_path, {"a.txt": simple_log()})
    folder, replace = lab.processed / "tests", os.replace
    evaluate(lab)
    before = load_results(shutil.copytree(folder, tmp_path / "before"))

    def killed_at_the_manifest(source, target):
        if target.name == "manifest.json":
            raise Killed
        replace(source, target)

    make_lab(tmp_path, {"a.txt": simple_log(9000)})
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(os, "replace", killed_at_the_manifest)
        evaluate(lab)
    assert (folder / "series.parquet").read_bytes() != (before.folder / "series.parquet").read_bytes()
    assert_same_results(load_results(folder), before)
    evaluate(lab)
    assert load_results(folder).specimens.f_max_N[0] < 10000
    assert [run["count"] for run in read_history(folder) if run["count"]] == [1]
