"""Obeying Cancel and Pause from Prefect's UI. No runner stands by to kill this process, so the flow looks itself."""

import time

import httpx
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext
from prefect.exceptions import ObjectNotFound, Pause

from flows.runtime.interruption import halt_if_interrupted
from flows.runtime.progress import PAUSED, report_progress

LOOK_EVERY_S = 0.5


class CancelRequested(Exception):
    """Somebody has ended the run in Prefect."""


class Steering:
    """For the thread of one flow run."""

    def __init__(self) -> None:
        self._looked_at = time.monotonic()

    def obey(self, *, at_once: bool = False) -> None:
        """Raises CancelRequested, or Pause for a run that Prefect will start again. Waits out any other pause."""
        halt_if_interrupted()
        if not at_once and time.monotonic() - self._looked_at < LOOK_EVERY_S:
            return
        state = self._state()
        if state and state.is_paused() and not state.state_details.pause_reschedule:
            report_progress(PAUSED)
        while state and state.is_paused():
            if state.state_details.pause_reschedule:
                raise Pause(state=state)
            time.sleep(LOOK_EVERY_S)
            state = self._state()
        if state and (state.is_cancelling() or state.is_final()):
            raise CancelRequested

    def _state(self) -> State | None:
        run = FlowRunContext.get()
        if run is None or run.flow_run is None or not isinstance(run.client, SyncPrefectClient):
            return None
        try:
            return run.client.read_flow_run(run.flow_run.id).state
        except ObjectNotFound:
            raise CancelRequested from None
        except httpx.HTTPError:
            # The results do not depend on the server.
            return None
        finally:
            self._looked_at = time.monotonic()
