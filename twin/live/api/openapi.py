"""The API's description, made from the models that check its requests."""

import json
import re
from functools import cache
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from twin.live.api.endpoints import EDITS, EVENTS, OUTLOOK, QUESTIONS
from twin.live.api.outlook import NextCars
from twin.live.api.rules import READINGS, HoldOnOrders, PastEdit
from twin.live.protocol.answers import Failure, Receipt, State
from twin.live.protocol.events import IN_PAINT, NEEDS, ONLY_OF, Event
from twin.live.protocol.messages import MAX_REQUEST_BYTES, PREFIX
from twin.live.protocol.places import BODY, BUFFERS
from twin.live.rules.edits import Edit, Edited
from twin.live.watching.outlook import CARS_AHEAD

_REFERENCE = "#/components/schemas/{model}"
_FAILURES = {
    400: "The body is not declared as JSON.",
    401: "The token is missing or wrong.",
    403: "The request comes from a web page of another origin.",
    404: "There is no such event.",
    409: "It contradicts the state, no lane, car or order is available, "
    "an id is reused, or another edit came first.",
    413: f"The body has more than {MAX_REQUEST_BYTES:,} bytes, packed or unpacked.",
    422: "The request is malformed, or may mean two things.",
    500: "The strategy failed, or the twin did. Nothing was changed.",
    503: "The journal cannot be used, or too many wait. Nothing was changed; send it again.",
}
_EVENT_KINDS = {
    "enter": "Car `car_id` has entered `lane` with its order. A `returning` car keeps its age, and "
    "counts once in the entering KPIs and in popularity; but it is a new car unless one with that "
    "id and body last went out by a removal.",
    "leave": "Car `car_id` has left from the head of its lane. `order_id` and `lane` are optional.",
    "remove": "Car `car_id` was taken out, from anywhere in a lane or, with the `buffer` "
    "paint, between the buffers. `order_id` is optional.",
    "block": "Car `car_id` cannot leave.",
    "unblock": "Car `car_id` can leave again.",
    "lock": "`lane` is closed to entry.",
    "unlock": "`lane` is open again.",
    "snapshot": "`lanes` is all that the buffer holds. Cars that it does not list are removed, "
    "known cars keep their age, and the history stays. New cars enter at its time, those nearer "
    "the exit first. A known id with another body is a new car, and an order on a new car, or "
    "with new details, counts as entering. One from before the last event is stale: it is taken "
    "with a warning, and ends no doubt.",
    "change": "`order` replaces the details of the order with its `order_id`, which keeps its car "
    "and is from then on as if it had entered so. Its body cannot change, nor its color once it "
    "has left the Body Buffer, whose history then stays. In Final Assembly it is only journalled.",
    "paint": "Car `car_id` has passed through `paint_lane`. A repaint is one more pass.",
    "orders": "`orders` go into the order book, or replace those with the same `order_id`. Each "
    "stays there until its car enters. `change` reaches them too.",
    "announce": "Car `car_id` is on its way to the Body Buffer, behind those announced before. Its "
    "order is given as for `enter`. An entry takes its car from that queue, with all before it.",
    "rules": "`constraints` replace the plant's from now on. Their windows count earlier exits "
    "too. The operators' holds stay.",
}
_POST_FAILURES = (400, 401, 403, 409, 413, 422, 500, 503)


