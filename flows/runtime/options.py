"""What a run is asked to do, and whether there is anything to do. Does not import Prefect."""

import contextlib
from dataclasses import dataclass
from typing import Any

from flows.runtime.workers import HEAVY_DRAWINGS, HEAVY_LOGS
from pipeline.campaign.discovery import DESCRIBING_FILES, LOG_SUFFIXES, SETTINGS_NAME, CampaignFolder
from pipeline.errors import ResultsError
from pipeline.evaluation.fingerprint import HashedFolder, Stamps, campaign_folders, stamps_of
from pipeline.files import read_json
from pipeline.inputs import suggestion
from pipeline.lab import Lab
from pipeline.report.state import index_is_current, report_is_current
from pipeline.results.manifest import MANIFEST, read_manifest
from pipeline.version import program_version


@dataclass(frozen=True)
class RunOptions:
    lab: Lab
    campaigns: tuple[str, ...] = ()
    """Empty for all."""
    force: bool = False
    report: bool = True
    prune: bool = False
    jobs: int = 1
    trigger: str = "manual"
    settled: Stamps | None = None
    """When serving, the files that have been still. Any other is still being written."""

    def flow_parameters(self) -> dict[str, Any]:
        return {
            "folder": str(self.lab.root),
            "force": self.force,
            "trigger": self.trigger,
            "campaigns": list(self.campaigns),
            "report": self.report,
            "prune": self.prune,
            "jobs": self.jobs,
            "settled": self.settled,
        }

    def folders(self) -> list[CampaignFolder]:
        folders = campaign_folders(self.lab)
        return [folder for folder in folders if not self.campaigns or folder.name in self.campaigns]

    def wrong_names(self) -> list[str]:
        """A message for each campaign that was asked for and does not exist."""
        if not self.campaigns:
            return []
        known = [folder.name for folder in campaign_folders(self.lab)]
        unknown = [name for name in self.campaigns if name not in known]
        return [f"There is no campaign {name}. {suggestion(name, known)}".strip() for name in unknown]

    def unsettled(self, folder: CampaignFolder) -> frozenset[str]:
        """The campaign's files that are still being written."""
        if self.settled is None:
            return frozenset()
        settled = self.settled.get(folder.name, {})
        return frozenset(path for path, stamp in stamps_of(folder).items() if settled.get(path) != stamp)

    def changed_files(self, folder: CampaignFolder) -> HashedFolder | None:
        """None if its results are up to date, or its settings, its tables or all its files are being written."""
        manifest = read_manifest(self.lab.processed / folder.name)
        unsettled = self.unsettled(folder)
        all_are_arriving = bool(unsettled) and unsettled == set(folder.files)
        if all_are_arriving or unsettled & set(folder.named(*DESCRIBING_FILES)):
            return None
        files = HashedFolder.of(self.lab, folder, afresh=self.force)
        if self.force or not files.is_published(self.lab, manifest) or (self.prune and manifest["stale"]):
            return files
        files.hashes.save()
        return None

    def needs_report(self, campaign: str) -> bool:
        if not self.report:
            return False
        manifest = read_manifest(self.lab.processed / campaign)
        return bool(manifest) and (self.force or not report_is_current(self.lab, manifest))

    def has_work(self) -> bool:
        if self.force or any(self._needs_work(folder) for folder in self.folders()):
            return True
        return self.report and not index_is_current(self.lab)

    def expects_heavy_work(self) -> bool:
        """A guess from the number of files, to start the workers early. A wrong one only costs a moment."""
        limit = HEAVY_DRAWINGS if self.report else HEAVY_LOGS
        for folder in self.folders():
            manifest = read_json(self.lab.processed / folder.name / MANIFEST)
            new_files = len([path for path in folder.files if path.casefold().endswith(LOG_SUFFIXES)])
            if not self.force and manifest.get("program") == program_version():
                new_files -= len(manifest["curves"])
            if new_files > limit:
                return True
        return False

    def hash_ahead(self) -> None:
        """While there is nothing to do but wait. The flow finds the hashes remembered, and reports any trouble."""
        if self.force:
            return
        for folder in self.folders():
            with contextlib.suppress(OSError):
                HashedFolder.of(self.lab, folder).hashes.save(forget_unused=False)

    def _needs_work(self, folder: CampaignFolder) -> bool:
        try:
            manifest = read_manifest(self.lab.processed / folder.name)
        except ResultsError:
            return True
        if not manifest:
            names = [path.casefold() for path in folder.files]
            return any(name != SETTINGS_NAME and not name.startswith("readme") for name in names)
        files = HashedFolder.of(self.lab, folder)
        published = files.is_published(self.lab, manifest)
        # If a log has changed, the curves were not looked at, and the run will need their hashes.
        files.hashes.save(forget_unused=published)
        return not published or (self.prune and manifest["stale"]) or self.needs_report(folder.name)
