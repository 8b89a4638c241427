"""Errors whose message is written for the user: the cause, then the fix."""


class LoadslipError(Exception):
    """Something that the user can mend."""


class LogError(LoadslipError):
    """A file cannot be read or evaluated."""


class SettingsError(LoadslipError):
    """A campaign's settings or its specimen table are wrong."""


class ResultsError(LoadslipError):
    """Stored results cannot be written or loaded."""


class EditError(LoadslipError):
    """A correction or a setting cannot be saved. Nothing was written."""
