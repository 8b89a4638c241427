"""Messages and progress on standard error. Users' text is printed as it is, never read as markup."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from flows.runtime.progress import Progress, listening_to_progress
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
def progress_display() -> Iterator[None]:
    """Bars in a terminal, and a line for each step in a log file."""
    if not sys.stderr.isatty():
        with listening_to_progress(_say_step):
            yield
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TextColumn("{task.fields[count]}"),
    )
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as display:
        bar = display.add_task("", total=None, count="")

        def move_bar(progress: Progress) -> None:
            count = f"{progress.done}/{progress.total}" if progress.total else ""
            display.update(
                bar,
                description=progress.step,
                completed=progress.done,
                total=progress.total or None,
                count=count,
            )

        with listening_to_progress(move_bar):
            yield


def _say_step(progress: Progress) -> None:
    if progress.done == 0:
        say(f"{progress.step} ({progress.total})" if progress.total else progress.step)
