"""Why a stack could not be started."""

from glyphsieve_io import InputError


class LaunchError(InputError):
    """The machine or the data folder is not as the launcher needs. The message says the cure."""
