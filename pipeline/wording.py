"""Pieces of the messages about inputs."""

from collections.abc import Sequence

_MAX_NAMED = 30


def some_of(names: Sequence[str], most: int = _MAX_NAMED) -> str:
    """The first few, and how many more there are."""
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown
