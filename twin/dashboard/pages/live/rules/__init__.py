"""Changing the strategy, the rules and the holds of a running plant."""
