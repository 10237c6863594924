"""One comparison for every page: its `record`, its `judging`, its `words`, and that of `runs`."""
