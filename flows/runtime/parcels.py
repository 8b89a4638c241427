"""The wrappers in which work is handed to a task."""

from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

T = TypeVar("T")


class Parcel(Generic[T]):
    """A value that Prefect and Dask do not look into. Searching it for futures is slow, and rebuilds it."""

    def __init__(self, content: T) -> None:
        self.content = content

    def discard(self) -> None:
        """Prefect holds on to a task's result for as long as the flow runs, and with it to its memory."""
        del self.content


class Batch(Generic[T]):
    """Closed to Prefect as a Parcel is. It notes what is done, so that a retry takes up only the rest."""

    def __init__(self, items: list[T]) -> None:
        self.left = items
        self.done: dict[str, str | None] = {}


@dataclass(frozen=True)
class Workplace:
    """Where a batch is done, and by which code."""

    folder: Path
    version: str
    in_worker_process: bool
