"""Giving a last state to runs that nobody carries out any more, so that none stays Running."""

from uuid import UUID

from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.client.schemas.objects import StateType
from prefect.states import Cancelled, Crashed

from flows.runtime.locking import this_machine
from pipeline.files import digest
from pipeline.lab import Lab

KILLED = "Its process ended before it did. The next run does what is left."
INTERRUPTED = "loadslip was stopped. The next run does what is left."

_UNFINISHED = {"type": {"any_": [StateType.PENDING, StateType.RUNNING, StateType.CANCELLING]}}


def lab_tag(lab: Lab) -> str:
    """Marks the runs that take turns at this lab's lock, on a server that other labs may share."""
    return f"lab-{digest(this_machine(), str(lab.root))[:8]}"


def adopt_untagged_runs(lab: Lab, deployment_ids: list[UUID]) -> None:
    """Release 0.1.0 gave its runs no tag, and left those Running in which it was stopped."""
    unfinished = FlowRunFilter.model_validate(
        {"deployment_id": {"any_": deployment_ids}, "state": _UNFINISHED}
    )
    with get_client(sync_client=True) as client:
        for run in client.read_flow_runs(flow_run_filter=unfinished):
            if not run.tags:
                client.update_flow_run(run.id, tags=[lab_tag(lab)])


def close_abandoned_runs(lab: Lab, message: str) -> None:
    """Only for the holder of the lab's run lock, who knows that no other run is alive."""
    unfinished = FlowRunFilter.model_validate({"tags": {"all_": [lab_tag(lab)]}, "state": _UNFINISHED})
    with get_client(sync_client=True) as client:
        for run in client.read_flow_runs(flow_run_filter=unfinished):
            last_state = Cancelled if run.state_type == StateType.CANCELLING else Crashed
            client.set_flow_run_state(run.id, last_state(message=message), force=True)
            for task_run in client.read_task_runs(
                flow_run_filter=FlowRunFilter.model_validate({"id": {"any_": [run.id]}}),
                task_run_filter=TaskRunFilter.model_validate({"state": _UNFINISHED}),
            ):
                client.set_task_run_state(task_run.id, last_state(message=message), force=True)
