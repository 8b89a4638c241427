"""Finding the campaigns in raw_data, and what each of their files is."""

import os
import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

DEFAULT_CAMPAIGN = "default"
SETTINGS_NAME = "campaign.toml"
DESCRIBING_FILES = (SETTINGS_NAME, "specimens.csv", "specimens.xlsx", "fasteners.csv", "fasteners.xlsx")
TEXT_SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".asc", ".tra", ".lvm")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
LOG_SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)
OTHER_ENDING = f"Only {', '.join(LOG_SUFFIXES)} files are read as logs."

_NEVER_DATA = re.compile(
    r"\.(jpe?g|png|gif|bmp|tiff?|webp|heic|svg|eps|psd|cr[23]|nef|arw|dng|mp4|mov|avi|mkv|mts|wmv|mp3|wav|m4a|"
    r"pdf|docx?|odt|rtf|md|tex|html?|pptx?|odp|msg|eml|dwg|dxf|ste?p|lnk|url|py|ipynb|m|r|bat|ps1|sh|exe|typ)"
)
_UNSEEN = re.compile(
    r"^[.~]|~$|\.(tmp|temp|part|partial|crdownload|bak|swp)$|^(thumbs\.db|desktop\.ini|__macosx|@eadir)$"
)


@dataclass(frozen=True)
class CampaignFolder:
    name: str
    path: Path
    files: dict[str, os.stat_result | None]
    """By path inside the campaign, with slashes. None where a link leads nowhere."""
    unreadable: tuple[str, ...] = ()
    """Folders that could not be listed."""
    is_loose: bool = False
    """Whether its files lie in raw_data itself."""

    @property
    def has_content(self) -> bool:
        """Whether it holds more than its settings and a README, as a new campaign does."""
        return self.is_loose or any(
            path.casefold() != SETTINGS_NAME and not _is_readme(path) for path in self.files
        )

    def named(self, *names: str) -> list[str]:
        """The files at its top that have one of these names, in any letter case."""
        return [path for path in self.files if path.casefold() in names]


def is_unseen(name: str) -> bool:
    """Hidden and temporary files and folders."""
    return bool(_UNSEEN.search(name.casefold()))


def find_campaigns(raw_data: Path) -> list[CampaignFolder]:
    """Every folder in raw_data, and the loose files as `default`. Raises OSError if it cannot be listed."""
    with os.scandir(raw_data) as entries:
        names = sorted(entry.name for entry in entries if entry.is_dir() and not is_unseen(entry.name))
    loose = _list(DEFAULT_CAMPAIGN, raw_data, only_folder="fasteners")
    campaigns = [_list(name, raw_data / name) for name in names if name.casefold() != "fasteners"]
    # Settings and tables beside raw_data are listed only so that somebody is told of them.
    beside = {f"../{name}": stat for name in DESCRIBING_FILES if (stat := _stat(raw_data.parent / name))}
    if beside or not all(_is_readme(path) or is_photo_or_document(path) for path in loose.files):
        # A folder of that name keeps it, and the loose files make way.
        taken = any(name.casefold() == DEFAULT_CAMPAIGN for name in names)
        name = f"{DEFAULT_CAMPAIGN}-loose" if taken else DEFAULT_CAMPAIGN
        campaigns.append(
            CampaignFolder(name, raw_data, loose.files | beside, loose.unreadable, is_loose=True)
        )
    return campaigns


def campaign_of(log: Path) -> CampaignFolder:
    """The campaign that a log belongs to: by raw_data above it, else by the nearest settings or table."""
    parents = list(log.parents)
    for index, parent in enumerate(parents):
        if parent.name == "raw_data":
            loose = index == 0 or parents[index - 1].name.casefold() == "fasteners"
            return (
                _list(DEFAULT_CAMPAIGN, parent, "fasteners")
                if loose
                else _list(parents[index - 1].name, parents[index - 1])
            )
    for parent in parents[:3]:
        if any((parent / name).is_file() for name in (SETTINGS_NAME, "specimens.csv", "specimens.xlsx")):
            return _list(parent.name, parent)
    in_fasteners = len(parents) > 2 and parents[1].name.casefold() == "fasteners"
    root = parents[2] if in_fasteners else log.parent
    return CampaignFolder(DEFAULT_CAMPAIGN, root, {log.relative_to(root).as_posix(): None})


def is_photo_or_document(path: str) -> bool:
    return bool(_NEVER_DATA.fullmatch(PurePosixPath(path).suffix.casefold()))


def is_workbook_name(path: str) -> bool:
    return path.casefold().endswith(WORKBOOK_SUFFIXES)


def without_suffix(name: str) -> str:
    """People write a file's name where its ID is asked for."""
    return name.rpartition(".")[0] if name.casefold().endswith(LOG_SUFFIXES) else name


def _is_readme(path: str) -> bool:
    return PurePosixPath(path).name.casefold().startswith("readme")


def why_not_a_log(path: str, ignore: list[str]) -> str | None:
    file, folded = PurePosixPath(path), path.casefold()
    if _is_readme(path):
        return "A README is not a log."
    for pattern in ignore:
        glob = pattern.casefold().replace("\\", "/").removeprefix("./").rstrip("/")
        if any(
            fnmatchcase(folded, form) for form in (glob, f"{glob}/*", glob.replace("**/", ""), f"*/{glob}")
        ):
            return f"It matches ignore = '{pattern}'."
    if file.suffix.casefold() not in LOG_SUFFIXES or path.startswith("../"):
        return OTHER_ENDING
    return None


def _list(name: str, root: Path, only_folder: str | None = None) -> CampaignFolder:
    files: dict[str, os.stat_result | None] = {}
    unreadable, visited, pending = [], set(), [(root, "")]
    while pending:
        folder, prefix = pending.pop()
        try:
            # Links are followed, but not in a circle.
            if (real := folder.resolve()) in visited:
                continue
            visited.add(real)
            with os.scandir(folder) as entries:
                listed = sorted(
                    (entry for entry in entries if not is_unseen(entry.name)), key=lambda entry: entry.name
                )
        except OSError:
            unreadable.append(prefix or ".")
            continue
        for entry in listed:
            if not entry.is_dir():
                # On Windows a folder's listing can lag behind a file that is open, so ask the file.
                files[prefix + entry.name] = _stat(Path(entry.path))
            elif prefix or only_folder in (None, entry.name.casefold()):
                pending.append((Path(entry.path), f"{prefix}{entry.name}/"))
    return CampaignFolder(name, root, dict(sorted(files.items())), tuple(unreadable))


def _stat(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except OSError:
        return None
