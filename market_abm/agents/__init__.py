"""The Mesa agents. Traders answer a call for orders with whole-day arrays; the institutions run the day."""
