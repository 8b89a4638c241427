"""Files that are not read, but look as if somebody expects them to be."""

import re
from pathlib import Path, PurePosixPath

from pipeline.campaign.discovery import (
    DESCRIBING_FILES,
    SETTINGS_NAME,
    TEXT_SUFFIXES,
    CampaignFolder,
    is_photo_or_document,
)
from pipeline.errors import LogError
from pipeline.logs.table.decoding import to_utf8
from pipeline.logs.table.dialect import detect_dialect
from pipeline.wording import some_of

_BINARY_DATA = re.compile(
    r"\.(tdms?|tdx|bin|mat|h5|hdf5?|npy|npz|parquet|zs[2e]|zp2|is_\w+|id_\w+|xtux|xtak|mdf|mf4|dxd|d7d|gbd|"
    r"opju?|mdb|accdb|sqlite|numbers|fods|raw|zip|7z|rar|gz|tgz|tar)"
)
_SETTINGS_LIKE = re.compile(
    r".*\.toml(\..*)?|(campaign|settings|kampagne|einstellungen)(\.(tml|tom|ini|cfg|conf|ya?ml|json))?"
)
_HEAD_BYTES = 65536
_MIN_SAMPLED_ROWS = 8


def stray_notices(folder: CampaignFolder, unread: list[str], log_paths: list[str]) -> list[str]:
    """`unread` are the files whose ending is not that of a log, and that `ignore` does not list."""
    exported = {PurePosixPath(path.casefold()).with_suffix("") for path in log_paths}
    notices, data = [], []
    for path in unread:
        file = PurePosixPath(path.casefold())
        if path.startswith("../"):
            notices.append(
                f"{file.name} lies beside raw_data, where it is not read. Move it into its campaign's folder."
            )
        elif _SETTINGS_LIKE.fullmatch(file.name):
            notices.append(
                f"{path} is not read. Settings count only as {SETTINGS_NAME} at the top of the campaign's folder; "
                "put those of one series under [series.<name>] there."
            )
        elif file.with_suffix("") not in exported and _looks_like_data(folder.path / path):
            data.append(path)
    if data:
        notices.append(
            f"Not read, though they look like data: {some_of(data)}. Unpack archives, and give text logs an ending "
            f"such as {TEXT_SUFFIXES[0]} or export them as text; or list them under ignore in {SETTINGS_NAME}."
        )
    if (
        folder.is_loose
        and not log_paths
        and (named := folder.named(SETTINGS_NAME))
        and not folder.named(*DESCRIBING_FILES[1:])
    ):
        notices.append(
            f"{named[0]} lies in raw_data itself, where it applies only to loose logs, and there are none. Move it "
            "into its campaign's folder."
        )
    return notices


def _looks_like_data(path: Path) -> bool:
    suffix = path.suffix.casefold()
    if is_photo_or_document(path.name):
        return False
    if _BINARY_DATA.fullmatch(suffix):
        return True
    try:
        with path.open("rb") as file:
            text = to_utf8(file.read(_HEAD_BYTES))[0]
        if suffix in (".json", ".xml"):
            return len(re.findall(rb"\d\.\d", text)) > 4 * _MIN_SAMPLED_ROWS
        return len(detect_dialect(text).sample) >= _MIN_SAMPLED_ROWS
    except (OSError, LogError):
        return False
