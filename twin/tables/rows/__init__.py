"""Which rows of a table are data.

`signs` observes each row, and `judging` decides by its decision table. `sifting` applies the
verdicts and a user's `choices`, and accounts for every row.
"""
