"""The scenarios that need no files."""

from collections.abc import Callable
from functools import cache

from twin.plant.scenario import Scenario
from twin.simulation.built_in.demo import generate
from twin.simulation.built_in.go_live import GO_LIVE, generate_go_live
from twin.simulation.built_in.paint_log import WITH_PAINT_LOG, generate_with_paint_log
from twin.simulation.built_in.pilot import PILOT, generate_pilot
from twin.simulation.built_in.troubled_month import WITH_STOPS, generate_troubled_month

DEMO = "demo"

BUILT_IN: dict[str, Callable[[], Scenario]] = {
    DEMO: cache(generate),
    WITH_STOPS: cache(generate_troubled_month),
    WITH_PAINT_LOG: cache(generate_with_paint_log),
    GO_LIVE: cache(generate_go_live),
    PILOT: cache(generate_pilot),
}
