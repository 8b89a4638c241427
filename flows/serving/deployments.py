"""The two deployments, and running their flow runs in this process.

Prefect's own runner polls slowly and starts Python anew for each run, which together take longer than a
dropped file may wait. So we fetch the scheduled runs ourselves and hand them to Prefect's flow engine.
"""

from dataclasses import replace
from datetime import UTC, datetime
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.actions import DeploymentScheduleCreate
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.schedules import CronSchedule
from prefect.flow_engine import run_flow
from prefect.states import Cancelled, Pending
from prefect.task_runners import ThreadPoolTaskRunner
from prefect.utilities.callables import parameter_schema

from flows.evaluate import Outcome, evaluate_lab
from flows.runtime.options import RunOptions
from pipeline.files import digest
from pipeline.lab import Lab
from pipeline.version import __version__

DROP, NIGHTLY = "drop", "nightly"
_NAMES = {DROP: "drop-folder", NIGHTLY: "nightly"}
_DESCRIPTIONS = {DROP: "Evaluates what changed in", NIGHTLY: "Evaluates everything afresh in"}


def _client() -> SyncPrefectClient:
    return get_client(sync_client=True)


class Deployments:
    def __init__(self, lab: Lab, cron: str, timezone: str, *, shared_server: bool) -> None:
        """Register both. On a server that other labs may share, their names carry the folder's."""
        suffix = f"-{digest(str(lab.root))[:6]}" if shared_server else ""
        nightly = [DeploymentScheduleCreate(schedule=CronSchedule(cron=cron, timezone=timezone))]
        with _client() as client:
            flow_id = client.create_flow(evaluate_lab)
            self._ids: dict[str, UUID] = {
                trigger: client.create_deployment(
                    flow_id,
                    name + suffix,
                    version=__version__,
                    description=f"{_DESCRIPTIONS[trigger]} {lab.root}, while `loadslip serve` runs.",
                    schedules=nightly if trigger == NIGHTLY else [],
                    parameters={"folder": str(lab.root), "force": trigger == NIGHTLY, "trigger": trigger},
                    parameter_openapi_schema=parameter_schema(evaluate_lab.fn).model_dump_for_openapi(),
                    entrypoint="flows.evaluate.evaluate_lab",
                )
                for trigger, name in _NAMES.items()
            }

    def scheduled(self) -> dict[str, FlowRun]:
        """For each deployment its latest run that is due, from the schedule or the UI. It covers earlier ones."""
        with _client() as client:
            due = client.get_scheduled_flow_runs_for_deployments(
                list(self._ids.values()), scheduled_before=datetime.now(UTC)
            )
            latest = {}
            for trigger, deployment_id in self._ids.items():
                runs = sorted(
                    (run for run in due if run.deployment_id == deployment_id),
                    key=lambda run: str(run.expected_start_time),
                )
                for missed in runs[:-1]:
                    client.set_flow_run_state(
                        missed.id, Cancelled(message="A later run makes up for this one."), force=True
                    )
                if runs:
                    latest[trigger] = client.read_flow_run(runs[-1].id)
            return latest

    def execute(self, options: RunOptions, name: str, run: FlowRun | None = None) -> Outcome:
        """Carry out a scheduled run, or a new one of the trigger's deployment."""
        with _client() as client:
            if run is None:
                run = client.create_flow_run_from_deployment(
                    self._ids[options.trigger], name=name, state=Pending()
                )
            else:
                client.set_flow_run_name(run.id, name)
                client.set_flow_run_state(run.id, Pending(), force=True)
                run = client.read_flow_run(run.id)
        flow = evaluate_lab.with_options(task_runner=ThreadPoolTaskRunner(max_workers=options.jobs + 1))
        # The folder is always the served one, whatever a run from the UI asks for.
        force = options.trigger == NIGHTLY or bool(run.parameters.get("force"))
        outcome = run_flow(flow, flow_run=run, parameters=replace(options, force=force).flow_parameters())
        assert isinstance(outcome, Outcome)
        return outcome
