"""The plant API."""
