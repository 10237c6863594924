"""What happened along the line: events in the buffers, passes in paint, and stops."""
