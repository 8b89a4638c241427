"""The main job as a Prefect flow: each campaign from its logs to its results and its report."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from prefect import flow
from prefect.futures import as_completed

from flows import tasks
from flows.runtime.options import Request
from flows.runtime.workers import default_jobs, worker_pool
from pipeline.campaign.discovery import DESCRIBING_FILES, CampaignFolder
from pipeline.errors import LoadslipError, SettingsError
from pipeline.evaluation.fingerprint import Survey, stamps_of
from pipeline.evaluation.outdated_logs import Plan, plan_campaign
from pipeline.files import explain
from pipeline.lab import Lab
from pipeline.results.manifest import read_manifest
from pipeline.version import program_version

# Below these, starting worker processes costs more than it saves.
_HEAVY_BYTES = 30e6
_HEAVY_LOGS = 100
_HEAVY_DRAWINGS = 12


@dataclass
class Outcome:
    evaluated: dict[str, int] = field(default_factory=dict)
    """For each campaign that was published anew, how many logs were evaluated."""
    pruned: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    """What could not be written. Wrong files and settings are in the manifests."""


@flow(name="loadslip", persist_result=False)
def evaluate_lab(folder: str, force: bool = False, trigger: str = "manual") -> Outcome:
    """Evaluate what changed in a lab's folder, or with `force` everything, and write its reports."""
    request = Request.current() or Request(Lab(Path(folder)), jobs=default_jobs())
    request = replace(request, force=force, trigger=trigger)
    outcome = Outcome()
    with worker_pool(request.jobs):
        for campaign in request.folders():
            if _guarded(outcome, campaign.name, _evaluate, request, campaign, outcome) and request.report:
                _guarded(outcome, campaign.name, _report, request, campaign.name, outcome)
        if request.report or (outcome.pruned and (request.lab.reports / "index.html").exists()):
            from pipeline.report.index_page import write_index

            _guarded(outcome, "reports", write_index, request.lab, outcome.failures)
    if trigger != "manual":
        from flows.runtime.artifact import publish_summary

        publish_summary(request.lab, outcome.evaluated, outcome.failures)
    return outcome


def _guarded(outcome: Outcome, name: str, step: Callable[..., None], *arguments: Any) -> bool:
    """One campaign's trouble must not stop the others."""
    try:
        step(*arguments)
    except LoadslipError as error:
        outcome.failures.append(f"{name}: {error}")
    except OSError as error:
        outcome.failures.append(f"{name}: {error.filename or 'a file'} cannot be written: {explain(error)}")
    except Exception as error:
        outcome.failures.append(
            f"{name}: it could not be finished ({type(error).__name__}: {error}). If this recurs, it is a "
            "fault in loadslip, so please report it."
        )
    else:
        return True
    return False


def _evaluate(request: Request, folder: CampaignFolder, outcome: Outcome) -> None:
    lab, name = request.lab, folder.name
    manifest = read_manifest(lab.processed / name)
    settled = None if request.settled is None else request.settled.get(name, {})
    stamps = stamps_of(folder)
    unsettled = frozenset(
        path for path in stamps if settled is not None and settled.get(path) != stamps[path]
    )
    if unsettled & set(folder.named(*DESCRIBING_FILES)):
        return
    survey = Survey.of(lab, folder, afresh=request.force)
    if not request.force and survey.is_published(lab, manifest) and not (request.prune and manifest["stale"]):
        return
    from pipeline.evaluation.publication import keep_last_results, prune

    try:
        plan = plan_campaign(lab, survey, force=request.force, unsettled=unsettled)
        if plan.is_empty and request.prune and manifest:
            prune(lab, name)
            outcome.pruned.append(name)
        elif plan.is_empty and (manifest.get("counts", {}).get("specimens") or not plan.campaign.table.rows):
            keep_last_results(lab, survey, stale=True)
        else:
            _evaluate_logs(request, plan)
            tasks.publish_results(f"{name}: publish", lab, tasks.Parcel(plan), request.trigger)
            outcome.evaluated[name] = len(plan.to_evaluate)
    except SettingsError as error:
        keep_last_results(lab, survey, problem=str(error))


def _evaluate_logs(request: Request, plan: Plan) -> None:
    folder, jobs = plan.survey.folder, plan.to_evaluate
    work = request.lab.work(folder.name)
    work.mkdir(parents=True, exist_ok=True)
    size = sum(stat.st_size for job in jobs if (stat := folder.files[job.log.path]))
    heavy = size > _HEAVY_BYTES or len(jobs) > _HEAVY_LOGS
    for _ in _in_batches(request, f"{folder.name}: logs", tasks.evaluate_logs, jobs, work, heavy):
        pass


def _report(request: Request, name: str, outcome: Outcome) -> None:
    from pipeline.report.state import report_is_current

    manifest = read_manifest(request.lab.processed / name)
    if not manifest or (not request.force and report_is_current(request.lab, manifest)):
        return
    from pipeline.report.site import CampaignSite

    site = CampaignSite(request.lab, name, force=request.force)
    site.write_pages()
    heavy = len(site.to_draw) > _HEAVY_DRAWINGS
    for drawn in _in_batches(request, f"{name}: report", tasks.draw_report, site.to_draw, site.folder, heavy):
        site.record(drawn)
    outcome.failures += [f"{name}: {failure}" for failure in site.finish()]


def _in_batches(
    request: Request, step: str, task: Any, items: Sequence, folder: Path, heavy: bool
) -> Iterator[Any]:
    """Submit the items as a few tasks for each worker, and yield their results as they come."""
    count = min(len(items), max(2, request.jobs) * (8 if heavy else 1))
    batches = [items[index::count] for index in range(count)]
    futures = {
        task.submit(
            f"{step}, batch {number} of {count}", tasks.Parcel(batch), folder, heavy, program_version()
        ): len(batch)
        for number, batch in enumerate(batches, 1)
    }
    done = 0
    if futures:
        request.progress(step, done, len(items))
    try:
        for future in as_completed(list(futures)):
            yield future.result()
            done += futures[future]
            request.progress(step, done, len(items))
    except Exception:
        # No task may still be writing when the lock is given up.
        for future in futures:
            future.wait()
        raise
