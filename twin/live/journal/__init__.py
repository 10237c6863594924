"""The SQLite file that holds all that the live plant was told and asked."""
