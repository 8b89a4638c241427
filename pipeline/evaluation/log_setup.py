"""What is needed to evaluate one log anywhere, and nothing that does not change its results."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.campaign.ids import plain
from pipeline.campaign.log_file import LogFile
from pipeline.curve.given import CurveInputs
from pipeline.files import digest
from pipeline.results.hashes import KnownHash
from pipeline.settings import Channels, CurveRules, Fastener, Rig
from pipeline.version import program_version

if TYPE_CHECKING:
    # A worker is handed its setups, and need not load what reads a campaign.
    from pipeline.campaign.campaign import Campaign, Specimen


@dataclass(frozen=True)
class SpecimenSetup:
    inputs: CurveInputs
    rig: Rig
    rules: CurveRules

    @classmethod
    def of(cls, specimen: "Specimen") -> "SpecimenSetup":
        names = [field.name for field in fields(CurveInputs) if field.name in specimen.inputs]
        inputs = CurveInputs(**{name: specimen.inputs[name] for name in names})
        return cls(inputs, specimen.settings.rig, specimen.settings.evaluation.curve_rules())


@dataclass(frozen=True)
class LogSetup:
    log: LogFile
    file: Path
    channels: Channels
    code_page: str | None
    specimens: dict[str, SpecimenSetup]
    """For the file as a whole under "", and for specimens in it that have inputs of their own."""
    fastener: Fastener | None = None
    known_hash: KnownHash | None = None
    """It spares hashing the file a second time."""

    @classmethod
    def of(cls, campaign: "Campaign", log: LogFile) -> "LogSetup":
        file, settings = campaign.folder.path / log.path, campaign.settings
        if log.fastener is not None:
            fastener = campaign.fasteners[log.fastener]
            setup = SpecimenSetup(CurveInputs(), Rig(), settings.evaluation.curve_rules())
            return cls(log, file, fastener.channels, settings.encoding, {"": setup}, fastener)
        whole = campaign.specimen(log)
        specimens = {"": SpecimenSetup.of(whole)}
        for part in campaign.parts_in_table(log):
            specimens[plain(part)] = SpecimenSetup.of(campaign.specimen(log, part))
        return cls(log, file, whole.settings.channels, settings.encoding, specimens)

    def specimen(self, part: str) -> SpecimenSetup:
        return self.specimens.get(plain(part), self.specimens[""])

    def key(self, sha256: str) -> str:
        """Changes with the file's content, the settings that apply to it, or the program."""
        specimens = {
            name: [vars(setup.inputs), setup.rig.model_dump(), setup.rules.model_dump()]
            for name, setup in self.specimens.items()
        }
        reading = [self.channels.model_dump(), self.code_page, self.fastener and self.fastener.model_dump()]
        return digest(sha256, self.log.id, reading, specimens, program_version())
