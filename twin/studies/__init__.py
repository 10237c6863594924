"""Studies: many runs of one scenario, with some settings varied."""
