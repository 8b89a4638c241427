"""The laboratory's logo, for the title page."""

from dataclasses import dataclass, field
from pathlib import Path

from PIL import Image

from pipeline.arrays import Row
from pipeline.lab import Lab
from pipeline.report.pdf.typesetting import typeset
from pipeline.report.photos import inside_svg, scaled_down
from pipeline.report.state import file_stamp


@dataclass(frozen=True)
class Logo:
    svg: str = ""
    """Empty where there is none."""
    stamps: dict[str, str | None] = field(default_factory=dict)
    notices: tuple[str, ...] = ()

    @classmethod
    def of(cls, lab: Lab, raw_folder: Path, settings: Row) -> "Logo":
        """A logo that cannot be used is left out with a notice, and the report is still made."""
        given = (settings.get("report") or {}).get("logo")
        if not given:
            return cls()
        name = given.replace("\\", "/")
        path = raw_folder / name
        stamps = {name: file_stamp(path)}
        try:
            if not stamps[name]:
                problem = "there is no such file. Give its path from the campaign's folder"
            elif not any(
                path.resolve().is_relative_to(folder.resolve()) for folder in (lab.root, raw_folder)
            ):
                problem = "it is outside the lab's folder. Copy it into the campaign's"
            else:
                return cls(_as_svg(path), stamps)
        except (OSError, ValueError, SyntaxError, RuntimeError, Image.DecompressionBombError):
            problem = "it cannot be read as a picture. Save it as PNG, JPEG or SVG"
        notice = f"campaign.toml: report.pdf lacks the logo '{given}', since {problem}."
        return cls("", stamps, (notice,))


def _as_svg(path: Path) -> str:
    if path.suffix.casefold() != ".svg":
        return inside_svg(scaled_down(path, "PNG"))
    svg = path.read_text(encoding="utf-8-sig")
    typeset("picture.typ", svg)
    return svg
