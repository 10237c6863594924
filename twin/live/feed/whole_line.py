"""Plays the Paint Shop and the Sequence Buffer too, behind the exits that the server decides."""

from collections.abc import Callable
from typing import Any

import numpy as np

from twin.base.errors import InputError
from twin.live.feed.api_client import ApiClient
from twin.live.feed.feeder import SEQUENCE_STATE, Feeder, accepted, is_unavailable, iso
from twin.live.protocol.places import SEQUENCE
from twin.plant.paint_shop import paint
from twin.plant.scenario import Scenario

_SEALER_AND_PRIMER = 12  # exits from the Body Buffer until a car has reached the Primer Buffer
_THERE = {"buffer": SEQUENCE}


class LineFeeder(Feeder):
    """Plays the whole line. The Paint Shop is the model's first seed, and moves with each exit.

    A run gives the i-th car the same time at every place. Here each event has the time at which
    it happens, so only a rule that goes by the clock can decide otherwise.
    """

    def __init__(
        self,
        scenario: Scenario,
        client: ApiClient,
        speed: float,
        say: Callable[[str], None],
        head_start: int = 0,
    ) -> None:
        super().__init__(scenario, client, speed, say, head_start)
        self._settings, orders = scenario.plant.sequence_buffer, scenario.orders
        self._rows = {name: row for row, name in enumerate(orders.order_id.tolist())}
        self._own_rows = {name: row for row, name in enumerate(orders.car_id.tolist())}
        self._cars: list[str] = []  # as they left the Body Buffer
        self._colors = np.zeros(len(orders), np.int32)
        self._painting = paint(self._colors[:0], scenario.plant.paint_shop, 0)
        self._passes = self._sequence_level = 0
        self._is_arriving = False  # whether the car of the last pass is still to enter

    def play(self) -> None:
        super().play()
        self._repaint()
        passes = self._painting.passes
        if self._passes:
            self._now = max(self._now, self._time_of(f"paint-{self._passes - 1}"))
        self._move_on(self._passes)
        for good in np.flatnonzero(~passes["sent_back"]).tolist():
            if good >= self._passes:
                self._advance_to(self._after_takts(1))
                self._move_on(good + 1)
        # Those that an earlier run of the command has sent on have taken their takts.
        gone = min(self._settings.fill_level - 1, len(self._cars)) - self._sequence_level
        self._now = self._after_takts(gone) if gone > 0 else self._now
        while self._sequence_level:
            self._advance_to(self._after_takts(1))
            while self._sequence_level and not self._to_assembly():
                self._hold()

    def _begin(self, exits: Callable[[], list[str]]) -> None:
        """Plays the Paint Shop again up to where an earlier run of the feed ended."""
        if self._settings.exists:
            self._open_sequence_buffer()
        for name in exits():
            status, event = self._client(f"events/{self._prefix}-{name}")
            if status == 200:  # a car that was removed leaves a gap
                self._note_exit(event)
        self._repaint()
        self._passes = self._first_unsent("paint-", len(self._painting.passes))
        if self._passes:
            last = self._passes - 1
            is_good = not self._painting.passes["sent_back"][last]
            self._is_arriving = is_good and not self._was_sent(f"arrive-{last}")
            self._now = max(self._now, self._time_of(f"paint-{last}"))
        self._move_on(self._passes_due())

    def _open_sequence_buffer(self) -> None:
        """Reports the empty Sequence Buffer, so that hard rules bind there from the start."""
        lanes = self._call(SEQUENCE_STATE)["lanes"]
        self._count_cars()
        if tuple(lane["capacity"] for lane in lanes) != self._settings.capacities:
            self._say("the server's Sequence Buffer is not the scenario's: see `serve --plant`")
        if not self._was_sent("begin"):
            self._check_sequence_buffer_is_empty()
            self._send("begin", self._now, "snapshot", _THERE | {"lanes": []})

    def _after_exit(self, fields: dict[str, Any]) -> None:
        self._note_exit(fields)
        self._move_on(self._passes_due())

    def _note_exit(self, event: dict[str, Any]) -> None:
        row = self._rows.get(event.get("order_id", ""), self._own_rows[event["car_id"]])
        self._colors[len(self._cars)] = self._scenario.orders.color.codes[row]
        self._cars.append(event["car_id"])

    def _passes_due(self) -> int:
        """How many passes came before the last car reached the Primer Buffer, and so are final."""
        primed = len(self._cars) - _SEALER_AND_PRIMER
        if primed <= 0:
            return 0
        if primed > len(self._painting.entries):
            self._repaint()
        turn, first = self._painting.entries["turn"][primed - 1], self._passes
        turns = self._painting.passes["turn"]
        return next((each for each in range(first, len(turns)) if turns[each] >= turn), first)

    def _repaint(self) -> None:
        shop = self._scenario.plant.paint_shop
        self._painting = paint(self._colors[: len(self._cars)], shop, shop.first_seed)

    def _move_on(self, passes: int) -> None:
        """Sends paint events until there have been so many passes, and moves their cars on."""
        while True:
            if self._is_arriving and self._settings.exists:
                self._arrive(self._passes - 1)
            self._is_arriving = False
            while self._sequence_level >= self._settings.fill_level and self._to_assembly():
                pass
            if self._passes >= passes:
                return
            car, _, lane, _, sent_back = self._painting.passes[self._passes].item()
            fields = {"car_id": self._cars[car], "paint_lane": lane + 1}
            self._send(f"paint-{self._passes}", self._now, "paint", fields)
            self._passes, self._is_arriving = self._passes + 1, not sent_back

    def _arrive(self, number: int) -> None:
        car = _THERE | {"car_id": self._cars[self._painting.passes["car"][number]]}
        while True:
            status, answer = self._client("enqueue", {"time": iso(self._now), **car})
            if status == 409 and "needs its order" in answer["error"]:
                return self._say(f"car {car['car_id']} was scrapped in paint")
            if not is_unavailable(status, answer):
                break
            if not self._to_assembly():
                self._hold()
        lane, self._sequence_level = (
            accepted("enqueue", status, answer)["lane"],
            self._sequence_level + 1,
        )
        return self._send(f"arrive-{number}", self._now, "enter", car | {"lane": lane})

    def _to_assembly(self) -> bool:
        answer = self._ask("dequeue", {"time": iso(self._now), **_THERE})
        if answer:
            fields = {key: answer[key] for key in ("car_id", "lane", "order_id")}
            if answer["order_id"] not in self._rows:
                raise InputError(f"car {answer['car_id']} is not the scenario's: who else feeds?")
            self._sequence_level -= 1
            name = f"assembly-{self._rows[answer['order_id']]}"
            self._send(name, self._now, "leave", _THERE | fields)
        return bool(answer)

    def _count_cars(self) -> None:
        super()._count_cars()
        if self._settings.exists:
            self._sequence_level = sum(
                len(lane["cars"]) for lane in self._call(SEQUENCE_STATE)["lanes"]
            )
