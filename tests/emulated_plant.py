"""A plant with rules of its own, which knows the twin only through the plant API."""

import random
from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tests.foreign_shops import free_store
from twin.base import clock
from twin.control.strategies import Strategy
from twin.live.feed.feeder import iso, order_fields
from twin.live.feed.simulated import direct_client
from twin.live.plant import LivePlant
from twin.simulation.built_in.demo import DemoSettings, generate

_REPORT_EVERY = 100  # cars
_IN_THE_SHOP = 45  # the last cars, whose passes still depend on cars to come


def plan_of(days, cars_a_day, seed=1, **plant):
    """Orders whose colors are well mixed, so that steering has much to gain."""
    settings = DemoSettings(
        seed=seed, days=days, cars_per_day=cars_a_day, colors=12, bodies=3, block_length=1.3
    )
    plan = generate(settings)
    buffer = {"lanes": [8] * 8, "fill": 48}
    return replace(plan, constraints=(), plant=plan.plant.changed(body_buffer=buffer, **plant))


def changes_of(passes, colors):
    """For each car, how many color changes its passes have made."""
    changes, current = np.zeros(len(colors)), {}
    for car, booth in passes:
        changes[car] += current.get(booth) != colors[car]
        current[booth] = colors[car]
    return changes


class Truth(NamedTuple):
    """What the plant's own Paint Shop counted, in color changes a car."""

    before: float
    after: float
    overridden: float


class EmulatedPlant:
    """Its operators send a car into the emptiest lane, and take out the oldest head.

    They do so on the days on which they only listen, and whenever they override the advice.
    """

    def __init__(self, plan, live_days, overrides=0.0, shop=free_store, missing_days=()):
        self.plan, self.live_days, self.overrides, self.shop = plan, live_days, overrides, shop
        self.missing_days = missing_days
        self.days = np.unique(plan.arrivals // clock.DAY, return_inverse=True)[1]
        self.lanes = [deque() for _ in plan.plant.body_buffer.capacities]
        self.order_on = {}
        self.left = []  # the car, its order and its day
        self.rows = {name: row for row, name in enumerate(plan.orders.order_id.tolist())}
        self.colors = plan.orders.color.codes.tolist()
        self.chance = random.Random(1)
        self.unsent, self.sent, self.passes_sent = [], 0, 0
        self.as_advised = []
        self.client = None

    def play(self, folder=None, strategy="last-k", reports_paint=True):
        """Plays all days against a twin with its data in `folder`, or else with no twin at all."""
        self.reports_paint = reports_paint
        if folder is None:
            return self._play()
        twin = LivePlant(folder, self.plan.plant, self.plan.constraints, Strategy(strategy))
        twin.start()
        self.client = direct_client(twin)
        try:
            return self._play()
        finally:
            twin.close()

    def _play(self):
        for row, arrival in enumerate(self.plan.arrivals.tolist()):
            self.now, self.day = arrival, int(self.days[row])
            if (
                row
                and self.days[row - 1] in self.missing_days
                and self.day not in self.missing_days
            ):
                self._snapshot()
            self._enter(row)
            if len(self.order_on) >= self.plan.plant.body_buffer.fill_level:
                self._leave()
            if row % _REPORT_EVERY == 0:
                self._report_paint()
        self._report_paint()
        return self

    def truth(self, first_live_day):
        colors = [self.colors[order] for _, order, _ in self.left]
        changes = changes_of(self.shop(colors, 1), colors)[:-_IN_THE_SHOP]
        is_after = np.array([day >= first_live_day for *_, day in self.left[:-_IN_THE_SHOP]])
        overridden = 1 - np.mean(self.as_advised) if self.as_advised else 0
        return Truth(changes[~is_after].mean(), changes[is_after].mean(), overridden)

    def _enter(self, row):
        entry = self.plan.orders[row]
        car = {"car_id": entry.car_id, "order": order_fields(entry)}
        free = [number for number, lane in enumerate(self.lanes) if len(lane) < 8]

        def merit(number):
            return -len(self.lanes[number])

        lane = max(free, key=merit)
        if advice := self._ask("enqueue", car):
            lane = self._heeding(advice["lane"] - 1, free, merit)
        self.lanes[lane].append(row)
        self.order_on[row] = row
        self._send("enter", lane=lane + 1, **car)

    def _leave(self):
        ready = [number for number, lane in enumerate(self.lanes) if lane]

        def merit(number):
            return -self.lanes[number][0]

        lane, advice = max(ready, key=merit), self._ask("dequeue", {})
        if advice:
            lane = self._heeding(advice["lane"] - 1, ready, merit)
        car = self.lanes[lane].popleft()
        order = own = self.order_on.pop(car)
        if advice and advice["lane"] - 1 == lane:  # an overridden car keeps the order that it has
            order = self.rows[advice["order_id"]]
            self.order_on |= {other: own for other, has in self.order_on.items() if has == order}
        self.left.append((car, order, self.day))
        ids = self.plan.orders.car_id[car], self.plan.orders.order_id[order]
        self._send("leave", car_id=ids[0], order_id=ids[1])

    def _heeding(self, advised, lanes, merit):
        others = [lane for lane in lanes if lane != advised]
        overrides = bool(others) and self.chance.random() < self.overrides
        self.as_advised.append(not overrides)
        return max(others, key=merit) if overrides else advised

    def _snapshot(self):
        def described(car):
            order = order_fields(self.plan.orders[self.order_on[car]])
            return {"car_id": self.plan.orders.car_id[car], "order": order}

        lanes = enumerate(self.lanes, 1)
        self._send("snapshot", lanes=[{"lane": n, "cars": [*map(described, c)]} for n, c in lanes])

    def _report_paint(self):
        if self.client and self.reports_paint:
            passes = self.shop([self.colors[order] for _, order, _ in self.left], 1)
            final = max(len(self.left) - _IN_THE_SHOP, 0)
            final = next((n for n, (car, _) in enumerate(passes) if car >= final), 0)
            for place, booth in passes[self.passes_sent : final]:
                car, _, day = self.left[place]
                if day not in self.missing_days:
                    self._send("paint", car_id=self.plan.orders.car_id[car], paint_lane=booth + 1)
            self.passes_sent = max(final, self.passes_sent)
        self._flush()

    def _ask(self, route, question):
        if self.day not in self.live_days or self.day in self.missing_days:
            return None
        self._flush()
        status, answer = self.client(route, {"time": iso(self.now), **question})
        assert status == 200, answer
        return answer

    def _send(self, kind, **fields):
        if self.client and self.day not in self.missing_days:
            self.sent += 1
            self.unsent.append(
                {"id": f"e{self.sent}", "time": iso(self.now), "event": kind, **fields}
            )

    def _flush(self):
        if self.unsent:
            status, receipt = self.client("events", self.unsent)
            assert status == 200, receipt
            self.unsent = []
