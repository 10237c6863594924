"""The tables beside the orders and the log."""
