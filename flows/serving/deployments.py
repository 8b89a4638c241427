"""The two deployments, and running their flow runs in this process.

Prefect's own runner polls slowly and starts Python anew for each run, which together take longer than a
dropped file may wait. So we fetch the scheduled runs ourselves and hand them to Prefect's flow engine.
"""

import contextlib
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.actions import DeploymentScheduleCreate
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.responses import FlowRunResponse
from prefect.client.schemas.schedules import CronSchedule
from prefect.exceptions import Abort, ObjectNotFound, Pause
from prefect.states import Cancelled, Pending

from flows.evaluate import evaluate_lab
from flows.runtime.abandoned_runs import (
    INTERRUPTED,
    KILLED,
    adopt_untagged_runs,
    close_abandoned_runs,
    lab_tag,
)
from flows.runtime.batches import threads_for
from flows.runtime.interruption import on_interrupt
from flows.runtime.options import RunOptions
from flows.runtime.outcome import Outcome, RunNotCompleted
from flows.runtime.prefect_internals import run_in_this_process
from flows.runtime.terminal import printable
from pipeline.files import digest
from pipeline.lab import Lab
from pipeline.version import __version__

DROP, NIGHTLY = "drop", "nightly"
_NAMES = {DROP: "drop-folder", NIGHTLY: "nightly"}
_DESCRIPTIONS = {DROP: "Evaluates what changed in", NIGHTLY: "Evaluates everything afresh in"}
_CHOICES = ("force", "campaigns", "report")
"""The parameters that count in a run from the UI. The folder, for one, is always the served one."""


def _form() -> dict[str, Any]:
    """What the UI asks for a custom run."""
    fields = evaluate_lab.parameters.model_dump_for_openapi()["properties"]
    return {"title": "Parameters", "type": "object", "properties": {name: fields[name] for name in _CHOICES}}


@dataclass(frozen=True)
class Scope:
    """What a run covers. By default, everything."""

    campaigns: tuple[str, ...] = ()
    report: bool = True

    @classmethod
    def of(cls, run: FlowRun | FlowRunResponse | None) -> "Scope":
        asked = run.parameters if run else {}
        return cls(tuple(asked.get("campaigns") or ()), bool(asked.get("report", True)))


class Deployments:
    def __init__(self, lab: Lab, schedule: CronSchedule, *, shared_server: bool) -> None:
        """Register both. On a server that other labs may share, their names carry the folder's."""
        self._lab, self._schedule = lab, schedule
        # One for the service's life: making a client takes longer than most of its calls.
        self._client = get_client(sync_client=True)
        suffix = f"-{digest(str(lab.root))[:6]}" if shared_server else ""
        flow_id = self._client.create_flow(evaluate_lab)
        self._ids = {
            trigger: self._register(flow_id, trigger, name + suffix) for trigger, name in _NAMES.items()
        }
        adopt_untagged_runs(lab, list(self._ids.values()))

    def _register(self, flow_id: UUID, trigger: str, name: str) -> UUID:
        """What somebody has paused stays paused."""
        paused, active = False, True
        with contextlib.suppress(ObjectNotFound):
            before = self._client.read_deployment_by_name(f"{evaluate_lab.name}/{name}")
            paused = before.paused
            active = not before.schedules or any(schedule.active for schedule in before.schedules)
        folder = printable(str(self._lab.root))
        nightly = DeploymentScheduleCreate(schedule=self._schedule, active=active)
        return self._client.create_deployment(
            flow_id,
            name,
            version=__version__,
            description=f"{_DESCRIPTIONS[trigger]} {folder}, while `loadslip serve` runs.",
            schedules=[nightly] if trigger == NIGHTLY else [],
            paused=paused,
            tags=[lab_tag(self._lab)],
            parameters={"folder": folder, "force": trigger == NIGHTLY, "trigger": trigger},
            parameter_openapi_schema=_form(),
            entrypoint="flows.evaluate.evaluate_lab",
        )

    def is_paused(self, trigger: str) -> bool:
        deployment = self._client.read_deployment(self._ids[trigger])
        if trigger == NIGHTLY and not any(schedule.active for schedule in deployment.schedules):
            return True
        return deployment.paused

    def due(self, trigger: str) -> FlowRun | None:
        """The next run that is due, from the schedule or the UI. Of those with one scope, the latest does for all."""
        runs = self._client.get_scheduled_flow_runs_for_deployments(
            [self._ids[trigger]], scheduled_before=datetime.now(UTC)
        )
        runs.sort(key=lambda run: str(run.expected_start_time))
        if runs and self.is_paused(trigger):
            for run in runs:
                if run.auto_scheduled:
                    self._cancel(run.id, "Its schedule is paused.")
            runs = [run for run in runs if not run.auto_scheduled]
        if not runs:
            return None
        first_scope = Scope.of(runs[0])
        runs = [run for run in runs if Scope.of(run) == first_scope]
        latest = self._client.read_flow_run(runs[-1].id)
        for missed in runs[:-1]:
            self._cancel(missed.id, "A later run makes up for this one.")
            if missed.parameters.get("force"):
                latest.parameters["force"] = True
        return latest

    def _cancel(self, run_id: UUID, message: str) -> None:
        self._client.set_flow_run_state(run_id, Cancelled(message=message), force=True)

    def execute(self, options: RunOptions, name: str, run: FlowRun | None = None) -> Outcome | None:
        """Carry out a scheduled run, or a new one. None if it was suspended or ended from outside."""
        scope = Scope.of(run)
        force = options.trigger == NIGHTLY or bool(run and run.parameters.get("force"))
        options = replace(options, force=force, campaigns=scope.campaigns, report=scope.report)
        flow = evaluate_lab.with_options(task_runner=threads_for(options.jobs))
        try:
            with on_interrupt(lambda: close_abandoned_runs(self._lab, INTERRUPTED)):
                run = self._pending(options.trigger, printable(name), run)
                return run_in_this_process(flow, run, options.flow_parameters()) if run else None
        except RunNotCompleted as ending:
            return ending.outcome
        except (Pause, Abort, ObjectNotFound):
            return None
        finally:
            # A Cancel that came after the flow's last look would stay Cancelling.
            close_abandoned_runs(self._lab, KILLED)

    def _pending(self, trigger: str, name: str, run: FlowRun | None) -> FlowRun | None:
        """None if it was cancelled while it waited for the lab's lock."""
        if run is None:
            return self._client.create_flow_run_from_deployment(
                self._ids[trigger], name=name, state=Pending()
            )
        self._client.set_flow_run_state(run.id, Pending())
        self._client.update_flow_run(run.id, name=name, tags={*run.tags, lab_tag(self._lab)})
        run = self._client.read_flow_run(run.id)
        return run if run.state and run.state.is_pending() else None
