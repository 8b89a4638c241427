"""Errors whose message is written for the user: the cause, then the fix."""

from typing import Literal

Cause = Literal["role", "unit", "calibration", "settings", "no_curve", "table", "other"]
"""Why a log is refused. [channels] mends the first four; a `table` describes tests, and is no log."""


class LoadslipError(Exception):
    """Something that the user can mend."""


class LogError(LoadslipError):
    """A file cannot be read or evaluated."""

    def __init__(self, *message: object, cause: Cause = "other") -> None:
        super().__init__(*message)
        self.cause = cause


class SettingsError(LoadslipError):
    """A campaign's settings or its specimen table are wrong."""


class ResultsError(LoadslipError):
    """Stored results cannot be written or loaded."""


class EditError(LoadslipError):
    """A correction or a setting cannot be saved. Nothing was written."""
