"""What the twin says on MQTT: answers, refusals, and advice that it takes back."""

import json
import threading
from collections import deque
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from twin.base.moment import Moment
from twin.live.api import endpoints
from twin.live.api.endpoints import EVENTS, Reply
from twin.live.api.gateway.bodies import readable
from twin.live.api.gateway.outline import buffer_in
from twin.live.api.mqtt.connection import Connection
from twin.live.api.mqtt.topics import ADVICE, REFUSALS
from twin.live.journal.records import Applied
from twin.live.plant import LivePlant
from twin.live.plant_view import PlantView
from twin.live.protocol.places import BODY, BUFFERS
from twin.live.recording.committed import Committed
from twin.plant.logs.events import ENTER, LEAVE

_QUOTED = 2_000  # characters of a message that its answer repeats
_TOO_LATE = 408
_STANDING_KEPT = 50
_MOVES_KEPT = 10_000
_MOVES = {"enqueue": ENTER, "dequeue": LEAVE, "substitute": LEAVE}


class _Standing(NamedTuple):
    """Advice that the plant may be about to follow."""

    route: str
    request: bytes
    asked: bool
    car_id: str
    lane: int | None
    """The advised lane. None for `substitute`, and for a car whose entry was lost."""
    events: int
    buffer: str
    order_id: str | None
    """The advised order, if it was in the buffer."""
    hard_breaks: tuple[str, ...]
    """The hard rules that the advice said it would break."""
    time: datetime


class Adviser:
    """Hands the broker's messages to the plant, and publishes the answers.

    Without a `seat` it takes events and publishes nothing. It is safe to share between threads.
    """

    def __init__(self, plant: LivePlant) -> None:
        self._plant = plant
        self.name = ""
        self.seat: Connection | None = None
        self._is_stalled = False
        self._standing: dict[tuple[str, str, str], _Standing] = {}
        self._moves: deque[tuple[str, int, str, int]] = deque(maxlen=_MOVES_KEPT)
        self._news: deque[str] = deque(maxlen=_MOVES_KEPT)
        self._lock = threading.RLock()

    def note_events(self, applied: Sequence[Applied]) -> None:
        """Notes new events for `follow_up`, whether from the broker, HTTP or an operator."""
        events, touched = self._plant.latest.events, set()
        for name, effect in (pair for event in applied for pair in event.effects.items()):
            self._moves += [
                (name, step.kind, step.car_id, events) for step in effect.steps if step.car_id
            ]
            touched.add(name)
        self._news += touched if applied else BUFFERS  # with no event, doubt has begun

    def advise_anew(self) -> None:
        self._news += BUFFERS

    def take(self, body: bytes) -> bool:
        """Records a message of events. Returns False if it has to be tried again."""
        reply = endpoints.post(self._plant, EVENTS, body)
        with self._lock:
            was_stalled, self._is_stalled = self._is_stalled, reply.status == 503
            if self._is_stalled and not was_stalled:
                self._plant.is_behind = True  # what waits may be a block or a lock
                for advice in self._still_standing():
                    self._withdraw(advice, "the twin cannot take the plant's events", reply)
            elif reply.status not in (200, 503):
                self._publish(REFUSALS, body, reply)
            is_repeat = reply.status == 200 and not json.loads(reply.json)["applied"]
            if is_repeat:
                self.advise_anew()
        return reply.status != 503

    def answer(self, route: str, body: bytes, asked: bool = True, **more: Any) -> None:
        if self.seat is None:
            return
        with self._lock:
            before, reply = self._plant.latest, endpoints.post(self._plant, route, body, asked)
            answer = self._publish(ADVICE, body, reply, question=route, asked=asked, **more)
            if reply.status == 200:
                self._remember(route, body, asked, answer, before)

    def refuse_stale(self, route: str, body: bytes, cause: str) -> None:
        reply = endpoints.failure(_TOO_LATE, f"{cause}. Ask again if it still matters")
        self._plant.note(route, readable(body), *reply)
        self._publish(REFUSALS, body, reply, question=route)

    def follow_up(self) -> None:
        """After new events: replace the advice that they have voided, and name the next car."""
        if not self._news or self.seat is None or self._plant.failure:
            return
        with self._lock:
            news = {self._news.popleft() for _ in range(len(self._news))}
            for name in (name for name in BUFFERS if name in news):
                self._follow_up(name)

    def _follow_up(self, buffer: str) -> None:
        standing = [advice for advice in self._still_standing() if advice.buffer == buffer]
        view = self._plant.view(buffer)
        unasked: dict[str, Any] = {}
        for advice in standing:
            cause = _why_move_is_void(advice, view) or _why_order_is_void(advice, view)
            if cause and advice.asked:
                self._withdraw(advice, cause)
            elif cause:
                unasked = _withdrawal(advice, cause)
        self._standing.pop((buffer, "dequeue", str(False)), None)
        latest = self._plant.latest
        if latest.heard and buffer in latest.buffers:
            question = {"time": latest.heard.moment.to_datetime().isoformat()}
            question |= {} if buffer == BODY else {"buffer": buffer}
            self.answer("dequeue", json.dumps(question).encode(), False, **unasked)

    def _remember(
        self, route: str, body: bytes, asked: bool, answer: dict[str, Any], before: Committed
    ) -> None:
        question = endpoints.read_question(self._plant, route, readable(body), [])
        car_id, order_id = answer.get("car_id") or question.car_id, answer.get("order_id")
        commits = before, self._plant.latest  # the answer went by one of them
        pools = [commit.stations[question.buffer].saved.orders.values() for commit in commits]
        is_inside = any(order.order_id == order_id for pool in pools for order in pool)
        # Several cars may each have a lane or an order, but only one can be the next to leave.
        key = question.buffer, route, str(asked) if route == "dequeue" else car_id
        self._standing.pop(key, None)
        self._standing[key] = _Standing(
            route,
            body,
            asked,
            car_id,
            answer.get("lane"),
            answer["events"],
            question.buffer,
            order_id if is_inside else None,
            tuple(answer.get("hard_breaks", ())),
            question.time,
        )
        if len(self._standing) > _STANDING_KEPT:
            del self._standing[next(iter(self._standing))]

    def _still_standing(self) -> list[_Standing]:
        """The advice whose car has not made its move yet, as advised or otherwise."""
        moves = [self._moves.popleft() for _ in range(len(self._moves))]
        moved = {move[:3]: move[3] for move in moves}
        self._standing = {
            key: advice
            for key, advice in self._standing.items()
            if moved.get((advice.buffer, _MOVES[advice.route], advice.car_id), 0) <= advice.events
        }
        return list(self._standing.values())

    def _withdraw(self, advice: _Standing, cause: str, reply: Reply | None = None) -> None:
        """Takes advice back, and publishes `reply` or else a new answer to its question."""
        self._standing = {key: each for key, each in self._standing.items() if each is not advice}
        route, request, asked = advice[:3]
        more = _withdrawal(advice, cause)
        if reply:
            self._publish(ADVICE, request, reply, question=route, asked=asked, **more)
        else:
            self.answer(route, request, asked, **more)

    def _publish(self, name: str, request: bytes, reply: Reply, **more: Any) -> dict[str, Any]:
        request = readable(request)
        about = {"request": request[:_QUOTED].decode(errors="replace"), "status": reply.status}
        latest, buffer = self._plant.latest, buffer_in(request) if "question" in more else None
        about |= {"buffer": buffer} if buffer else {}
        in_doubt = self._plant.doubts([buffer] if buffer else [])
        about |= {"twin": self.name, "events": latest.events, "in_doubt": in_doubt}
        answer = more | about | json.loads(reply.json)
        answer["in_doubt"] |= self._plant.is_behind
        if seat := self.seat:
            seat.publish(name, answer)
        return answer


