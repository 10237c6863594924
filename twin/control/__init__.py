"""What to do: strategies, dequeuing, enqueuing, and why."""
