"""The real Paint Shop: the cars in it, and its batches beside the model's."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from twin.analysis.fit.log_facts import run_ages
from twin.analysis.kpis import Kpis
from twin.analysis.stream import Stream
from twin.base import clock
from twin.dashboard.pages.live.reported import car_key, is_whole_line
from twin.dashboard.player.facts import Json, car_facts, kpi_facts
from twin.live.between import PaintStep
from twin.live.plant_view import MOVEMENTS_KEPT, PlantView, WatchedPlant
from twin.live.protocol.places import BODY, PAINT, SEQUENCE
from twin.live.watching.drift import drift_warning
from twin.live.watching.durations import spoken
from twin.live.watching.in_paint import Waiting, cars_in_paint
from twin.live.watching.shift import Shift
from twin.plant.buffer.mending import UNKNOWN_NAME
from twin.plant.buffer.order_record import MATCH_WORDS
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.orders import Orders
from twin.plant.paint_shop import PaintPass
from twin.plant.scenario import Scenario

BATCH_KPIS = ("aabs", "changeovers", "cpc")
_CARS_DRAWN = 600
_COVERED = 0.9
_DRIFT_CHECKED_EVERY = 100  # events
_LEAD_IN = 200  # cars that fill the model's Paint Shop


class Pass(NamedTuple):
    step: PaintStep
    starts_run: bool


def real_passes(view: PlantView, count: int) -> list[Pass]:
    """The last reported passes of cars whose color is known.

    No purge is reported, so the batch limit says where one starts a run.
    """
    if PAINT not in view.committed.heard_of:
        return []
    with view.logbook() as journal:
        steps = journal.passes(count, view.committed.events)
    if any(step.color is None for step in steps):
        arrivals = (each for each in view.of(SEQUENCE).movements if each.kind == ENTER)
        seen = {each.car_id: each.details.color for each in arrivals if each.details}
        steps = [step._replace(color=step.color or seen.get(step.car_id)) for step in steps]
    steps = [step for step in steps if step.color not in (None, UNKNOWN_NAME)]
    passes = np.zeros(len(steps), PaintPass.dtype)
    passes["car"], passes["lane"] = np.arange(len(steps)), [step.lane for step in steps]
    colors = np.unique([str(step.color) for step in steps], return_inverse=True)[1]
    limit = view.settings.paint_shop.batch_limit or len(steps) + 1
    return list(map(Pass, steps, (run_ages(passes, colors) % limit == 0).tolist()))


def within(shift: Shift, passes: list[Pass]) -> list[Pass]:
    return [each for each in passes if shift.start <= each.step.time < shift.end]


def measured(passes: list[Pass]) -> Kpis:
    runs = sum(each.starts_run for each in passes)
    cars = len({(each.step.exit, each.step.car_id) for each in passes})
    return {
        "cars": cars,
        "aabs": len(passes) / runs if runs else None,
        "changeovers": runs,
        "cpc": runs / cars if cars else None,
    }


def paint_scene(view: PlantView, shift: Shift, source: str) -> Json | None:
    """The Paint Shop in the running `shift`. None if the plant reports nothing of it."""
    passes = real_passes(view, MOVEMENTS_KEPT)
    if not (passes or is_whole_line(view)):
        return None
    period = view.committed.events // _DRIFT_CHECKED_EVERY, view.committed.rulebook.number
    drift = _drift(view.plant, period) if passes else None
    waiting = cars_in_paint(view) if is_whole_line(view) else []
    batches = {"measured": None, "model": shift.leaving}
    if passes:
        passes = within(shift, passes)
        batches = {"measured": measured(passes), "model": modeled(view.of(BODY), passes)}
    return {
        "count": len(waiting) if is_whole_line(view) else None,
        "overdue": sum(car.is_overdue for car in waiting),
        "cars": [_car(view, car) for car in waiting[:_CARS_DRAWN]],
        "kpis": [kpi_facts(key) for key in BATCH_KPIS],
        **batches,
        "drift": drift and {"text": drift, "link": f"/data?fit={source}"},
    }


def modeled(body: PlantView, passes: list[Pass]) -> Kpis | None:
    """What the model makes of the same cars, in the order in which they left the Body Buffer.

    None if too few of their exits are at hand.
    """
    painted = {each.step.exit for each in passes if each.step.exit}
    exits = [step for step in body.movements if step.kind == LEAVE]
    first, start = body.committed.between.exits - len(exits) + 1, min(painted, default=0) - _LEAD_IN
    orders = {
        number: step.details
        for number, step in enumerate(exits, first)
        if number >= start and step.details and step.details.color != UNKNOWN_NAME
    }
    part = np.flatnonzero([number in painted for number in orders])
    if len(part) <= _COVERED * len(painted):
        return None
    scenario = Scenario("shift", Orders.of(orders.values()), (), body.settings)
    by_seed = Stream(scenario, np.arange(len(orders)), np.zeros(len(orders))).paint_kpis(part)
    return {"cars": len(part), **{key: float(by_seed[key].mean()) for key in BATCH_KPIS}}


@lru_cache(maxsize=2)
def _drift(plant: WatchedPlant, _period: tuple[int, int]) -> str | None:
    return drift_warning(plant)


def _car(view: PlantView, car: Waiting) -> Json:
    facts = car_facts(
        car_key(PAINT, car.exit),
        car.order.car_id,
        view.time - car.waited,
        car.order,
        np.zeros(MATCH_WORDS, np.int64),
        waited=spoken(car.waited / clock.SECOND),
        passes=car.passes,
        passedBy=car.passed_by,
        overdue=car.is_overdue,
    )
    rules = enumerate(view.buffer.constraints)
    facts["order"]["constraints"] = [number for number, rule in rules if rule.matches(car.order)]
    return facts
