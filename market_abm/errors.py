"""The error that this package raises for bad input."""


class InputError(ValueError):
    """A file, setting or option that cannot be used. The message names the place, the cause and the mend."""