@cache
def describe_api() -> str:
    models: list[type[BaseModel]] = [
        Event,
        Receipt,
        State,
        NextCars,
        Failure,
        Edit,
        Edited,
        PastEdit,
        HoldOnOrders,
    ]
    models += [model for each in QUESTIONS.values() for model in (each.request, each.answer)]
    _, definitions = models_json_schema(
        [(model, "validation") for model in models], ref_template=_REFERENCE
    )
    return json.dumps(
        {
            "openapi": "3.1.0",
            "info": {
                "title": "Buffer Twin plant API",
                "version": "1",
                "description": "Questions are journalled but change nothing; only events and "
                "edits do. In a rack, `lane` is the number of a place. This document has the plain "
                "form of each value. Events and questions may also have numbers as text, null for "
                "an absent field, times since 1970, a due date at midnight, features in one "
                "string, and zero bytes as padding. Their unknown keys are ignored, with a "
                "warning. A body may be packed with gzip or deflate.",
            },
            "paths": {f"{PREFIX}/{route}": item for route, item in _paths().items()},
            "components": {
                "schemas": _with_event_kinds(_open_to_unknown_keys(definitions["$defs"])),
                "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            },
            "security": [{"token": []}, {}],
        }
    )


def _open_to_unknown_keys(schemas: dict[str, Any]) -> dict[str, Any]:
    """Allows further keys in events and questions, and in all that they hold."""
    waiting = [Event.__name__, *(each.request.__name__ for each in QUESTIONS.values())]
    while waiting:
        schema = schemas[waiting.pop()]
        if schema.pop("additionalProperties", True) is False:
            waiting += re.findall(_REFERENCE.format(model=r"(\w+)"), json.dumps(schema))
    return schemas


def _with_event_kinds(schemas: dict[str, Any]) -> dict[str, Any]:
    """Splits the one schema of all events into one for each kind, with the fields that it needs."""
    event, names = schemas["Event"], {kind: f"{kind.title()}Event" for kind in NEEDS}
    for kind, needs in NEEDS.items():
        fields = event["properties"] | {"event": {"type": "string", "const": kind}}
        fields |= {name: _not_null(fields[name]) for name in needs}
        for name in (name for name, owner in ONLY_OF.items() if owner != kind):
            default = Event.model_fields[name].default
            fields[name] = {"enum": [default], "description": f"Only for `{ONLY_OF[name]}`."}
        if kind not in IN_PAINT:
            buffers = [BODY] if kind == "announce" else list(BUFFERS)
            fields["buffer"] = {"type": "string", "enum": buffers, "default": BODY}
        schemas[names[kind]] = event | {
            "title": names[kind],
            "description": _EVENT_KINDS[kind],
            "properties": fields,
            "required": [*event["required"], *needs],
        }
    mapping = {kind: _REFERENCE.format(model=name) for kind, name in names.items()}
    schemas["Event"] = {
        "oneOf": [{"$ref": each} for each in mapping.values()],
        "discriminator": {"propertyName": "event", "mapping": mapping},
    }
    return schemas


def _not_null(field: dict[str, Any]) -> dict[str, Any]:
    choices = [each for each in field["anyOf"] if each != {"type": "null"}]
    return choices[0] if len(choices) == 1 else {"anyOf": choices}


def _paths() -> dict[str, Any]:
    event = _schema(Event)
    events = {"oneOf": [event, {"type": "array", "items": event}]}
    taking = "Take one event, or a list whole or not at all. The answer comes once it is on disk."
    editing = "Change the rules, the control or a hold. A new strategy is compiled first."
    looking = "The next cars out, one a takt, if no car enters and nothing else changes."
    count = {"type": "integer", "minimum": 0, "maximum": 10**18, "default": CARS_AHEAD}
    event_id = {"name": "id", "in": "path", "required": True, "schema": {"type": "string"}}
    buffer = {"type": "string", "enum": list(BUFFERS), "default": BODY}
    return {
        **{
            route: _post(route, each.summary, _schema(each.request), each.answer)
            for route, each in QUESTIONS.items()
        },
        EVENTS: _post(EVENTS, taking, events, Receipt),
        f"{EVENTS}/{{id}}": {
            "parameters": [event_id],
            "get": _operation("event", "An event that was applied.", event, (401, 404, 503)),
        },
        "state": {
            "parameters": [{"name": "buffer", "in": "query", "schema": buffer}],
            "get": _operation("state", "The lanes and cars.", _schema(State), (401, 422, 503)),
        },
        OUTLOOK: {
            "parameters": [
                {"name": "buffer", "in": "query", "schema": buffer},
                {"name": "cars", "in": "query", "schema": count},
            ],
            "get": _operation(OUTLOOK, looking, _schema(NextCars), (401, 422, 500, 503)),
        },
        EDITS: _post(EDITS, editing, _schema(Edit), Edited),
        **{
            route: {"get": _operation(route, each.summary, _schema(each.answer), (401, 503))}
            for route, each in READINGS.items()
        },
        "openapi.json": {"get": _operation("openapi", "This text.", {"type": "object"}, (401,))},
    }


def _post(name: str, summary: str, request: Any, answer: type[BaseModel]) -> dict[str, Any]:
    operation = _operation(name, summary, _schema(answer), _POST_FAILURES)
    return {"post": operation | {"requestBody": {"required": True, **_content(request)}}}


def _operation(name: str, summary: str, answer: Any, failures: tuple[int, ...]) -> dict[str, Any]:
    responses = {"200": {"description": "Done.", **_content(answer)}}
    for status in failures:
        failure = _content(_schema(Failure))
        responses[str(status)] = {"description": _FAILURES[status], **failure}
    return {"operationId": name, "summary": summary, "responses": responses}


def _content(schema: Any) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": schema}}}


def _schema(model: Any) -> dict[str, Any]:
    if items := get_args(model):
        return {"type": "array", "items": _schema(items[0])}
    return {"$ref": _REFERENCE.format(model=model.__name__)}
