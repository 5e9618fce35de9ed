from .errors import RuleError

__all__ = ["RuleError"]
