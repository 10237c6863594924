"""Studies of a buffer's size and settings."""
