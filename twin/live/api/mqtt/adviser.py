"""What the twin says on MQTT: answers, refusals, and advice that it takes back."""

import json
import threading
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel

from twin.base.errors import InputError
from twin.live.api import endpoints
from twin.live.api.endpoints import EVENTS, Reply
from twin.live.api.mqtt.connection import Connection
from twin.live.journal.records import Applied
from twin.live.plant import LivePlant
from twin.live.protocol.answers import LaneState
from twin.live.protocol.messages import MAX_REQUEST_BYTES, parse
from twin.live.protocol.places import BODY, BUFFERS, BufferName, settings_of
from twin.plant.logs.events import ENTER, LEAVE

ADVICE, REFUSALS = "advice", "refusals"
_QUOTED = 2_000  # characters of a message that its answer repeats
_TOO_LATE = 408
_STANDING_KEPT = 50
_MOVES_KEPT = 10_000
_MOVES = {"enqueue": ENTER, "dequeue": LEAVE}


class _About(BaseModel):
    buffer: BufferName = BODY


class _Standing(NamedTuple):
    """Advice that the plant may be about to follow."""

    route: str
    request: bytes
    asked: bool
    car_id: str
    lane: int | None
    """None for a car whose entry was lost."""
    events: int
    buffer: str
    order_id: str | None
    revision: int
    """The rulebook's number just before the advice was given."""


class Adviser:
    """Hands the broker's messages to the plant, and publishes the answers.

    Without a `seat` it takes events and publishes nothing. It is safe to share between threads.
    """

    def __init__(self, plant: LivePlant) -> None:
        self._plant = plant
        self.name = ""
        self.seat: Connection | None = None
        self._is_behind = False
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
        reply = self._post(EVENTS, body)
        with self._lock:
            was_behind, self._is_behind = self._is_behind, reply.status == 503
            if self._is_behind and not was_behind:
                # What waits may be a block or a lock.
                for advice in self._still_standing():
                    self._withdraw(advice, "the twin cannot take the plant's events", reply)
            elif reply.status not in (200, 503):
                self._publish(REFUSALS, body, reply)
            is_repeat = reply.status == 200 and not json.loads(reply.json)["applied"]
            if is_repeat or (was_behind and not self._is_behind):
                self.advise_anew()
        return reply.status != 503

    def answer(self, route: str, body: bytes, asked: bool = True, **more: Any) -> None:
        if self.seat is None:
            return
        with self._lock:
            revision, reply = self._plant.rulebook().number, self._post(route, body, asked)
            answer = self._publish(ADVICE, body, reply, question=route, asked=asked, **more)
            if route in _MOVES and (answer.get("lane") or answer.get("car_id")):
                self._remember(route, body, asked, answer, revision)

    def refuse_stale(self, route: str, body: bytes, cause: str) -> None:
        reply = endpoints.failure(_TOO_LATE, f"{cause}. Ask again if it still matters")
        self._plant.note(route, body, *reply)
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
        lanes = self._plant.state(buffer).lanes if standing else []
        word = settings_of(self._plant.settings, buffer).lane_word
        unasked: dict[str, Any] = {}
        for advice in standing:
            cause = advice.lane and _why_void(advice, lanes[advice.lane - 1], word)
            cause = cause or self._why_held(advice)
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

    def _why_held(self, advice: _Standing) -> str | None:
        if advice.order_id is None or advice.revision == self._plant.rulebook().number:
            return None
        view = self._plant.present(advice.buffer)
        buffer = view.buffer
        for row, rules in zip(buffer.pool["row"], buffer.would_break_hard(view.time), strict=True):
            if rules and buffer.orders[row].order_id == advice.order_id:
                return f"order {advice.order_id} would break {rules[0].name}"
        return None

    def _remember(
        self, route: str, body: bytes, asked: bool, answer: dict[str, Any], revision: int
    ) -> None:
        model = endpoints.QUESTIONS[route].request
        question: Any = parse(model.model_validate_json, body)
        car_id = answer.get("car_id") or question.car_id
        # Cars enter side by side, but of the exits only the last one that was asked for stands.
        key = question.buffer, route, car_id if _MOVES[route] == ENTER else str(asked)
        self._standing.pop(key, None)
        self._standing[key] = _Standing(
            route,
            body,
            asked,
            car_id,
            answer.get("lane"),
            answer["events"],
            question.buffer,
            answer.get("order_id"),
            revision,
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

    def _post(self, route: str, body: bytes, asked: bool = True) -> Reply:
        if len(body) > MAX_REQUEST_BYTES:
            return endpoints.refuse(self._plant, route, *endpoints.TOO_LARGE)
        return endpoints.post(self._plant, route, body, asked)

    def _publish(self, name: str, request: bytes, reply: Reply, **more: Any) -> dict[str, Any]:
        about = {"request": request[:_QUOTED].decode(errors="replace"), "status": reply.status}
        latest, buffer = self._plant.latest, _buffer_of(request) if "question" in more else None
        about |= {"buffer": buffer} if buffer else {}
        in_doubt = latest.doubts(filter(None, [buffer]))
        about |= {"twin": self.name, "events": latest.events, "in_doubt": in_doubt}
        answer = more | about | json.loads(reply.json)
        if self._is_behind:  # over HTTP the plant would know that its events are not taken
            answer["in_doubt"] = True
        if seat := self.seat:
            seat.publish(name, answer)
        return answer


def _buffer_of(question: bytes) -> str | None:
    try:
        return parse(_About.model_validate_json, question).buffer
    except InputError:
        return None


def _why_void(advice: _Standing, lane: LaneState, word: str) -> str | None:
    if _MOVES[advice.route] == ENTER:
        if any(car.car_id == advice.car_id for car in lane.cars):
            return None
        if lane.locked:
            return f"{word} {lane.lane} is locked"
        if len(lane.cars) >= lane.capacity:
            return f"{word} {lane.lane} is {'full' if word == 'lane' else 'taken'}"
        return None
    if not lane.cars or lane.cars[0].car_id != advice.car_id:
        where = "the head of lane" if word == "lane" else "in place"
        return f"car {advice.car_id} is no longer {where} {lane.lane}"
    return f"car {advice.car_id} is blocked" if lane.cars[0].blocked else None


def _withdrawal(advice: _Standing, cause: str) -> dict[str, Any]:
    return {"withdraws": {"car_id": advice.car_id, "lane": advice.lane, "cause": cause}}
