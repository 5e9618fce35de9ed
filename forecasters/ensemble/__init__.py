"""The default forecaster for wind, solar, load and wind speed."""
