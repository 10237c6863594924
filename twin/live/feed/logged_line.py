"""Sends a log of both buffers, with what it has of the Paint Shop, as it was recorded."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from twin.base.compiled import Array
from twin.live.feed.feeder import Feeder, check_can_be_sent, order_fields
from twin.live.protocol.places import PAINT, SEQUENCE
from twin.plant.logs.events import ENTER, EVENT_NAMES, LEAVE, NONE, event_log
from twin.plant.logs.sequence_log import SequenceLog
from twin.plant.scenario import RETURNED


class _Logged(NamedTuple):
    time: int
    kind: str
    fields: dict[str, Any]


class LogFeeder(Feeder):
    def play(self) -> None:
        log = self._scenario.sequence_log
        assert log
        check_can_be_sent(log.events)
        self._prefix += "-line"
        self._check_plant(self._call("state")["lanes"])
        if not self._was_sent("0"):
            self._check_sequence_buffer_is_empty()
        events = sorted(self._events_of(log), key=lambda event: event.time)
        for number in range(self._resume(len(events)), len(events)):
            self._advance_to(events[number].time)
            self._send(str(number), *events[number])

    def _events_of(self, log: SequenceLog) -> Iterator[_Logged]:
        """The whole line's events. None is timed before its car has left the Body Buffer."""
        scenario, rows = self._scenario, np.arange(len(self._scenario.orders))
        body = event_log() if log.is_alone or scenario.events is None else scenario.events
        yield from self._moves(body, rows, rows, scenario.is_inferred(rows, RETURNED), {})
        exits = body[body["kind"] == LEAVE]
        left_at, carriers = np.full(len(rows), -(2**62)), rows.copy()
        left_at[exits["car"]] = np.maximum.accumulate(exits["time"])
        named = exits[exits["order"] != NONE]
        carriers[named["order"]] = named["car"]
        ids = scenario.orders.car_id
        for time, lane, order in scenario.paint_log.passes.tolist() if scenario.paint_log else ():
            fields = {"car_id": ids[carriers[order]], "paint_lane": lane + 1}
            yield _Logged(max(time, int(left_at[carriers[order]])), "paint", fields)
        scrapped = event_log() if scenario.scrapped is None else scenario.scrapped
        for time, car in scrapped[np.isin(scrapped["car"], exits["car"])][["time", "car"]].tolist():
            fields = {"car_id": ids[car], "buffer": PAINT}
            yield _Logged(max(time, int(left_at[car])), "remove", fields)
        events = log.events.copy()
        entries = events["kind"] == ENTER
        earliest = left_at[log.cars[events["car"][entries]]]
        events["time"][entries] = np.maximum(events["time"][entries], earliest)
        are_back = log.inferred & RETURNED != 0
        yield from self._moves(events, log.cars, log.orders, are_back, {"buffer": SEQUENCE})

    def _moves(
        self, log: Array, cars: Array, orders: Array, are_back: Array, about: dict[str, Any]
    ) -> Iterator[_Logged]:
        """One buffer's events. `cars` and `orders` map the log's numbers to the scenario's rows."""
        table, times = self._scenario.orders, np.maximum.accumulate(log["time"]).tolist()
        for time, (_, kind, car, lane, order) in zip(times, log.tolist(), strict=True):
            fields = about | ({} if lane == NONE else {"lane": lane + 1})
            if car != NONE:
                fields["car_id"] = table.car_id[cars[car]]
            if kind == ENTER:
                fields["order"] = order_fields(table[orders[car]])
                fields["returning"] = bool(are_back[car])
            elif order != NONE:
                fields["order_id"] = table.order_id[orders[order]]
            yield _Logged(time, EVENT_NAMES[kind], fields)
