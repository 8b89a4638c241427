"""A quick look at which campaigns need work. It reads no log that is unchanged, and loads no heavy library."""

from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from pipeline.campaign.discovery import LOG_SUFFIXES, CampaignFolder, find_campaigns
from pipeline.evaluation.gone_campaigns import former_name
from pipeline.files import digest
from pipeline.lab import Lab
from pipeline.logs.table.decoding import MAX_FILE_BYTES
from pipeline.results.hashes import FileHashes
from pipeline.results.manifest import Manifest, is_intact
from pipeline.version import program_version

Stamps = dict[str, dict[str, tuple[int, int]]]
"""For each campaign, its files' sizes and times."""

_PICTURES = (".jpg", ".jpeg", ".png", ".webp", ".gif", ".bmp", ".tif", ".tiff", ".svg")
_READ_SUFFIXES = (*LOG_SUFFIXES, ".toml", *_PICTURES)
"""Files whose content can change the results or the report. Of any other, only the name counts."""


@dataclass(frozen=True)
class HashedFolder:
    folder: CampaignFolder
    hashes: FileHashes
    sha256: dict[str, str | None]

    @classmethod
    def of(cls, lab: Lab, folder: CampaignFolder, *, afresh: bool = False) -> "HashedFolder":
        hashes = FileHashes(lab.work(folder.name) / "hashes.json", trust=not afresh)
        read = {
            path: stat
            for path, stat in folder.files.items()
            if stat
            and stat.st_size <= MAX_FILE_BYTES
            and PurePosixPath(path).suffix.casefold() in _READ_SUFFIXES
        }
        found = hashes.of_many({folder.path / path: stat for path, stat in read.items()})
        return cls(folder, hashes, dict.fromkeys(folder.files) | dict(zip(read, found, strict=True)))

    @property
    def fingerprint(self) -> str:
        return digest(self.folder.name, self.sha256, self.folder.unreadable, program_version())

    def is_published(self, lab: Lab, manifest: Manifest) -> bool:
        """Whether the results on disk are whole, and those of exactly these files and this program."""
        return manifest.get("fingerprint") == self.fingerprint and is_intact(
            lab.processed / self.folder.name, manifest, self.hashes
        )


def campaign_folders(lab: Lab) -> list[CampaignFolder]:
    """The campaigns in raw_data, and an empty one for each whose folder has vanished since it was published."""
    try:
        found = find_campaigns(lab.raw_data)
    except OSError:
        found = []
    present = {folder.name for folder in found} | {former_name(lab, folder.name) for folder in found}
    nowhere = CampaignFolder("", lab.raw_data, {})
    return found + [replace(nowhere, name=name) for name in lab.published_campaigns() if name not in present]


def stamps_of(folder: CampaignFolder) -> dict[str, tuple[int, int]]:
    return {
        path: (stat.st_size, stat.st_mtime_ns) if stat else (-1, -1) for path, stat in folder.files.items()
    }
