"""`balanced`, `whole-line` and `spacing`: paint, constraints and lateness in one cost."""
