"""The errors whose text is meant for the user."""


class InputError(ValueError):
    """Something the user gave cannot be used. The text names the cause and the remedy."""


class CannotRun(InputError):
    """A method cannot work on this site's data. The text says why."""
