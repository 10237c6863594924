"""A plant that does not always go by the twin: it listens first, and overrides some advice."""

from datetime import datetime
from typing import Any

import numpy as np

from twin.analysis.periods import production_days
from twin.base import clock
from twin.base.errors import InputError
from twin.live.feed.api_client import ApiClient
from twin.live.feed.feeder import accepted
from twin.live.protocol.places import BODY
from twin.plant.scenario import Scenario
from twin.simulation.overrides import Overrides

_Json = dict[str, Any]
_Reply = tuple[int, Any]


class OwnWays:
    """An ApiClient that stands between a feeder and its server, and makes some moves itself.

    For its first `listening_days` it asks nothing, and takes the cars as they come. From then on
    it asks, and makes the `overridden` share of each buffer's moves otherwise.
    """

    def __init__(
        self, client: ApiClient, scenario: Scenario, listening_days: int, overridden: float
    ) -> None:
        if scenario.events is not None:
            raise InputError("a log is sent as it was recorded, so it cannot listen or override")
        if not 0 <= overridden <= 1:
            raise InputError(f"the share to override must be from 0 to 1, not {overridden:g}")
        plant, orders = scenario.plant, scenario.orders
        self._client, self._overrides = client, Overrides(overridden)
        self._go_live = 0.0
        if listening_days:
            later_days = np.unique(production_days(scenario.arrivals, plant))[listening_days:]
            first_day = later_days[0] if len(later_days) else np.inf
            self._go_live = first_day * clock.DAY + plant.day_start
        self._arrival = {car_id: row for row, car_id in enumerate(orders.car_id.tolist())}
        self._plan = dict(zip(orders.order_id.tolist(), orders.sequence.tolist(), strict=True))

    def __call__(self, route: str, body: Any = None) -> _Reply:
        if route not in ("enqueue", "dequeue"):
            return self._client(route, body)
        if self._go_live and clock.to_ticks(datetime.fromisoformat(body["time"])) < self._go_live:
            return self._own_lane(body) if route == "enqueue" else self._own_exit(body)
        status, advice = self._client(route, body)
        # The count of events numbers the moves, so a feed that resumes overrides the same ones.
        if status != 200 or not self._overrides.applies_to(advice["events"]):
            return status, advice
        other = self._other_lane if route == "enqueue" else self._other_exit
        return status, other(body, advice)

    def _own_lane(self, question: _Json) -> _Reply:
        """The emptiest lane."""
        if not (lanes := self._open_lanes(question)):
            return 409, {"error": "no lane is available"}
        return 200, {"lane": min(lanes, key=lambda lane: len(lane["cars"]))["lane"]}

    def _own_exit(self, question: _Json) -> _Reply:
        """The head that came first or, after paint, the one that is first in the plan."""
        if not (heads := self._heads(question)):
            return 409, {"error": "no car is available"}
        if "buffer" in question:
            return 200, min(heads, key=lambda car: self._plan.get(car["order_id"], 0))
        return 200, min(heads, key=lambda car: self._arrival.get(car["car_id"], 0))

    def _other_lane(self, question: _Json, advice: _Json) -> _Json:
        lanes = [lane["lane"] for lane in self._open_lanes(question)]
        return {"lane": self._overrides.other_choice(advice["events"], lanes, advice["lane"])}

    def _other_exit(self, question: _Json, advice: _Json) -> _Json:
        """Another head, with the order that the twin gives it, unless that breaks a hard rule."""
        lanes = {car["car_id"]: car["lane"] for car in self._heads(question)}
        car_id = self._overrides.other_choice(advice["events"], list(lanes), advice["car_id"])
        status, answer = self._client("substitute", question | {"car_id": car_id})
        if status != 200 or answer.get("hard_breaks") or car_id not in lanes:
            return advice
        return {"car_id": car_id, "lane": lanes[car_id], "order_id": answer["order_id"]}

    def _open_lanes(self, question: _Json) -> list[_Json]:
        lanes = self._lanes(question)
        return [
            each for each in lanes if len(each["cars"]) < each["capacity"] and not each["locked"]
        ]

    def _heads(self, question: _Json) -> list[_Json]:
        """The cars that can leave, each with its lane."""
        return [
            car | {"lane": lane["lane"]}
            for lane in self._lanes(question)
            for car in lane["cars"][:1]
            if not car["blocked"]
        ]

    def _lanes(self, question: _Json) -> list[_Json]:
        route = f"state?buffer={question.get('buffer', BODY)}"
        return accepted(route, *self._client(route, None))["lanes"]
