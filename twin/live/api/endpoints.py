"""The plant API apart from HTTP: a route and a body in, a status and JSON out."""

import logging
from functools import partial
from typing import Any, NamedTuple

from pydantic_core import to_json

from twin.base.errors import InputError
from twin.live.api.rules import READINGS
from twin.live.buffer.advice.advisor import Advisor
from twin.live.buffer.advice.answering import Decide, NoAnswerError
from twin.live.journal.database import JournalError
from twin.live.plant import LivePlant
from twin.live.protocol import answers, questions
from twin.live.protocol.events import parse_events
from twin.live.protocol.messages import MAX_REQUEST_BYTES, parse
from twin.live.protocol.places import BODY, BUFFERS
from twin.live.rules.edits import Edit, Edited
from twin.plant.buffer.body_buffer import ContradictionError

EVENTS, EDITS = "events", "edits"
TOO_LARGE = 413, f"a request may have {MAX_REQUEST_BYTES:,} bytes at most"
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


def post(plant: LivePlant, route: str, body: bytes, asked: bool = True) -> Reply:
    """Answer a question, or take events or an edit. All of it is journalled.

    A `dequeue` that the plant has not `asked` itself counts in no share of agreement.
    """
    places: list[str] = []
    try:
        reply = _reply(plant, 200, _answer(plant, route, body, asked, places), places)
    except Exception as error:
        status, cause = _diagnose(error)
        reply = _refusal(plant, status, cause, error, places)
        if route == EVENTS:
            plant.note_rejection(cause)
    if route in QUESTIONS or reply.status != 200:
        plant.note(route, body, *reply)
    return reply


def refuse(plant: LivePlant, route: str, status: int, cause: str) -> Reply:
    """Journals and returns the refusal of a request whose body is not read."""
    reply = failure(status, cause)
    plant.note(route, b"", *reply)
    if route == EVENTS:
        plant.note_rejection(cause)
    return reply


def get(plant: LivePlant, route: str, buffer: str = BODY) -> Reply:
    """The `state` of a buffer, one of the READINGS, or `events/` and an id."""
    if buffer not in BUFFERS:
        return failure(422, f"buffer: must be {' or '.join(BUFFERS)}")
    try:
        if route == "state":
            return Reply(200, plant.state(buffer).model_dump_json())
        if route in READINGS:
            plant.started.wait()
            return Reply(200, to_json(READINGS[route].read(plant)).decode())
        event_id = route.removeprefix(f"{EVENTS}/")
        stored = plant.stored_event(event_id)
        return Reply(200, stored) if stored else failure(404, f"there is no event {event_id}")
    except JournalError as error:
        return failure(*_diagnose(error))


def _refusal(
    plant: LivePlant, status: int, cause: str, error: Exception, places: list[str]
) -> Reply:
    events, in_doubt = plant.latest.events, plant.latest.doubts(places)
    if isinstance(error, NoAnswerError):
        events, in_doubt = error.events, error.in_doubt
    refusal = answers.Failure(error=cause, events=events, in_doubt=in_doubt)
    return _reply(plant, status, refusal, places)


def _reply(plant: LivePlant, status: int, answer: _ReplyBody, places: list[str]) -> Reply:
    if not isinstance(answer, Edited):
        needs_snapshot = bool(answer.in_doubt) or plant.is_unchecked(places)
        answer.snapshot_wanted = plant.mends and needs_snapshot
        answer.in_doubt = needs_snapshot or plant.is_behind
    return Reply(status, answer.model_dump_json())


def _answer(
    plant: LivePlant, route: str, body: bytes, asked: bool, places: list[str]
) -> _ReplyBody:
    """Carries out a request, and adds to `places` the parts of the line that it is about."""
    if route == EVENTS:
        events = parse_events(body)
        places += {event.place for event in events}
        return plant.record(events)
    if route == EDITS:
        return plant.edit(parse(Edit.model_validate_json, body))
    question = QUESTIONS[route]
    request: Any = parse(question.request.model_validate_json, body)
    places.append(request.buffer)
    return plant.ask(question.decide if asked else partial(Advisor.dequeue, asked=False), request)


def _diagnose(error: Exception) -> tuple[int, str]:
    if isinstance(error, InputError):
        return 422, str(error).replace("\n", "; ")
    if isinstance(error, ContradictionError):
        return 409, str(error)
    if isinstance(error, JournalError):
        return 503, f"{error}. Nothing was changed; send the request again later"
    _log.error("a request failed", exc_info=error)
    return 500, f"the request failed, and nothing was changed: {error!r}"
