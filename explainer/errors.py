"""The one error that is shown to people as it stands."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and what to do about it."""
