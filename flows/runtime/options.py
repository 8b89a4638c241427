"""What a run is asked to do, and whether there is anything to do. Does not import Prefect."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field

from pipeline.campaign.discovery import SETTINGS_NAME, CampaignFolder
from pipeline.errors import ResultsError
from pipeline.evaluation.fingerprint import Stamps, Survey, campaign_folders
from pipeline.lab import Lab
from pipeline.report.state import index_is_current, report_is_current
from pipeline.results.manifest import read_manifest

_current: ContextVar["Request | None"] = ContextVar("request", default=None)


@dataclass(frozen=True)
class Request:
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
    progress: Callable[[str, int, int], None] = field(default=lambda step, done, total: None)

    def make_current(self) -> None:
        """Hand it to the next flow run, since parts of it, such as `progress`, cannot be flow parameters."""
        _current.set(self)

    @staticmethod
    def current() -> "Request | None":
        # Behind a method, because Dask pickles the flow with its globals, and a ContextVar cannot be.
        return _current.get()

    def folders(self) -> list[CampaignFolder]:
        return [
            folder
            for folder in campaign_folders(self.lab)
            if not self.campaigns or folder.name in self.campaigns
        ]

    def has_work(self) -> bool:
        return (
            self.force
            or any(map(self._needs_work, self.folders()))
            or (self.report and not index_is_current(self.lab))
        )

    def _needs_work(self, folder: CampaignFolder) -> bool:
        try:
            manifest = read_manifest(self.lab.processed / folder.name)
        except ResultsError:
            return True
        if not manifest:
            return any(
                path.casefold() != SETTINGS_NAME and not path.casefold().startswith("readme")
                for path in folder.files
            )
        survey = Survey.of(self.lab, folder)
        published = survey.is_published(self.lab, manifest)
        survey.hashes.save()
        return (
            not published
            or (self.prune and manifest["stale"])
            or (self.report and not report_is_current(self.lab, manifest))
        )
