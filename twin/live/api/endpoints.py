"""The plant API apart from HTTP: a route and a body in, a status and JSON out."""

import logging
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from pydantic_core import to_json

from twin.base.errors import InputError
from twin.base.limits import MAX_SLOTS
from twin.live.api.gateway.bodies import Headers, TooLargeError, plain_json, readable
from twin.live.api.gateway.messages import MessageReader
from twin.live.api.gateway.outline import events_in
from twin.live.api.outlook import next_cars
from twin.live.api.rules import READINGS
from twin.live.buffer.advice.advisor import Advisor
from twin.live.buffer.advice.answering import Decide, NoAnswerError
from twin.live.journal.advice import UNASKED
from twin.live.journal.database import JournalError
from twin.live.plant import LivePlant
from twin.live.protocol import answers, questions
from twin.live.protocol.events import Event, parse_events
from twin.live.protocol.messages import ResendableError, parse
from twin.live.protocol.places import BODY, BUFFERS
from twin.live.recording.screening import ReusedIdError
from twin.live.rules.edits import Edit, Edited
from twin.live.watching.outlook import CARS_AHEAD
from twin.plant.buffer.body_buffer import ContradictionError
from twin.tables.values.numbers import whole_number

EVENTS, EDITS, OUTLOOK = "events", "edits", "outlook"
_MALFORMED = 400, 413, 422
_WARNINGS_GIVEN = 20
_ReplyBody = answers.Decision | answers.Receipt | answers.Failure | Edited
_log = logging.getLogger(__name__)


class QuestionRoute(NamedTuple):
    """One kind of question: its request, its answer, and the method that decides it."""

    request: type[questions.Question]
    answer: type[answers.Answer]
    decide: Decide
    summary: str


QUESTIONS = {
    "enqueue": QuestionRoute(
        questions.EnqueueQuestion,
        answers.EnqueueAnswer,
        Advisor.enqueue,
        "Which lane should this car enter?",
    ),
    "dequeue": QuestionRoute(
        questions.DequeueQuestion,
        answers.DequeueAnswer,
        Advisor.dequeue,
        "Which car should leave, and with which order?",
    ),
    "substitute": QuestionRoute(
        questions.SubstituteQuestion,
        answers.SubstituteAnswer,
        Advisor.substitute,
        "With which order should this head car leave?",
    ),
}


class Reply(NamedTuple):
    status: int
    json: str


def failure(status: int, cause: str) -> Reply:
    return Reply(status, answers.Failure(error=cause).model_dump_json())


@dataclass
class _Exchange:
    """What is known of a request so far."""

    route: str
    body: bytes
    """As it came, until it has been made plain JSON."""
    places: list[str] = field(default_factory=list)
    """The parts of the line that it is about."""
    warnings: list[str] = field(default_factory=list)


def post(
    plant: LivePlant, route: str, body: bytes, asked: bool = True, headers: Headers | None = None
) -> Reply:
    """Answer a question, or take events or an edit. All of it is journalled.

    A `dequeue` that the plant has not `asked` itself counts in no share of agreement. `headers`
    are those of a request over HTTP.
    """
    exchange = _Exchange(route, body)
    try:
        exchange.body = plain_json(body, headers, exchange.warnings)
        reply = _reply(plant, 200, _answer(plant, exchange, asked), exchange.places)
    except Exception as error:
        return _refuse(plant, exchange, *_diagnose(error), error)
    # A gateway says the same with every event, and over MQTT it gets no receipt.
    news = [warning for warning in exchange.warnings if plant.is_first_warning(warning)]
    for warning in news:
        _log.warning("warning: in a message to %s, %s", route, warning)
    if route in QUESTIONS or news:
        plant.note(route if asked else UNASKED, exchange.body, *reply)
    return reply


def refuse(plant: LivePlant, route: str, status: int, cause: str, body: bytes = b"") -> Reply:
    """Journals and returns the refusal of a request that is not looked into."""
    return _refuse(plant, _Exchange(route, readable(body)), status, cause)


def read_question(plant: LivePlant, route: str, body: bytes, warnings: list[str]) -> Any:
    """The question in plain JSON, as the model of its route. Raises InputError."""
    model = QUESTIONS[route].request
    return parse(model.model_validate_json, _reader(plant, warnings).rewritten(body, model))


