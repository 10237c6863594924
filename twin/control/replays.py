"""Replays in which a strategy has nothing to choose."""

from collections.abc import Iterable

from twin.plant.scenario import Scenario


def leaves_no_choice(scenario: Scenario) -> bool:
    """Whether every strategy repeats the log, unless it may choose the lanes and exits too.

    A replay lets a strategy choose only the orders, and a plant without swaps has none to choose.
    """
    buffer = scenario.plant.body_buffer
    return scenario.events is not None and buffer.exists and not buffer.swaps


def no_choice_warning(
    scenario: Scenario, strategies: Iterable[str], steer: bool, remedy: str
) -> str | None:
    """A warning if some of these strategies can only repeat the log. `remedy` says how to steer."""
    if steer or not leaves_no_choice(scenario) or set(strategies) <= {"recorded"}:
        return None
    return (
        "this plant cannot swap orders, so in a replay of its log every strategy gives what was "
        f"recorded. To let a strategy choose the lanes and exits, {remedy}"
    )
