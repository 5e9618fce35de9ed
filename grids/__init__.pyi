from .errors import GridError

__all__ = ["GridError"]
