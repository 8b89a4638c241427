"""manifest.json: which files make up one run's results, and how they came about."""

from pathlib import Path
from typing import Any

from pipeline.errors import ResultsError
from pipeline.files import json_bytes, read_json, write_atomically
from pipeline.results import journal
from pipeline.results.hashes import FileHashes
from pipeline.results.schema import FORMAT_VERSION

MANIFEST = "manifest.json"
CHANGES = "changes.json"
Manifest = dict[str, Any]


def read_manifest(folder: Path) -> Manifest:
    """Empty if there is none. Raises for results of a later release, which we must not touch."""
    manifest = read_json(folder / MANIFEST)
    version = manifest.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise ResultsError(
            f"{folder} has format_version {version}, and this loadslip reads up to {FORMAT_VERSION}. "
            "It was written by a newer release: upgrade loadslip."
        )
    return manifest if version == FORMAT_VERSION else {}


def manifest_bytes(manifest: Manifest) -> bytes:
    return json_bytes(manifest, indent=1)


def write_manifest(folder: Path, manifest: Manifest) -> None:
    write_atomically(folder / MANIFEST, manifest_bytes(manifest), durable=True)


def listed_files(manifest: Manifest) -> dict[str, str]:
    """Each file's path inside the results, and its hash."""
    tables = {f"{name}.parquet": digest for name, digest in manifest.get("tables", {}).items()}
    return tables | {f"curves/{name}": digest for name, digest in manifest.get("curves", {}).items()}


def is_intact(folder: Path, manifest: Manifest, hashes: FileHashes) -> bool:
    """Whether the folder holds the manifest's files, and no curve besides."""
    listed = listed_files(manifest)
    strays = any(
        path.name not in manifest.get("curves", {}) for path in (folder / "curves").glob("*.parquet")
    )
    return (
        bool(listed)
        and not strays
        and not journal.is_open(folder)
        and hashes.of_many({folder / name: None for name in listed}) == list(listed.values())
    )
