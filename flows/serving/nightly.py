"""The nightly run's schedule, and when it last took place, so that a night that was missed is made up for."""

from datetime import datetime, tzinfo
from typing import Any

import tzlocal
from cronsim import CronSim, CronSimError

from pipeline.errors import LoadslipError
from pipeline.files import json_bytes, read_json, write_atomically
from pipeline.lab import Lab

_CRON_FIELDS = 5
_SET_THE_ZONE = "Set the variable TZ to the zone's name, as in TZ=Europe/Vienna."


class CronError(LoadslipError):
    """A cron line that we or Prefect cannot follow."""


def check_cron(cron: str) -> None:
    """A first look, which does not wait for Prefect to load."""
    try:
        if len(cron.split()) != _CRON_FIELDS or next(CronSim(cron, datetime.now()), None) is None:
            raise CronError(cron)
    except CronSimError:
        raise CronError(cron) from None


def local_zone() -> tzinfo:
    try:
        return tzlocal.get_localzone()
    except (LookupError, ValueError, OSError):
        raise LoadslipError(f"This machine's time zone has no name that is known. {_SET_THE_ZONE}") from None


def prefect_schedule(cron: str, zone: tzinfo) -> Any:
    """Prefect takes fewer cron lines and zones than the system does."""
    from prefect.client.schemas.schedules import CronSchedule

    try:
        CronSchedule(cron=cron)
    except ValueError:
        raise CronError(cron) from None
    try:
        return CronSchedule(cron=cron, timezone=str(zone))
    except ValueError:
        raise LoadslipError(
            f'Prefect does not know this machine\'s time zone, "{zone}". {_SET_THE_ZONE}'
        ) from None


def record_night(lab: Lab, moment: datetime) -> None:
    write_atomically(lab.state / "nightly.json", json_bytes({"last": moment.isoformat()}))


def last_night(lab: Lab) -> datetime | None:
    return _moment(lab, "last")


def night_was_missed(lab: Lab, cron: str, now: datetime) -> bool:
    """A lab's first `serve` has missed none, and notes when the count begins."""
    since = last_night(lab) or _moment(lab, "first_served")
    if since is None:
        write_atomically(lab.state / "nightly.json", json_bytes({"first_served": now.isoformat()}))
        return False
    return next_night(cron, since.astimezone(now.tzinfo)) < now


def _moment(lab: Lab, key: str) -> datetime | None:
    try:
        return datetime.fromisoformat(read_json(lab.state / "nightly.json")[key])
    except (KeyError, TypeError, ValueError):
        return None


def next_night(cron: str, after: datetime) -> datetime:
    """The first moment of the schedule after the given one, in that one's time zone."""
    return next(CronSim(cron, after))
