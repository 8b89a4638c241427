"""What the tests share: small labs, simulated logs, and a run without Prefect."""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd

from pipeline import SettingsError, load_results
from pipeline.evaluation.campaign_tables import clean_and_summarise, compare_with_models
from pipeline.evaluation.campaign_tests import gather_tests
from pipeline.evaluation.fingerprint import HashedFolder, campaign_folders
from pipeline.evaluation.outdated_logs import find_outdated_logs
from pipeline.evaluation.publication import keep_last_results, publish_results
from pipeline.evaluation.stored_outcomes import evaluate_readable
from pipeline.lab import Lab
from pipeline.report.drawing import draw_all
from pipeline.report.index_page import write_index
from pipeline.report.site import CampaignSite
from pipeline.results.schema import TABLES
from pipeline.simulation.connection import Joint, simulate
from pipeline.simulation.writing import log_text

ROOT = Path(__file__).parent.parent
LOADSLIP = [sys.executable, "-c", "from flows.cli import main; main()"]


def printed(campaign, name, **options):
    return pd.read_csv(ROOT / "tests" / "printed" / campaign / f"{name}.csv", **options)


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode("utf-8"))
    return path


def simple_log(f_max_N=14000, **joint):
    """A short log with one gauge, which needs no settings."""
    return log_text(simulate(Joint(f_max_N=f_max_N, **{"gauges": 1, "rate_hz": 2} | joint)).columns)


def make_lab(root, files, campaign="tests"):
    for name, content in files.items():
        write(root / "raw_data" / campaign / name, content)
    return Lab(root)


def example_lab(root, *names):
    for name in names:
        shutil.copytree(ROOT / "raw_data" / name, root / "raw_data" / name)
    return Lab(root)


def evaluate(lab, *, force=False):
    """The flow's steps in this process. Returns the paths of the logs that were evaluated."""
    evaluated = []
    for folder in campaign_folders(lab):
        files = HashedFolder.of(lab, folder, afresh=force)
        try:
            logs = find_outdated_logs(lab, files, force=force)
            evaluate_readable(logs.outdated, logs.work)
            summaries = clean_and_summarise(gather_tests(logs))
            publish_results(lab, summaries, compare_with_models(summaries), "manual")
            evaluated += [setup.log.path for setup in logs.outdated]
        except SettingsError as error:
            keep_last_results(lab, files, problem=str(error))
    return evaluated


def results_of(root, files):
    lab = make_lab(root, files)
    evaluate(lab)
    return load_results(lab.processed / "tests")


def draw_report(lab, name):
    """Returns the files that were drawn, and the failures."""
    site = CampaignSite(lab, name)
    site.write_pages()
    site.record(draw_all(site.to_draw, site.folder))
    failures = site.finish()
    write_index(lab, failures)
    return [drawing.files[0] for drawing in site.to_draw], failures


def loadslip(*arguments, **options):
    command = [*LOADSLIP, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", timeout=600, **options
    )


def assert_same_results(one, other):
    for table in (*TABLES, "curves"):
        pd.testing.assert_frame_equal(getattr(one, table), getattr(other, table), check_exact=True, obj=table)


def fail(monkeypatch, method, name, error, times=10**6):
    """Let a method of Path raise for files with this in their name."""
    original, calls = getattr(Path, method), []

    def failing(path, *arguments, **options):
        if name in path.name:
            calls.append(path)
            if len(calls) <= times:
                raise error
        return original(path, *arguments, **options)

    monkeypatch.setattr(Path, method, failing)
