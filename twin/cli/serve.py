"""The `serve` command."""


def serve() -> None:
    """Start the dashboard and the plant API."""
