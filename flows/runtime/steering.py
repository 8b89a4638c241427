"""Obeying Cancel and Pause from Prefect's UI. No runner stands by to kill this process, so the flow looks itself."""

import contextlib
import time
from collections.abc import Iterator

import httpx
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext
from prefect.exceptions import ObjectNotFound, Pause

from flows.runtime.interruption import halt_if_interrupted
from flows.runtime.progress import PAUSED, report_progress

LOOK_EVERY_S = 0.5
_LOOK_RARELY_S = 5.0

_interval_s = LOOK_EVERY_S


class CancelRequested(Exception):
    """Somebody has ended the run in Prefect."""


@contextlib.contextmanager
def looking_rarely() -> Iterator[None]:
    """For a server without a UI, where the looks would take a hundredth of the run and hardly ever find news."""
    global _interval_s
    _interval_s = _LOOK_RARELY_S
    try:
        yield
    finally:
        _interval_s = LOOK_EVERY_S


class Steering:
    """For the thread of one flow run."""

    def __init__(self) -> None:
        self._looked_at = time.monotonic()

    def obey(self, *, at_once: bool = False) -> None:
        """Raises CancelRequested, or Pause for a run that Prefect will start again. Waits out any other pause."""
        halt_if_interrupted()
        if not at_once and time.monotonic() - self._looked_at < _interval_s:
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
