from .running import run_hindcast
from .system import ALL_INDIA

__all__ = ["ALL_INDIA", "run_hindcast"]
