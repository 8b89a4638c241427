"""How far a run has come, for whoever in this process wants to show it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

PAUSED = "Paused in Prefect"


@dataclass(frozen=True)
class Progress:
    step: str
    done: int
    total: int
    """0 for a step that is not counted."""
    campaign: str | None = None

    @property
    def title(self) -> str:
        return f"{self.campaign}: {self.step}" if self.campaign else self.step


_listeners: list[Callable[[Progress], None]] = []


def report_progress(step: str, done: int = 0, total: int = 0, campaign: str | None = None) -> None:
    for listener in list(_listeners):
        listener(Progress(step, done, total, campaign))


@contextmanager
def listening_to_progress(listener: Callable[[Progress], None]) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
