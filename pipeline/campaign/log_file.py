"""A log's place in its campaign."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LogFile:
    path: str
    id: str
    fastener: str | None = None
    """The fastener that it tests; None for a connection test."""

    def specimen_id(self, part: str) -> str:
        """Of the test in it, or of one of several."""
        return f"{self.id}/{part}" if part else self.id
