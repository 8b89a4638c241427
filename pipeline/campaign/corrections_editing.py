"""Adding lines to corrections.csv."""

from datetime import datetime

from pipeline.campaign.campaign import Campaign
from pipeline.campaign.corrections import Correction, Corrections, corrections_of
from pipeline.campaign.corrections_file import CORRECTIONS_NAME, HEADER, parse_corrections_file
from pipeline.campaign.editing import edit_file
from pipeline.errors import EditError
from pipeline.files import digest


def revision(corrections: Corrections, specimen_id: str, log_id: str | None) -> str:
    """Changes when the specimen's standing corrections do, and not with those of others."""
    return digest({name: line.value for name, line in corrections.standing(specimen_id, log_id).items()})


def append_corrections(
    campaign: Campaign, lines: list[Correction], log_id: str | None, seen_revision: str
) -> None:
    """Add lines for one specimen, unless its corrections are no longer those that the author saw.

    Raises EditError, and then nothing was written.
    """
    if not all(line.reason.strip() for line in lines):
        raise EditError("Give a reason: it stays on record with the correction.")
    specimen_id = lines[0].specimen_id
    name = next(iter(campaign.folder.named(CORRECTIONS_NAME)), CORRECTIONS_NAME)
    now = datetime.now().astimezone().isoformat(timespec="seconds")

    def extended(content: bytes) -> bytes:
        file = parse_corrections_file(content, campaign.settings.encoding)
        if file is None:
            raise EditError(f"{name} is a log, and logs are never changed. Rename it, and save again.")
        if missing := [column for column in HEADER if column not in file.columns]:
            raise EditError(f"{name} lacks the column {missing[0]}. Add it, and save again.")
        current = corrections_of(name, file, campaign.log_ids, campaign.excludable)
        if revision(current, specimen_id, log_id) != seen_revision:
            raise EditError(
                f"{specimen_id} was corrected elsewhere in the meantime, perhaps in another tab. Nothing was "
                "saved. Look at its corrections as they are now, and save again."
            )
        return file.with_lines(vars(line) | {"value": _cell(line.value), "at": now} for line in lines)

    edit_file(campaign.folder.path / name, extended)


def _cell(value: object) -> str | float:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str | float) else ""
