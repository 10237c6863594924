"""The journal as a scenario."""
