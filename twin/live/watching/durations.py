"""How the operator's pages and the alarms word a duration."""


def spoken(seconds: float) -> str:
    """A duration in words, as in "3 h 5 min". It is rounded as on a car's card."""
    if seconds < 120:
        return f"{max(seconds, 0) // 1:.0f} s"
    hours, minutes = divmod(int(seconds / 60 + 0.5), 60)
    parts = {"days": hours // 24, "h": hours % 24} if hours >= 48 else {"h": hours, "min": minutes}
    return " ".join(f"{count} {unit}" for unit, count in parts.items() if count)