def _why_move_is_void(advice: _Standing, view: PlantView) -> str | None:
    """Why the advised car can no longer make its move, or None if it still can."""
    buffer, car_id = view.buffer, advice.car_id
    if advice.lane is None:
        is_gone = advice.order_id is not None and buffer.find(car_id) is None
        return f"car {car_id} is no longer in the buffer" if is_gone else None
    lane, word = view.lanes[advice.lane - 1], buffer.settings.lane_word
    cars = [buffer.cars[car.row].car_id for car in lane.cars]
    if advice.route == "enqueue":
        if car_id in cars:
            return None
        if len(cars) >= lane.capacity and not lane.locked:
            return f"{word} {advice.lane} is {'full' if word == 'lane' else 'taken'}"
        return f"{word} {advice.lane} is locked" if lane.locked else None
    if cars[:1] != [car_id]:
        where = "the head of lane" if word == "lane" else "in place"
        return f"car {car_id} is no longer {where} {advice.lane}"
    return f"car {car_id} is blocked" if lane.cars[0].blocked else None


def _why_order_is_void(advice: _Standing, view: PlantView) -> str | None:
    """Why the advised order may no longer leave, or None if it still may."""
    if advice.order_id is None:
        return None
    buffer, heard = view.buffer, view.committed.heard
    if (row := buffer.find_order(advice.order_id)) is None:
        return f"order {advice.order_id} has gone with another car"
    if not buffer.binding_names or not view.controller(buffer).heeds_hard_rules:
        return None
    # At the question's own time, since the new answer is for that time too.
    asked_at = Moment.of(advice.time, buffer.plant.timezone, heard.moment if heard else None)
    buffer.end_rules_at(view.committed.rulebook.ends_as_seen_at(asked_at))
    broken = buffer.would_break_hard(asked_at.time)[buffer.pool["row"].tolist().index(row)]
    new = [rule.name for rule in broken if rule.name not in advice.hard_breaks]
    return f"order {advice.order_id} would break {new[0]}" if new else None


def _withdrawal(advice: _Standing, cause: str) -> dict[str, Any]:
    return {"withdraws": {"car_id": advice.car_id, "lane": advice.lane, "cause": cause}}
