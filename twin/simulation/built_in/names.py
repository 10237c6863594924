"""The scenarios that need no files."""

from collections.abc import Callable
from functools import cache

from twin.plant.scenario import Scenario
from twin.simulation.built_in.demo import generate
from twin.simulation.built_in.go_live import GO_LIVE, generate_go_live

DEMO = "demo"

BUILT_IN: dict[str, Callable[[], Scenario]] = {
    DEMO: cache(generate),
    GO_LIVE: cache(generate_go_live),
}
