"""All that is the same in every design: the grid, the fleet, the consumers, the weather, outages and forecasts."""
