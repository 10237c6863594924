"""The SQLite file that holds all that the plant has reported and asked."""
