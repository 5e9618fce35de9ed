from .errors import ForecastError

__all__ = ["ForecastError"]
