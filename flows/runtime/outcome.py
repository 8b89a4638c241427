"""How a run ended: an Outcome for the program that called the flow, and a state for Prefect."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from prefect import Flow, get_run_logger
from prefect.states import Cancelled, Failed

from flows.runtime.steering import CancelRequested
from flows.runtime.terminal import first_line, printable
from pipeline.errors import LoadslipError
from pipeline.files import write_failure


@dataclass
class Outcome:
    evaluated: dict[str, int] = field(default_factory=dict)
    """For each campaign that was published anew, how many logs were evaluated."""
    pruned: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    """What could not be written. Wrong files and settings are in the manifests."""
    not_evaluated: list[str] = field(default_factory=list)
    """Why a campaign was not evaluated, and keeps its last results."""
    cancelled: bool = False


class RunNotCompleted(LoadslipError):
    """The result of a flow run that is Failed or Cancelled."""

    def __init__(self, message: str, outcome: Outcome | None = None) -> None:
        super().__init__(message)
        self.outcome = outcome or Outcome()


class _FlowWithOutcome(Flow):
    def __call__(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().__call__(*arguments, **options)
        except RunNotCompleted as ending:
            return ending.outcome

    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """Plain values need no encoder, and Prefect loads all of FastAPI for its own."""
        try:
            return json.loads(json.dumps(parameters))
        except (TypeError, ValueError):
            return super().serialize_parameters(parameters)

    def with_options(self, **options: Any) -> Flow:
        flow = super().with_options(**options)
        # Prefect's copy is always a plain Flow.
        flow.__class__ = _FlowWithOutcome
        return flow


def flow_with_outcome(function: Callable[..., Any]) -> Flow:
    """Prefect records a failure as Failed, and a program that calls the flow gets the Outcome all the same."""
    return _FlowWithOutcome(function, name="loadslip", persist_result=False)


def last_state(outcome: Outcome) -> Any:
    """A rejected file is only a warning: all else was published, and nobody need be woken for it."""
    if outcome.cancelled:
        message = "Cancelled in Prefect. The next run does what is left."
        return Cancelled(message=message, data=RunNotCompleted(message, outcome))
    troubles = outcome.not_evaluated + outcome.failures
    if not troubles:
        return outcome
    message = printable(first_line(troubles[0]))
    if len(troubles) > 1:
        message += f" ({len(troubles) - 1} more in the log)"
    return Failed(message=message, data=RunNotCompleted(message, outcome))


@contextmanager
def noting_trouble(outcome: Outcome, name: str) -> Iterator[None]:
    """One campaign's trouble must not stop the others."""
    try:
        yield
    except CancelRequested:
        raise
    except LoadslipError as error:
        outcome.failures.append(f"{name}: {error}")
    except OSError as error:
        outcome.failures.append(f"{name}: {write_failure(error.filename or 'a file', error)}")
    except Exception as error:
        get_run_logger().exception("%s could not be finished.", printable(name))
        outcome.failures.append(
            f"{name}: it could not be finished ({type(error).__name__}: {error}). If this recurs, it is a "
            "fault in loadslip, so please report it."
        )
