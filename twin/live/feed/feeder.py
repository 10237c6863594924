"""Plays a scenario as a plant would: it asks, moves a car, and reports what it did."""

import threading
import time
from bisect import bisect_left
from collections.abc import Callable
from datetime import datetime
from typing import Any

import numpy as np

from twin.base import clock
from twin.base.errors import InputError
from twin.live.feed.api_client import ApiClient
from twin.plant.logs.events import ENTER, EVENT_NAMES, LEAVE, MOVE, NONE, SWAP, UNKNOWN
from twin.plant.orders import Order
from twin.plant.scenario import Scenario

SEQUENCE_STATE = "state?buffer=sequence"
_KEEP_APART = "To keep a real plant's journal clean, feed a server with a --data of its own"
_LONGEST_GAP = 3  # takts: nights and weekends are skipped
_HELD_UP_SECONDS = 0.5


class FeedStoppedError(Exception):
    """`Feeder.stop` was set."""


class Feeder:
    """Plays a scenario's Body Buffer against a plant API.

    Event ids come from the scenario's content, so a second run goes on where the first ended.
    `speed` is plant seconds a second, or 0 for no waiting. The first `head_start` events do not
    wait either.
    """

    def __init__(
        self,
        scenario: Scenario,
        client: ApiClient,
        speed: float,
        say: Callable[[str], None],
        head_start: int = 0,
    ) -> None:
        if not speed >= 0:
            raise InputError(f"the speed must be 0 (no waiting) or more, not {speed:g}")
        if scenario.events is not None:
            check_can_be_sent(scenario.events)
        self.stop = threading.Event()
        self.sent = 0
        self._scenario, self._client, self._say = scenario, client, say
        self._speed, self._head_start = speed, head_start
        self._prefix = f"feed-{scenario.fingerprint[:12]}"
        self._car_ids = set(scenario.orders.car_id.tolist())
        self._clock: int | None = None
        self._due = 0.0
        self._takt = scenario.takt
        self._now = self._entered = self._level = self._events = 0
        self._left_at: int | None = None  # if the last movement was an exit
        self._held_up = False
        self._announced: int | None = None  # how many cars were announced, once that is known

    def play(self) -> None:
        self._check_plant(self._call("state")["lanes"])
        if self._scenario.events is None:
            self._simulate()
        else:
            self._replay(self._scenario.events)

    def _check_plant(self, lanes: list[dict[str, Any]]) -> None:
        inside = [car["car_id"] for lane in lanes for car in lane["cars"]]
        self._level = len(inside)
        if inside and not (self._car_ids >= set(inside) and self._was_sent("0")):
            raise InputError(
                f"the buffer holds cars that this scenario did not bring, such as {inside[0]}. "
                f"{_KEEP_APART}"
            )
        if tuple(lane["capacity"] for lane in lanes) != self._scenario.plant.body_buffer.capacities:
            self._say("the server's buffer is not the scenario's: see `serve --plant`")

    def _check_sequence_buffer_is_empty(self) -> None:
        if any(lane["cars"] for lane in self._call(SEQUENCE_STATE)["lanes"]):
            raise InputError(
                f"the Sequence Buffer holds cars that this scenario did not bring. {_KEEP_APART}"
            )

    def _simulate(self) -> None:
        """Moves the cars as a simulation would, heeding the server's locks and blocks.

        But where those would send several cars out in one instant, the cars leave one a takt, and
        all later arrivals are delayed by as much.
        """
        arrivals, settings = self._scenario.arrivals.tolist(), self._scenario.plant.body_buffer
        first = self._entered = self._resume(len(arrivals))
        self._now = self._time_of(str(first - 1)) if first else arrivals[0]
        delay = self._now - arrivals[max(first - 1, 0)]
        emptying = first == len(arrivals) and self._level < min(settings.fill_level - 1, first)
        last_exit = self._last_exit()
        if last_exit and (emptying or last_exit > max(arrivals[:first]) + delay):
            self._now = self._left_at = last_exit
        self._begin(lambda: [f"leave-{number}" for number in range(first - self._level)])
        for row in range(first, len(arrivals) + 1):
            while self._level >= settings.fill_level and self._leave():
                pass
            if row < len(arrivals):
                arrival = arrivals[row] + delay
                if row and self._now > arrivals[row - 1] + delay:
                    arrival = max(arrival, self._now)
                self._advance_to(arrival)
                while not self._enter(row):
                    if not self._leave():
                        self._hold()
                delay = self._now - arrivals[row]
        self._left_at = self._now
        while self._level:
            if not self._leave():
                self._hold()

    def _replay(self, log: Any) -> None:
        """Sends a log as it was recorded. If it names no orders, the server chooses them."""
        orders = self._scenario.orders
        asks = bool((log["order"][log["kind"] == LEAVE] == NONE).all())
        first = self._resume(len(log))
        self._now = int(log["time"][max(first - 1, 0)]) if len(log) else 0
        self._begin(lambda: list(map(str, np.flatnonzero(log["kind"][:first] == LEAVE))))
        for number in range(first, len(log)):
            now, kind, car, lane, order = log[number].item()
            self._advance_to(now)
            fields: dict[str, Any] = {} if lane == NONE else {"lane": lane + 1}
            if car != NONE:
                fields["car_id"] = orders.car_id[car]
            if kind == ENTER:
                fields["order"] = order_fields(self._scenario.orders[car])
            elif kind == LEAVE and asks:
                question = {"time": iso(now), "car_id": fields["car_id"]}
                fields["order_id"] = self._call("substitute", question)["order_id"]
            elif order != NONE and not asks:
                fields["order_id"] = orders.order_id[order]
            self._send(str(number), now, EVENT_NAMES[kind], fields)
            if kind == LEAVE:
                self._after_exit(fields)

    def _begin(self, exits: Callable[[], list[str]]) -> None:
        """A hook before the first move. `exits` names the exits that may have been sent before."""

    def _after_exit(self, fields: dict[str, Any]) -> None:
        """A hook after each exit, for a feeder that plays the rest of the line."""

    def _enter(self, row: int) -> bool:
        self._announce_behind(row)
        entry = self._scenario.orders[row]
        car = {"car_id": entry.car_id, "order": order_fields(entry)}
        answer = self._ask("enqueue", {"time": iso(self._now), **car})
        if answer:
            self._entered, self._level, self._left_at = row + 1, self._level + 1, None
            self._send(str(row), self._now, "enter", car | {"lane": answer["lane"]})
        return bool(answer)

    def _announce_behind(self, row: int) -> None:
        """Announces the cars that the plant knows of when the car in this row arrives."""
        orders, count = self._scenario.orders, self._scenario.plant.body_buffer.announced
        if not count:
            return
        if self._announced is None:
            self._announced = self._first_unsent("announce-", len(orders))
        for coming in range(self._announced, min(row + count + 1, len(orders))):
            car = {"car_id": orders[coming].car_id, "order": order_fields(orders[coming])}
            self._send(f"announce-{coming}", self._now, "announce", car)
            self._announced = coming + 1

    def _leave(self) -> bool:
        if self._left_at == self._now:
            self._advance_to(self._after_takts(1))
        answer = self._ask("dequeue", {"time": iso(self._now)})
        if answer:
            fields = {key: answer[key] for key in ("car_id", "lane", "order_id")}
            if answer["car_id"] not in self._car_ids:
                raise InputError(f"car {answer['car_id']} is not the scenario's: who else feeds?")
            name = f"leave-{self._entered - self._level}"
            self._level, self._left_at = self._level - 1, self._now
            self._send(name, self._now, "leave", fields)
            self._after_exit(fields)
        return bool(answer)

    def _hold(self) -> None:
        if not self._held_up:
            self._say("no car can move; waiting for a lock or a block to be lifted")
        self._held_up = True
        self._pause(_HELD_UP_SECONDS)
        self._now += round(min(_HELD_UP_SECONDS * self._speed * clock.SECOND, self._takt))
        self._clock = self._now
        self._count_cars()

    def _count_cars(self) -> None:
        self._level = sum(len(lane["cars"]) for lane in self._call("state")["lanes"])

    def _last_exit(self) -> int | None:
        """The time of the last exit that was sent. A removed car leaves a gap in their numbers."""
        names = (f"leave-{number}" for number in reversed(range(self._entered - self._level)))
        return next((self._time_of(name) for name in names if self._was_sent(name)), None)

    def _time_of(self, name: str) -> int:
        event = self._call(f"events/{self._prefix}-{name}")
        return clock.to_ticks(datetime.fromisoformat(event["time"]))

    def _resume(self, count: int) -> int:
        """The first of the numbered events that the server does not have."""
        first = self._first_unsent("", count)
        if first:
            self._say("the server has had some of this scenario; going on from there")
        return first

    def _first_unsent(self, kind: str, count: int) -> int:
        return bisect_left(range(count), True, key=lambda at: not self._was_sent(f"{kind}{at}"))

    def _was_sent(self, name: str) -> bool:
        return self._client(f"events/{self._prefix}-{name}")[0] == 200

    def _send(self, name: str, now: int, kind: str, fields: dict[str, Any]) -> None:
        event = {"id": f"{self._prefix}-{name}", "time": iso(now), "event": kind}
        receipt = self._call("events", event | fields | {"synthetic": self._scenario.synthetic})
        for warning in receipt["warnings"]:
            self._say(warning)
        if receipt["events"] != self._events + 1:  # an operator may have removed a car
            self._count_cars()
        self._events = receipt["events"]
        self.sent += 1
        self._held_up = False

    def _ask(self, route: str, question: dict[str, Any]) -> Any:
        """The answer to a question, or None if no lane or car is available."""
        status, answer = self._client(route, question)
        return None if is_unavailable(status, answer) else accepted(route, status, answer)

    def _call(self, route: str, body: Any = None) -> Any:
        return accepted(route, *self._client(route, body))

    def _after_takts(self, takts: int) -> int:
        """The time once the plant has worked so many more takts."""
        return self._scenario.plant.working_time.after(self._now, takts * self._takt)

    def _advance_to(self, now: int) -> None:
        self._now = now
        gap = 0 if self._clock is None else max(now - self._clock, 0)
        gap = min(gap, _LONGEST_GAP * self._takt)
        paced = self._speed > 0 and self.sent >= self._head_start
        seconds = gap / clock.SECOND / self._speed if paced else 0
        self._clock, self._due = now, max(self._due + seconds, time.monotonic())
        self._pause(self._due - time.monotonic())

    def _pause(self, seconds: float) -> None:
        if self.stop.wait(min(max(seconds, 0), threading.TIMEOUT_MAX)):
            raise FeedStoppedError


def check_can_be_sent(log: Any) -> None:
    if np.isin(log["kind"], (MOVE, SWAP)).any():
        raise InputError("the log holds a snapshot's move or swap, which no plant can send")
    if (log["order"] == UNKNOWN).any():
        raise InputError("the log names an unknown order, which the server would refuse")


def order_fields(order: Order) -> dict[str, Any]:
    return {
        "order_id": order.order_id,
        "sequence": order.sequence,
        "due_date": order.due_date.isoformat(),
        "body": order.body,
        "color": order.color,
        "features": list(order.features),
    }


def iso(ticks: int) -> str:
    return clock.to_datetime(ticks).isoformat()


def is_unavailable(status: int, answer: Any) -> bool:
    return status == 409 and answer["error"].startswith(("no lane is", "no place is", "no car is"))


def accepted(route: str, status: int, answer: Any) -> Any:
    if status != 200:
        cause = answer.get("error", answer) if isinstance(answer, dict) else answer
        raise InputError(f"the server refused /{route} with {status}: {cause}")
    return answer
