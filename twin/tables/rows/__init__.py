"""Which rows are data. `sifting` has the steps."""
