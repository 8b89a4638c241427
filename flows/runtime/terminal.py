"""Messages and progress on standard error. Users' text is printed as it is, never read as markup."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from flows.runtime.summary import Summary

_MAX_ERRORS = 10


def say(message: str) -> None:
    sys.stderr.write(f"{message}\n")
    sys.stderr.flush()


def show(line: str) -> None:
    """A result, on standard output."""
    sys.stdout.write(f"{line}\n")
    sys.stdout.flush()


def show_summary(summary: Summary) -> None:
    # Hundreds of logs from one machine fail alike, so only the first few are shown in full.
    for number, error in enumerate(summary.errors):
        say(f"\nError: {error}" if number < _MAX_ERRORS else f"Error: {error.splitlines()[0]}")
    if summary.errors:
        say("")
    for notice in summary.notices:
        say(f"Note: {notice}")
    for line in summary.lines:
        show(line)


@contextmanager
def progress_display() -> Iterator[Callable[[str, int, int], None]]:
    """Bars in a terminal, and a line for each step in a log file."""
    if not sys.stderr.isatty():
        yield lambda step, done, total: say(f"{step} ({total})" if total else step) if not done else None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("{task.fields[count]}"),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True) as bars:
        bar = bars.add_task("", total=None, count="")
        yield lambda step, done, total: bars.update(
            bar,
            description=step,
            completed=done,
            total=total or None,
            count=f"{done}/{total}" if total else "",
        )
