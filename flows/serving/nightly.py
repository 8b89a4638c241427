"""When the nightly run last took place, so that a night that was missed is made up for."""

from datetime import datetime

from cronsim import CronSim, CronSimError

from pipeline.files import json_bytes, read_json, write_atomically
from pipeline.lab import Lab


def is_valid_cron(cron: str) -> bool:
    try:
        return len(cron.split()) == 5 and next(CronSim(cron, datetime.now()), None) is not None
    except CronSimError:
        return False


def record_night(lab: Lab, moment: datetime) -> None:
    write_atomically(lab.state / "nightly.json", json_bytes({"last": moment.isoformat()}))


def last_night(lab: Lab) -> datetime | None:
    last = read_json(lab.state / "nightly.json").get("last")
    return datetime.fromisoformat(last) if last else None


def next_night(cron: str, after: datetime) -> datetime:
    """The first moment of the schedule after the given one, in that one's time zone."""
    return next(CronSim(cron, after))