def get(plant: LivePlant, route: str, buffer: str = BODY, cars: str | None = None) -> Reply:
    """The `state` or the `outlook` of a buffer, one of the READINGS, or `events/` and an id."""
    if buffer not in BUFFERS:
        return failure(422, f"buffer: must be {' or '.join(BUFFERS)}")
    try:
        if route == "state":
            return Reply(200, plant.state(buffer).model_dump_json())
        if route == OUTLOOK:
            return _reply(plant, 200, next_cars(plant, buffer, _count_of(cars)), [buffer])
        if route in READINGS:
            plant.started.wait()
            return Reply(200, to_json(READINGS[route].read(plant)).decode())
        event_id = route.removeprefix(f"{EVENTS}/")
        stored = plant.stored_event(event_id)
        return Reply(200, stored) if stored else failure(404, f"there is no event {event_id}")
    except Exception as error:
        return failure(*_diagnose(error))


def _count_of(cars: str | None) -> int:
    with suppress(ValueError):
        if (count := whole_number(cars) if cars else CARS_AHEAD) >= 0:
            return min(count, MAX_SLOTS)
    raise InputError("cars: must be a whole number, 0 or more")


def _reader(plant: LivePlant, warnings: list[str]) -> MessageReader:
    return MessageReader(plant.settings.timezone, plant.constraints, warnings)


def _answer(plant: LivePlant, exchange: _Exchange, asked: bool) -> _ReplyBody:
    """Carries out a request, and notes in `exchange` what it finds."""
    route, body, warnings = exchange.route, exchange.body, exchange.warnings
    if route == EDITS:  # people write these, and a misspelled key must not pass for its default
        return plant.edit(parse(Edit.model_validate_json, body))
    answer: answers.Decision | answers.Receipt
    if route == EVENTS:
        events = parse_events(_reader(plant, warnings).rewritten(body, Event))
        exchange.places += {event.place for event in events}
        answer = plant.record(events)
    else:
        request = read_question(plant, route, body, warnings)
        exchange.places.append(request.buffer)
        decide = QUESTIONS[route].decide if asked else partial(Advisor.dequeue, asked=False)
        answer = plant.ask(decide, request)
    exchange.warnings = list(dict.fromkeys(warnings))[:_WARNINGS_GIVEN]
    answer.warnings = exchange.warnings + answer.warnings
    return answer


def _refuse(
    plant: LivePlant, exchange: _Exchange, status: int, cause: str, error: Exception | None = None
) -> Reply:
    if exchange.route == EVENTS:
        plant.note_rejection(cause)
        if status in _MALFORMED or isinstance(error, ResendableError):
            with suppress(JournalError):  # the plant has stopped
                plant.doubt_refused(events_in(exchange.body), isinstance(error, ReusedIdError))
    events, in_doubt = plant.latest.events, plant.latest.doubts(exchange.places)
    if isinstance(error, NoAnswerError):
        events, in_doubt = error.events, error.in_doubt
    refusal = answers.Failure(error=cause, events=events, in_doubt=in_doubt)
    reply = _reply(plant, status, refusal, exchange.places)
    plant.note(exchange.route, exchange.body, *reply)
    return reply


def _reply(plant: LivePlant, status: int, answer: _ReplyBody, places: list[str]) -> Reply:
    if not isinstance(answer, Edited):
        needs_snapshot = bool(answer.in_doubt) or plant.is_unchecked(places)
        answer.snapshot_wanted = plant.mends and needs_snapshot
        answer.in_doubt = needs_snapshot or plant.is_behind
    return Reply(status, answer.model_dump_json())


def _diagnose(error: Exception) -> tuple[int, str]:
    if isinstance(error, TooLargeError):
        return 413, str(error)
    if isinstance(error, InputError):
        return 422, str(error).replace("\n", "; ")
    if isinstance(error, ContradictionError):
        return 409, str(error)
    if isinstance(error, JournalError):
        return 503, f"{error}. Nothing was changed; send the request again later"
    _log.error("a request failed", exc_info=error)
    return 500, f"the request failed, and nothing was changed: {error!r}"
