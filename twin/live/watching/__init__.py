"""What watchers derive from the plant's state."""
