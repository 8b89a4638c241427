"""Messages and progress on standard error. Users' text stays text: no markup, and no control character."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import TYPE_CHECKING, TextIO

from flows.runtime.interruption import is_interrupted, on_interrupt
from flows.runtime.progress import Progress, listening_to_progress

if TYPE_CHECKING:
    from flows.runtime.summary import Summary

_MAX_ERRORS = 10
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Spells out what would steer a terminal, reorder a line, or not encode. In JSON it reads back unchanged."""
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def printable_lines(message: str, paths: Iterable[str] = ()) -> str:
    """For a message of several lines. A line break in the name of one of these files is none of them."""
    for path in paths:
        for name in (*PurePath(path).parts, PurePath(path).stem):
            message = message.replace(name, printable(name))
    return "\n".join(printable(line) for line in message.split("\n"))


def first_line(message: str) -> str:
    return message.partition("\n")[0]


def say(message: str) -> None:
    _write(sys.stderr, printable_lines(message))


def show(line: str) -> None:
    """A result, on standard output."""
    _write(sys.stdout, printable(line))


def _write(stream: TextIO, text: str) -> None:
    # Whatever fails while the process is being ended is no news.
    if not is_interrupted():
        stream.write(f"{text}\n")
        stream.flush()


def show_summary(summary: "Summary") -> None:
    # Hundreds of logs from one machine fail alike, so only the first few are shown in full.
    for number, error in enumerate(summary.errors):
        say(f"\nError: {error}" if number < _MAX_ERRORS else f"Error: {first_line(error)}")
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
        with listening_to_progress(_step_announcer()):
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
                description=printable(progress.title),
                completed=progress.done,
                total=progress.total or None,
                count=count,
            )

        with listening_to_progress(move_bar), on_interrupt(display.stop):
            yield


def _step_announcer() -> Callable[[Progress], None]:
    announced = set()

    def announce(progress: Progress) -> None:
        line = f"{progress.title} ({progress.total})" if progress.total else progress.title
        if line not in announced:
            announced.add(line)
            say(printable(line))

    return announce
