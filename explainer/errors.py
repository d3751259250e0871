"""The one error whose message is shown to users unchanged."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and what to do about it."""
