"""Finds the control that is best at a goal while it keeps some limits."""
