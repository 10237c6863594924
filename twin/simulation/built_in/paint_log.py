"""A synthetic paint log, from a Paint Shop that is not the twin's default: something to fit to."""

from dataclasses import replace

import numpy as np

from twin.base.compiled import Array
from twin.plant.logs.paint_log import DAY_TOTAL, LOGGED_PASS, PaintLog
from twin.plant.paint_shop import paint
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import PaintShopSettings
from twin.simulation.built_in.demo import DemoSettings, generate

WITH_PAINT_LOG = "demo-paint-log"
_SHOP = PaintShopSettings(
    paint_lanes=3, batch_limit=12, repaint_rate=0.07, rework_turns=55,
    primer_lanes=4, primer_lane_slots=5, primer_fill=16, primer_pick="oldest",
)  # fmt: skip
_SEED = 1_000  # not among the twin's own


def generate_with_paint_log() -> Scenario:
    month = generate(DemoSettings(seed=4), WITH_PAINT_LOG)
    note = (
        "Its paint.csv is synthetic too: another Paint Shop painted the cars in their rows' order."
    )
    passes = paint(month.orders.color.codes, _SHOP, _SEED).passes
    return replace(with_paint_log(month, passes["car"], passes["lane"]), notes=(*month.notes, note))


def with_paint_log(scenario: Scenario, rows: Array, lanes: Array) -> Scenario:
    """The log of passes over the scenario's rows, each at the arrival of the latest car so far."""
    arrivals = scenario.arrivals
    passes = np.zeros(len(rows), LOGGED_PASS)
    passes["order"], passes["lane"] = rows, lanes
    passes["time"] = arrivals[np.maximum.accumulate(rows)]
    log = PaintLog(np.arange(len(arrivals)), arrivals, passes, np.zeros(0, DAY_TOTAL))
    return replace(scenario, paint_log=log)
