"""Takes events into the line and the journal together, and publishes the result."""
