"""Photos that lie beside a log under its name, and the laboratory's logo."""

import base64
import io
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from PIL import Image, ImageDraw, ImageOps

from pipeline.files import safe_name
from pipeline.report.state import file_stamp

SUFFIXES = (".jpg", ".jpeg", ".png", ".webp", ".tif", ".tiff", ".bmp")
LONGEST_SIDE_PX = 1200
"""Sharp at half a page's width, and some 150 kB where a camera's file has 5 MB."""


@dataclass(frozen=True)
class Photo:
    path: Path
    file: str
    """Its scaled copy's name, among the sheets."""
    stamp: str
    """Changes when the file does."""


def photos_of_logs(folder: Path, files: Iterable[str], logs: Iterable[str]) -> dict[str, list[Photo]]:
    """`07.jpg` and `07_failure.jpg` belong to `07.txt`, unless there is a log `07_failure.txt`."""
    by_stem = defaultdict(list)
    for log in set(logs):
        by_stem[_stem(log)].append(log)
    found = defaultdict(list)
    for file in sorted((file for file in files if file.casefold().endswith(SUFFIXES)), key=_stem):
        owner = next((stem for stem in _shorter_stems(_stem(file)) if stem in by_stem), None)
        if owner and (stamp := file_stamp(folder / file)):
            for log in by_stem[owner]:
                found[log].append(Photo(folder / file, f"{safe_name(file)}.jpg", stamp))
    return dict(found)


def _stem(path: str) -> str:
    return PurePosixPath(path).with_suffix("").as_posix().casefold()


def _shorter_stems(stem: str) -> list[str]:
    """The longest first. `1-2` is another specimen than `1`, so a hyphen counts only before a letter."""
    name_start = stem.rfind("/") + 1
    ends = [
        place
        for place in range(len(stem) - 1, name_start, -1)
        if stem[place] in "_ " or (stem[place] == "-" and stem[place + 1 : place + 2].isalpha())
    ]
    return [stem, *(stem[:end] for end in ends)]


def scaled_down(path: Path, kind: str = "JPEG") -> bytes:
    """Upright, on white, and without the camera's data, which may tell a place. Raises for what is no picture."""
    with Image.open(path) as original:
        original.draft("RGB", (LONGEST_SIDE_PX, LONGEST_SIDE_PX))
        upright = ImageOps.exif_transpose(original).convert("RGBA")
    upright.thumbnail((LONGEST_SIDE_PX, LONGEST_SIDE_PX))
    picture = Image.new("RGB", upright.size, "white")
    picture.paste(upright, mask=upright)
    buffer = io.BytesIO()
    picture.save(buffer, kind, quality=82)
    return buffer.getvalue()


def photo_jpeg(photo: Photo) -> bytes:
    """A file that is no readable picture gives a card that says so, since the sheet must not fail for it."""
    try:
        return scaled_down(photo.path)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        card, buffer = Image.new("RGB", (600, 150), "#fef7e5"), io.BytesIO()
        advice = "This file cannot be read as a picture.\nSave it again as JPEG or PNG."
        ImageDraw.Draw(card).text((24, 40), advice, fill="black", font_size=26, spacing=12)
        card.save(buffer, "JPEG")
        return buffer.getvalue()


def inside_svg(picture: bytes) -> str:
    """A JPEG or PNG as text, which is how Typst takes data."""
    with Image.open(io.BytesIO(picture)) as opened:
        size = f'width="{opened.width}" height="{opened.height}"'
        address = f"data:{opened.get_format_mimetype()};base64,{base64.b64encode(picture).decode()}"
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="{address}"/></svg>'
