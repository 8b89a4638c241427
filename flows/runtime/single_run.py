"""The flow on a server that lives as long as the run."""

import contextlib
import importlib.util
import logging
from typing import TYPE_CHECKING, Any

from flows.runtime.options import RunOptions
from flows.runtime.preloading import preload
from flows.runtime.progress import report_progress
from flows.runtime.server import OwnServer, any_free_port, configure_prefect, users_server
from pipeline.errors import LoadslipError

if TYPE_CHECKING:
    from flows.evaluate import Outcome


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
            server = OwnServer(options.lab.state / "prefect", any_free_port(), embedded=True)
            server.start()
            cleanup.callback(server.stop)
        preload(report=options.report)
        from flows.evaluate import evaluate_lab

        if server:
            server.await_ready()
            cleanup.callback(_flush_prefect)
        else:
            _check_reachable(url)
        flow = evaluate_lab.with_options(
            task_runner=_task_runner(options, dask_address), flow_run_name=f"run {options.lab.root.name}"
        )
        return flow(**options.flow_parameters())


def _task_runner(options: RunOptions, dask_address: str | None) -> Any:
    if dask_address is None:
        from prefect.task_runners import ThreadPoolTaskRunner

        # One more than the workers, so that none waits while Prefect books a finished task.
        return ThreadPoolTaskRunner(max_workers=options.jobs + 1)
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
