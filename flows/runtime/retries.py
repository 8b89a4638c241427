"""Which failures Prefect tries again: those of a disk, a share or a worker, which may pass. A wrong file will not."""

from typing import Any

from prefect.runtime import task_run

from flows.runtime.workers import WorkerDied

RETRY_DELAYS_S = [1.0, 3.0]


class NotYet(OSError):
    """Some of a batch's files are held by another program."""


def retry_options() -> dict[str, Any]:
    return {
        "retries": len(RETRY_DELAYS_S),
        "retry_delay_seconds": RETRY_DELAYS_S,
        "retry_condition_fn": _is_worth_retrying,
    }


def retry_unless_last_attempt(files: list[str]) -> None:
    """After the last attempt the files are reported one by one, and the rest of the batch counts."""
    if files and task_run.run_count <= len(RETRY_DELAYS_S):
        raise NotYet(f"{len(files)} of its files cannot be used yet, such as {files[0]!a}")


def may_pass(error: BaseException | None) -> bool:
    """Our own errors are raised in place of the system's, which stays their context."""
    while error is not None:
        if isinstance(error, OSError | WorkerDied):
            return True
        error = error.__context__
    return False


def _is_worth_retrying(task: Any, run: Any, state: Any) -> bool:
    return may_pass(state.data)
