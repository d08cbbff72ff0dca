"""The exceptions that blame the input and not the program."""


class InputError(ValueError):
    """Something that the user supplied cannot be used. The message names the cause and the cure."""


class LimitError(InputError):
    """The input is well formed but larger than a configured limit."""
