"""Which column is which field, and its cells as values."""
