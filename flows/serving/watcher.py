"""Noticing dropped files by looking, since file events do not arrive from network shares."""

from pipeline.campaign.discovery import find_campaigns
from pipeline.evaluation.fingerprint import Stamps, stamps_of
from pipeline.lab import Lab

STILL_S = 4.0
"""How long a file must stay unchanged to count as whole."""
PATIENCE_S = 3.0
"""How long a whole file waits for others that are still arriving, so that they share a run."""
ABSENCE_S = 30.0
"""How long raw_data may be unreachable before its campaigns count as gone."""

_File = tuple[str, str]
_Stamp = tuple[int, int] | None


class DropWatcher:
    """Times are those of the caller's own clock, never the files', which a share may set wrongly."""

    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._seen: dict[_File, tuple[_Stamp, float]] = {}
        """Each file's stamp, None once it is gone, and since when it has had that."""
        self._handled: dict[_File, _Stamp] | None = None
        self._started: float | None = None
        self._reached = self._now = 0.0

    def look(self, now: float) -> None:
        if self._started is None:
            self._started = self._reached = now
        self._now = now
        try:
            folders = find_campaigns(self._lab.raw_data)
            self._reached = now
        except OSError:
            if now - self._reached < ABSENCE_S:
                return
            folders = []
        stamps = {
            (folder.name, path): stamp for folder in folders for path, stamp in stamps_of(folder).items()
        }
        for file in stamps.keys() | self._seen.keys():
            if file not in self._seen or self._seen[file][0] != stamps.get(file):
                self._seen[file] = (stamps.get(file), now)

    @property
    def is_ready(self) -> bool:
        """Whether it has looked for long enough to know what is still, and the folder is not briefly away."""
        briefly_away = 0 < self._now - self._reached < ABSENCE_S
        return self._started is not None and self._now - self._started >= STILL_S and not briefly_away

    def next_still_at(self) -> float:
        """When the next file will count as whole, if it stays as it is."""
        moments = (since + STILL_S for _, since in self._seen.values())
        return min((moment for moment in moments if moment > self._now), default=float("inf"))

    def due(self) -> list[str] | None:
        """The files whose change calls for a run now; None if none does. The first run is always due."""
        if not self.is_ready:
            return None
        if self._handled is None:
            return []
        ages = {
            file: self._now - since
            for file, (stamp, since) in self._seen.items()
            if self._handled.get(file) != stamp
        }
        oldest, youngest = max(ages.values(), default=0), min(ages.values(), default=0)
        if youngest < STILL_S and oldest < STILL_S + PATIENCE_S:
            return None
        return sorted(path for (_, path), age in ages.items() if age >= STILL_S)

    def settled(self) -> Stamps:
        """The files that are still."""
        settled: Stamps = {}
        for (campaign, path), stamp in self._still().items():
            if stamp:
                settled.setdefault(campaign, {})[path] = stamp
        return settled

    def take(self) -> Stamps:
        """The files that are still. They count as handled from now on."""
        still = self._still()
        self._handled = {file: stamp for file, stamp in ((self._handled or {}) | still).items() if stamp}
        self._seen = {file: seen for file, seen in self._seen.items() if seen[0] or file not in still}
        return self.settled()

    def _still(self) -> dict[_File, _Stamp]:
        return {file: stamp for file, (stamp, since) in self._seen.items() if self._now - since >= STILL_S}

    def trust(self, campaign: str, path: str) -> None:
        """Take a file as whole as it was last seen, because it was written in one step."""
        if seen := self._seen.get((campaign, path)):
            self._seen[campaign, path] = (seen[0], self._now - STILL_S - PATIENCE_S - 1)

    def forget(self) -> None:
        """Make a run due again, after one that did not finish its work."""
        self._handled = None
