"""The all-India scenario, calibrated on real prices and then simulated."""
