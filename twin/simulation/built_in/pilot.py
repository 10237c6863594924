"""A synthetic pilot: a plant that listens, and then follows most of the advice."""

from dataclasses import replace

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.plant.buffer.body_buffer import BodyBuffer
from twin.plant.logs.advice_log import JUDGED_MOVE, AdviceLog, ControlInForce, FeedHealth
from twin.plant.logs.events import ENTER, NONE
from twin.plant.logs.paint_log import DAY_TOTAL, LOGGED_PASS, PaintLog
from twin.plant.paint_shop import paint, paint_all_seeds
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import PaintShopSettings, Promise
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario, steer_from
from twin.simulation.overrides import Overrides
from twin.simulation.run import Run

PILOT = "demo-pilot"
_DAYS_EACH = 10
_PLAN = DemoSettings(seed=6, days=2 * _DAYS_EACH)
_EARLIER_MONTH = DemoSettings(seed=7, days=_DAYS_EACH)
_REAL_SHOP = PaintShopSettings(primer_lanes=7, primer_fill=32, repaint_rate=0.07)
_PAINT_SEED = 1_000  # not among the twin's own


def generate_pilot() -> Scenario:
    """Ten days of cars as they come, then ten under balanced with one move in ten overridden."""
    today, kept = Steering(Strategy("fifo"), "plan"), Steering(Strategy("balanced"), "plan")
    plan = generate(_PLAN, PILOT)
    sections = {"today": today.control, "control": kept.control, "promise": _promise(today, kept)}
    plan = replace(plan, plant=plan.plant.model_copy(update=sections))
    first_live_day = int(np.unique(plan.orders.due)[_DAYS_EACH])
    go_live = first_live_day * clock.DAY + plan.plant.day_start

    unsteered = run_scenario(plan, today.strategy)
    recorded = replace(unsteered, scenario=unsteered.as_scenario())
    start = int(recorded.log["time"].searchsorted(go_live))
    played = steer_from(recorded, start, len(recorded.log), kept.strategy, Overrides())

    moves = _judged(played, kept.strategy)
    moves["asked"] = moves["time"] >= go_live
    health = FeedHealth(len(played.log), 0, len(plan.orders) * plan.takt, 0)
    controls = (ControlInForce(0, kept.control),)
    note = (
        f"The plant listens until {clock.to_date(first_live_day)}, and then follows balanced with "
        "one move in ten overridden. Its Paint Shop is not quite the twin's."
    )
    return replace(
        played.as_scenario(),
        notes=(*plan.notes, note),
        paint_log=_painted(played),
        advice=AdviceLog(moves, moves[:0], controls, health, plan.plant.paint_shop),
    )


def _promise(today: Steering, kept: Steering) -> Promise:
    """What the control saves in the twin's model, on the cars of an earlier month."""
    month = generate(_EARLIER_MONTH)

    def changes_a_car(steering: Steering) -> float:
        colors = month.orders.color.codes[run_scenario(month, steering.strategy).exits["order"]]
        paintings = paint_all_seeds(colors, month.plant.paint_shop)
        return round(float(np.mean([each.runs for each in paintings])) / len(colors), 5)

    before, after = changes_a_car(today), changes_a_car(kept)
    cars = month.plant.rates.days_a_year * _EARLIER_MONTH.cars_per_day
    saved = round((before - after) * cars)
    return Promise(changeovers_a_year=saved, cars_a_year=cars, cpc_today=before, cpc=after)


def _judged(run: Run, strategy: Strategy) -> Array:
    """The run's entries and exits as JUDGED_MOVEs, each held against what the strategy advises."""
    buffer, records = BodyBuffer.empty(run.scenario), run.scenario.records
    controller, moves = strategy.controller(buffer), []
    for time, kind, car, lane, order in run.log.tolist():
        if kind == ENTER:
            advised = controller.choose_lane(records[car], time, buffer.open_lanes())
            moves.append((time, kind, advised, advised == lane, False))
            buffer.apply((time, kind, car, lane, NONE), records[car])
        else:
            slot, place = controller.choose_exit(time, buffer.heads())
            followed = controller.exit_rows(slot, place) == (car, order)
            moves.append((time, kind, buffer.state.cars["lane"][slot], followed, False))
            buffer.apply((time, kind, car, lane, order))
    return np.array(moves, JUDGED_MOVE)


def _painted(run: Run) -> PaintLog:
    """The log of the real Paint Shop. Each pass has the time of the latest exit so far."""
    orders, times = run.exits["order"].astype(np.int64), run.exits["time"].copy()
    painting = paint(run.scenario.orders.color.codes[orders], _REAL_SHOP, _PAINT_SEED).passes
    passes = np.zeros(len(painting), LOGGED_PASS)
    passes["order"], passes["lane"] = orders[painting["car"]], painting["lane"]
    passes["time"] = times[np.maximum.accumulate(painting["car"])]
    return PaintLog(orders, times, passes, np.zeros(0, DAY_TOTAL), "paint events")
