"""Forecasters made for prices."""
