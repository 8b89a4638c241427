"""All that we use of Prefect beyond its public interface, each with its reason.

A minor release may change any of it, so pyproject.toml allows only the one that was tested. The imports are
inside the functions, since the server and the client each need only their own half.
"""

import sqlite3
from collections.abc import Callable
from pathlib import Path
from typing import Any

_ENDPOINTS_OF_ONE_RUN = frozenset(
    {
        "create_csrf_token",
        "create_flow",
        "read_flow",
        "create_flow_run",
        "read_flow_run",
        "read_flow_runs",
        "update_flow_run",
        "update_flow_run_labels",
        "set_flow_run_state",
        "create_logs",
        "read_server_default_result_storage",
    }
)
"""What the flow's engine calls. The tasks' states arrive as events, over a WebSocket."""


def server_app(*, embedded: bool) -> Any:
    """`prefect server start` has no way to put a guard before the API, or to end with its parent."""
    if embedded:
        _leave_out_other_endpoints()
    from prefect.server.api.server import create_app
    from prefect.settings import Settings

    # It only tells the apps of one process apart, and dumping all settings for that takes 0.2 s.
    Settings.hash_key = lambda self: "the only app"  # type: ignore[method-assign]
    return create_app(ephemeral=embedded)


def _leave_out_other_endpoints() -> None:
    """Setting up the 200 endpoints of the UI, of workers and of deployments takes a third of the server's time."""
    from prefect.server.utilities.server import PrefectRouter

    add_route = PrefectRouter.add_api_route

    def add_if_needed(self: PrefectRouter, path: str, endpoint: Callable[..., Any], **kwargs: Any) -> None:
        if endpoint.__name__ in _ENDPOINTS_OF_ONE_RUN:
            add_route(self, path, endpoint, **kwargs)

    PrefectRouter.add_api_route = add_if_needed  # type: ignore[method-assign]


def create_empty_database(path: Path) -> None:
    """Straight from Prefect's models. The public way replays every migration, which takes 5 s more."""
    from prefect.server.database.orm_models import Base
    from sqlalchemy import create_engine
    from sqlalchemy.schema import CreateIndex, CreateTable

    engine = create_engine("sqlite://", creator=lambda: sqlite3.connect(path))
    with engine.begin() as connection:
        connection.exec_driver_sql("PRAGMA synchronous = OFF")
        for table in Base.metadata.tables.values():
            connection.execute(CreateTable(table))
            for index in table.indexes:
                # The others only speed up queries on a long history.
                if index.unique:
                    connection.execute(CreateIndex(index))
    engine.dispose()


def run_in_this_process(flow: Any, flow_run: Any, parameters: dict[str, Any]) -> Any:
    """Carry out a deployment's run. Prefect's runner starts Python anew for each, which takes 5 s or more."""
    from prefect.flow_engine import run_flow

    return run_flow(flow, flow_run=flow_run, parameters=parameters)


def send_pending_events() -> None:
    """Task states go out in the background. Nothing public waits for them, and at exit our server is gone."""
    from prefect.events.worker import EventsWorker

    EventsWorker.drain_all(timeout=5)
