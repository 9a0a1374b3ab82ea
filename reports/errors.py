"""The error that the user can mend."""


class RecordError(ValueError):
    """A record cannot be read, or a report cannot be written. The message names the cause and the remedy."""
