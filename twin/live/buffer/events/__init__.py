"""What the plant's events do to the line."""
