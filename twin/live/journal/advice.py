"""Reads what the plant asked, whether it did as advised, and how well it kept the twin in step."""

import json
from bisect import bisect_left
from collections import defaultdict

import numpy as np

from twin.base.compiled import Array
from twin.live.journal.database import stored
from twin.live.journal.reader import LAST, OF_THE_LINE, JournalReader
from twin.live.protocol.places import BODY
from twin.live.steps import Agreement
from twin.plant.logs.advice_log import JUDGED_MOVE
from twin.plant.logs.events import ENTER, LEAVE

UNASKED = "unasked dequeue"
"""The route under which the journal keeps advice that the twin has published on its own."""

_MQTT_FACT = "mqtt_session"
_QUESTION_LEAD = 2_000  # events by which a question may come before its movement
_STEPS_A_DAY = 100_000  # at most


def _field(column: str, key: str) -> str:
    """SQL for a key of a JSON column. A long request is cut short in the journal."""
    return (
        f"CASE WHEN json_valid({column}) THEN CAST(json_extract({column}, '$.{key}') AS TEXT) END"
    )


def _any_between(questions: list[int], earlier: int, event: int) -> bool:
    """Whether one of the questions came between two events."""
    return bisect_left(questions, event) > bisect_left(questions, earlier)


class AdviceReader(JournalReader):
    def judged_moves(self, after: int = 0, last_event: int = LAST) -> Array:
        """The entries and exits after a step, as JUDGED_MOVEs."""
        rows = self._rows(
            "SELECT time, kind, advised_lane, agreed, event, car_id FROM steps "
            "JOIN entries ON row = car_row "
            "WHERE number > ? AND event <= ? AND agreed IS NOT NULL ORDER BY number",
            after,
            last_event,
        )
        if not rows:
            return np.zeros(0, JUDGED_MOVE)
        first_event = rows[0][4] - _QUESTION_LEAD if after else 0
        about_car, for_any_exit = self._questions(first_event, last_event)
        moves, last_exit = [], 0
        last_move: dict[tuple[int, str], int] = {}  # a skid's id comes again
        for time, kind, lane, agreed, event, car_id in rows:
            key = kind, car_id
            asked = _any_between(about_car.get(key, []), last_move.get(key, 0), event)
            last_move[key] = event
            if kind == LEAVE:
                asked = asked or _any_between(for_any_exit, last_exit, event)
                last_exit = event
            moves.append((time, kind, lane, agreed, asked))
        return np.array(moves, JUDGED_MOVE)

    def agreement_since(self, time: int) -> Agreement:
        """How many of the movements since a time, at most a day ago, did as advised."""
        query = "SELECT sum(agreed), count(agreed) FROM steps WHERE number > ? AND time >= ?"
        agreed, judged = self._rows(query, self.counts()[1] - _STEPS_A_DAY, time)[0]
        return Agreement(agreed or 0, judged)

    def events_of_the_line(self, last_event: int) -> int:
        query = f"SELECT count(*) FROM events WHERE {OF_THE_LINE} AND number <= ?"
        return self._rows(query, last_event)[0][0]

    def refusals(self, last_event: int) -> list[tuple[int, bool, str | None]]:
        """For each refused request with events: the events before it, its doubt, and its id."""
        found = self._rows(
            f"SELECT after_event, answer, {_field('request', 'id')} FROM exchanges "
            "WHERE route = 'events' AND status >= 400 AND after_event <= ?",
            last_event,
        )
        return [
            (after, bool(json.loads(text).get("in_doubt")), name) for after, text, name in found
        ]

    def doubts(self, last_event: int) -> list[tuple[int, int]]:
        """For each doubt, the event after which it began and the one that settled it, or LAST.

        A doubt also ends when all cars of its time have left, which the caller has to look at.
        """
        contradicted = self._rows(
            "SELECT steps.event, settled FROM contradictions JOIN steps ON steps.number = step "
            "UNION ALL SELECT event, settled FROM inferences"
        )
        spans = [(first, settled or LAST) for first, settled in contradicted]
        doubted = [(after, name) for after, in_doubt, name in self.refusals(last_event) if in_doubt]
        snapshots = self._snapshots() if doubted else []
        for after, name in doubted:
            resent = self._rows(
                "SELECT number FROM events WHERE id = ? AND number > ?", name, after
            )
            snapshot = snapshots[bisect_left(snapshots, after + 1)]
            spans.append((after, min([snapshot, *(number for (number,) in resent)])))
        return [span for span in spans if span[0] <= last_event]

    def events_of_steps(self, last_event: int) -> Array:
        """For each step of `log`, the number of its event."""
        rows = self._rows("SELECT event FROM steps WHERE event <= ? ORDER BY number", last_event)
        return np.array(rows, np.int64).reshape(-1)

    def _snapshots(self) -> list[int]:
        """The numbers of this buffer's snapshots, and then LAST."""
        query = (
            f"SELECT number FROM events WHERE {OF_THE_LINE} AND buffer IS ? "
            "AND json_extract(content, '$.event') = 'snapshot' ORDER BY number"
        )
        return [*(number for (number,) in self._rows(query, stored(self.buffer))), LAST]

    def _questions(
        self, first_event: int, last_event: int
    ) -> tuple[dict[tuple[int, str], list[int]], list[int]]:
        """When the plant asked about this buffer, as the numbers of events before each question.

        The first part is by the kind of move and its car. The second has each `dequeue`.
        """
        rows = self._rows(
            f"SELECT number, after_event, route, {_field('request', 'buffer')}, "
            f"coalesce({_field('request', 'car_id')}, {_field('answer', 'car_id')}), "
            """request GLOB '{"time": "*"}' AND request NOT GLOB '*,*' FROM exchanges """
            "WHERE number >= ? AND after_event < ? AND status = 200 "
            "AND route IN ('enqueue', 'dequeue', 'substitute') ORDER BY number",
            self._first_exchange_after(first_event),
            last_event,
        )
        unmarked_until = self._unmarked_until()
        about_car: dict[tuple[int, str], list[int]] = defaultdict(list)
        for_any_exit = []
        for number, after_event, route, buffer, car_id, is_bare in rows:
            is_twins_own = route == "dequeue" and is_bare and number < unmarked_until
            if (buffer or BODY).strip().casefold() == self.buffer and not is_twins_own:
                about_car[ENTER if route == "enqueue" else LEAVE, car_id].append(after_event)
                if route == "dequeue":
                    for_any_exit.append(after_event)
        return about_car, sorted(for_any_exit)

    def _unmarked_until(self) -> int:
        """The exchange before which advice that was published over MQTT looks like a question.

        Earlier releases did not keep it under UNASKED. It then has nothing but a time.
        """
        if _MQTT_FACT not in self.facts():
            return 0
        marked = self._rows("SELECT number FROM exchanges WHERE route = ? LIMIT 1", UNASKED)
        return marked[0][0] if marked else LAST

    def _first_exchange_after(self, event: int) -> int:
        """The first exchange after so many events. The column has no index, but it is sorted."""
        numbers = range((self._rows("SELECT max(number) FROM exchanges")[0][0] or 0) + 1)
        query = "SELECT after_event FROM exchanges WHERE number >= ? ORDER BY number LIMIT 1"
        if len(numbers) == 1:
            return 0
        return bisect_left(numbers, event, key=lambda number: self._rows(query, number)[0][0])
