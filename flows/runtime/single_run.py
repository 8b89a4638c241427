"""The flow on a server that lives as long as the run, or on the user's own."""

import contextlib
import importlib.util
import logging
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from flows.runtime.interruption import on_interrupt
from flows.runtime.options import RunOptions
from flows.runtime.prefect_internals import send_pending_events
from flows.runtime.preloading import FOR_LOGS, FOR_THE_FLOW, FOR_THE_REPORT, import_quickly
from flows.runtime.progress import report_progress
from flows.runtime.server import OwnServer, any_free_port, configure_prefect, users_server
from flows.runtime.state_folder import run_home
from flows.runtime.terminal import printable
from flows.runtime.workers import start_workers, worker_pool
from pipeline.errors import LoadslipError

if TYPE_CHECKING:
    from flows.runtime.outcome import Outcome


def run_flow_once(options: RunOptions, dask_address: str | None) -> "Outcome":
    if dask_address and not importlib.util.find_spec("prefect_dask"):
        raise LoadslipError(
            '--dask needs the extra "dask". Install it with: uv sync --extra dask, or pip install ".[dask]"'
        )
    configure_prefect()
    report_progress("Starting Prefect")
    with contextlib.ExitStack() as cleanup:
        url, server = users_server(), None
        if url is None:
            # This server has no UI, so nobody could read the log.
            os.environ.setdefault("PREFECT_LOGGING_TO_API_ENABLED", "false")
            server = OwnServer(run_home(options.lab), any_free_port(), embedded=True)
            cleanup.enter_context(server.running())
        cleanup.enter_context(worker_pool(options.jobs))
        is_heavy = dask_address is None and options.expects_heavy_work()
        import_quickly(FOR_THE_FLOW)
        if options.report and not is_heavy:
            import_quickly(FOR_THE_REPORT)
        if server:
            from flows.runtime.steering import looking_rarely

            options.hash_ahead()
            if is_heavy:
                # The run waits for the server, which must keep a core to itself.
                start_workers(FOR_LOGS, all_but=1)
            server.await_ready()
            cleanup.enter_context(looking_rarely())
            cleanup.callback(send_pending_events)
        else:
            _check_reachable(url)
            cleanup.enter_context(_leaving_no_run_open(options))
        if is_heavy:
            start_workers(FOR_LOGS)
        return _run_flow(options, dask_address)


@contextlib.contextmanager
def _leaving_no_run_open(options: RunOptions) -> Iterator[None]:
    """Only for the user's server: ours forgets its runs, and a tag costs a request for each task."""
    from prefect import tags

    from flows.runtime.abandoned_runs import INTERRUPTED, KILLED, close_abandoned_runs, lab_tag

    close_abandoned_runs(options.lab, KILLED)
    with on_interrupt(lambda: close_abandoned_runs(options.lab, INTERRUPTED)), tags(lab_tag(options.lab)):
        yield


def _run_flow(options: RunOptions, dask_address: str | None) -> "Outcome":
    from prefect.exceptions import Abort, Pause

    from flows.evaluate import evaluate_lab
    from flows.runtime.batches import threads_for

    task_runner = threads_for(options.jobs)
    if dask_address:
        task_runner, threads = _cluster(dask_address)
        options = replace(options, jobs=max(options.jobs, threads))
    # A plain name would be read as a format string.
    flow = evaluate_lab.with_options(
        task_runner=task_runner, flow_run_name=lambda: printable(f"run {options.lab.root.name}")
    )
    try:
        return flow(**options.flow_parameters())
    except (Abort, Pause):
        raise LoadslipError(
            "The run was suspended or ended in Prefect. Run again to do what is left."
        ) from None


def _cluster(dask_address: str) -> tuple[Any, int]:
    """Its task runner, and how many tasks it takes at once."""
    from distributed import Client
    from prefect_dask import DaskTaskRunner

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        with Client(dask_address, timeout=10, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
            threads = sum(client.nthreads().values())
    except (OSError, ValueError) as error:
        raise LoadslipError(
            f"No Dask cluster with a worker answers at {dask_address} ({error}). Check the address."
        ) from None
    return DaskTaskRunner(address=dask_address), threads


def _check_reachable(url: str | None) -> None:
    from prefect import get_client

    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise LoadslipError(
                f"Prefect's server at {url} does not answer ({error}). Start it, or unset PREFECT_API_URL."
            )
