"""What `serve` is doing, as a value that any thread may read."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

Activity = Literal["starting", "watching", "evaluating", "reporting", "paused", "trouble"]


@dataclass(frozen=True)
class ServiceStatus:
    activity: Activity = "starting"
    campaign: str | None = None
    done: int = 0
    total: int = 0
    """Logs while evaluating, and drawings while reporting. 0 in a step that is not counted."""
    trouble: str | None = None
    """What is being waited for, while the activity is `trouble`."""
    last_night: datetime | None = None
    next_night: datetime | None = None
    """None while the schedule is paused."""
    prefect_url: str | None = None
    """Of the UI."""
    runs_ended: int = 0
    """Counts up whenever results or reports may have changed."""
