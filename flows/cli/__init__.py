"""The command line. Each command imports only what it needs, so that the small ones answer at once."""

import io
import os
import signal
import sys
from typing import Annotated

import typer

from flows.cli import init, inspect_log, plan, run, serve
from flows.runtime.terminal import printable, printable_lines
from pipeline.errors import LoadslipError
from pipeline.version import __version__

_KEPT_HEAP_BYTES = 32 * 2**20

app = typer.Typer(
    help="Evaluates laboratory tests of timber connections.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

for command in (run.run, inspect_log.inspect, serve.serve, init.init, plan.plan):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"loadslip {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # We work in parallel by file, and threads inside NumPy would only compete with that.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # With glibc, the workers would else hand each log's arrays back to the system and fetch them anew.
    for name in ("MALLOC_TOP_PAD_", "MALLOC_MMAP_THRESHOLD_"):
        os.environ.setdefault(name, str(_KEPT_HEAP_BYTES))
    if sys.platform == "linux":
        # So would Arrow's own allocator.
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page cannot print every name.
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app(prog_name="loadslip")
    except LoadslipError as error:
        sys.exit(printable_lines(f"Error: {error}", sys.argv))
    except BrokenPipeError:
        sys.exit(1)
    except OSError as error:
        from pipeline.files import explain

        sys.exit(printable(f"Error: {error.filename or 'A file'} cannot be used: {explain(error)}"))
