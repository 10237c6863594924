"""The account of each table's rows, and a user's choices."""
