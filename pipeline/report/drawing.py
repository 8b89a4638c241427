"""A figure, a sheet, a PDF or a workbook that is yet to be made, perhaps in another process."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pipeline.files import digest, write_atomically, write_failure
from pipeline.report.charts.description import Chart
from pipeline.report.charts.svg import chart_svg
from pipeline.version import program_version


@dataclass(frozen=True)
class Drawing:
    files: tuple[str, ...]
    function: Callable[..., Any]
    """Returns a chart, a Matplotlib figure, or the content of each file."""
    arguments: tuple[Any, ...]
    """Plain values, so that they tell whether the figure would change."""
    simulated: bool = False
    input_sha256: str = ""
    """The hash of any file that the function reads."""
    known_key: str = ""
    """Stands for the arguments where they are too many to hash."""

    def key(self) -> str:
        return self.known_key or digest(
            self.function.__name__, self.arguments, self.simulated, self.input_sha256, program_version()
        )

    def contents(self) -> list[bytes]:
        # Matplotlib takes a second to load, which a worker with only sheets to draw is spared.
        if self.function.__module__.startswith("pipeline.report.figures."):
            from pipeline.report.figures.style import styled

            with styled():
                return self._as_files(self.function(*self.arguments))
        return self._as_files(self.function(*self.arguments))

    def _as_files(self, drawn: Any) -> list[bytes]:
        if isinstance(drawn, list):
            return drawn
        if isinstance(drawn, Chart):
            return [chart_svg(replace(drawn, simulated=self.simulated)).encode()]
        from pipeline.report.figures.style import figure_bytes, mark_simulated

        if self.simulated:
            mark_simulated(drawn)
        return [figure_bytes(drawn, "svg", dpi=200)]


def draw_all(drawings: list[Drawing], folder: Path) -> dict[str, str | None]:
    """For each drawing's first file, None if it was written, and else why not."""
    return {drawing.files[0]: _draw(drawing, folder) for drawing in drawings}


def _draw(drawing: Drawing, folder: Path) -> str | None:
    try:
        contents = drawing.contents()
    except Exception as error:  # One odd figure must not cost the report.
        return f"{drawing.files[0]} cannot be made ({type(error).__name__}: {error}). The results are not affected."
    for name, content in zip(drawing.files, contents, strict=True):
        try:
            write_atomically(folder / name, content)
        except OSError as error:
            return write_failure(name, error)
    return None
