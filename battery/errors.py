"""The error that the user can mend."""


class InputError(ValueError):
    """Bad usage or input. The message names the cause and the remedy; the command prints it and exits with 2."""
