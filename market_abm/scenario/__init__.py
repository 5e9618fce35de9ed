"""Scenarios: their schema, their tables, and reading them from YAML."""

from market_abm.scenario.loading import load_scenario, with_settings
from market_abm.scenario.schema import Scenario

__all__ = ["Scenario", "load_scenario", "with_settings"]
