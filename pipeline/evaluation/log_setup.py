"""What is needed to evaluate one log anywhere, and nothing that does not change its results."""

from dataclasses import dataclass
from pathlib import Path

from pipeline.campaign.campaign import Campaign, LogFile, Specimen
from pipeline.campaign.ids import plain
from pipeline.files import digest, safe_name
from pipeline.settings import Channels, CurveRules, Fastener, Rig
from pipeline.version import program_version

_CURVE_INPUTS = ("gamma_deg", "l_e_mm", "d_mm", "f_est_N")


@dataclass(frozen=True)
class Setup:
    inputs: dict[str, float | None]
    rig: Rig
    rules: CurveRules

    @classmethod
    def of(cls, specimen: Specimen) -> "Setup":
        inputs = {name: specimen.inputs.get(name) for name in _CURVE_INPUTS}
        return cls(inputs, specimen.settings.rig, specimen.settings.evaluation.curve_rules())


@dataclass(frozen=True)
class LogJob:
    log: LogFile
    file: Path
    channels: Channels
    code_page: str | None
    setups: dict[str, Setup]
    """For the file as a whole under "", and for specimens in it that have a table row of their own."""
    fastener: Fastener | None = None

    @classmethod
    def of(cls, campaign: Campaign, log: LogFile) -> "LogJob":
        file, settings = campaign.folder.path / log.path, campaign.settings
        if log.fastener is not None:
            fastener = campaign.fasteners[log.fastener]
            setup = Setup({}, Rig(), settings.evaluation.curve_rules())
            return cls(log, file, fastener.channels, settings.encoding, {"": setup}, fastener)
        whole = campaign.specimen(log)
        parts = {plain(part): Setup.of(campaign.specimen(log, part)) for part in campaign.parts_in_table(log)}
        return cls(log, file, whole.settings.channels, settings.encoding, {"": Setup.of(whole)} | parts)

    @property
    def outcome_name(self) -> str:
        return f"{safe_name(self.log.path)}.json"

    def key(self, sha256: str) -> str:
        """Changes with the file's content, the settings that apply to it, or the program."""
        setups = {
            name: [setup.inputs, setup.rig.model_dump(), setup.rules.model_dump()]
            for name, setup in self.setups.items()
        }
        reading = [self.channels.model_dump(), self.code_page, self.fastener and self.fastener.model_dump()]
        return digest(sha256, self.log.id, reading, setups, program_version())
