"""Where things are in a lab's folder."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Lab:
    root: Path

    @property
    def raw_data(self) -> Path:
        return self.root / "raw_data"

    @property
    def processed(self) -> Path:
        return self.root / "processed"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def state(self) -> Path:
        """Our own working files, all of which can be made again."""
        return self.root / ".loadslip"

    def work(self, campaign: str) -> Path:
        return self.state / "campaigns" / campaign

    def published_campaigns(self) -> list[str]:
        return sorted(path.parent.name for path in self.processed.glob("*/manifest.json"))
