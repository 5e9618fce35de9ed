"""The error that this package raises for bad input."""


class GridError(ValueError):
    """A grid that cannot be read or solved."""
