"""The error that this package raises for bad input."""


class ForecastError(ValueError):
    """A series or request that cannot be forecast."""
