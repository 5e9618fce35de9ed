"""The error that this package raises for bad input."""


class RuleError(ValueError):
    """Input to which a market rule cannot be applied."""
