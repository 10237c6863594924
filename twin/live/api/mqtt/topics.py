"""The topics below the plant's own, apart from the routes of the API."""

ADVICE, REFUSALS, STATUS = "advice", "refusals", "status"
TWINS = "twins"
"""A message here is a roll call. Each twin answers on the topic below that has its name."""
INSTRUCTIONS = f"{TWINS}/adviser/instructions"


def mark_topic(twin: str) -> str:
    """Where a twin sends a message to itself, to see whether its queue still takes any."""
    return f"{TWINS}/{twin}/mark"
