"""Tables to a scenario: one reader for each of its files."""
