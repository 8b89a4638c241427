"""`loadslip run`: the flow on a server that lives as long as the run."""

import contextlib
import importlib.util
import logging
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from flows.runtime.locking import run_lock
from flows.runtime.options import Request
from flows.runtime.preloading import preload
from flows.runtime.server import OwnServer, any_free_port, configure_prefect, users_server
from flows.runtime.summary import summarise
from flows.runtime.terminal import progress_display, say, show, show_summary
from pipeline.errors import LoadslipError

if TYPE_CHECKING:
    from flows.evaluate import Outcome


def run(request: Request, dask_address: str | None) -> bool:
    """Whether all is well."""
    lab, evaluated, failures = request.lab, {}, []
    with run_lock(lab, on_wait=lambda: say("Another run is at work in this folder; waiting for it to end.")):
        if request.has_work():
            with progress_display() as progress:
                outcome = _run_flow(replace(request, progress=progress), dask_address)
            evaluated, failures = outcome.evaluated, outcome.failures
            for name in outcome.pruned:
                show(f"{name}: removed")
        summary = summarise(lab, request.campaigns, evaluated)
    summary.errors[:0] = failures
    show_summary(summary)
    if not summary.lines and not failures:
        show(f"There is nothing to evaluate yet. Put logs into {lab.raw_data}, a folder for each campaign.")
    elif request.report:
        show(f"Report: {lab.reports / 'index.html'}")
    else:
        show(f"Results: {lab.processed}")
    return not summary.errors


def _run_flow(request: Request, dask_address: str | None) -> "Outcome":
    if dask_address and not importlib.util.find_spec("prefect_dask"):
        raise LoadslipError(
            '--dask needs the extra "dask". Install it with: uv sync --extra dask, or pip install ".[dask]"'
        )
    configure_prefect()
    request.progress("Starting Prefect", 0, 0)
    with contextlib.ExitStack() as cleanup:
        url, server = users_server(), None
        if url is None:
            server = OwnServer(request.lab.state / "prefect", any_free_port(), embedded=True)
            server.start()
            cleanup.callback(server.stop)
        preload(report=request.report)
        from flows.evaluate import evaluate_lab

        if server:
            server.await_ready()
            cleanup.callback(_flush_prefect)
        else:
            _check_reachable(url)
        request.make_current()
        flow = evaluate_lab.with_options(
            task_runner=_task_runner(request, dask_address), flow_run_name=f"run {request.lab.root.name}"
        )
        return flow(str(request.lab.root), force=request.force)


def _task_runner(request: Request, dask_address: str | None) -> Any:
    if dask_address is None:
        from prefect.task_runners import ThreadPoolTaskRunner

        # One more than the workers, so that none waits while Prefect books a finished task.
        return ThreadPoolTaskRunner(max_workers=request.jobs + 1)
    from distributed import Client
    from prefect_dask import DaskTaskRunner

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        with Client(dask_address, timeout=10, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
    except (OSError, ValueError) as error:
        raise LoadslipError(
            f"No Dask cluster with a worker answers at {dask_address} ({error}). Check the address."
        ) from None
    return DaskTaskRunner(address=dask_address)


def _check_reachable(url: str | None) -> None:
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise LoadslipError(
                f"Prefect's server at {url} does not answer ({error}). Start it, or unset PREFECT_API_URL."
            )


def _flush_prefect() -> None:
    """Prefect sends task states in the background, and would complain at exit if its server were gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (EventsWorker, APILogWorker):
        worker.drain_all(timeout=5)
