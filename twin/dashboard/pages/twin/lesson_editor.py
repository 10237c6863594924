"""The server's side of assets/lesson_editor.mjs: what it starts with, and saving and deleting."""

import json
from dataclasses import replace
from typing import Any

from dash import html
from flask import Blueprint, request
from pydantic import ValidationError

from twin.base.errors import InputError
from twin.dashboard.components.blocks import attributes
from twin.plant.lessons import OwnLesson, merged
from twin.plant.settings.section import problem_of
from twin.server.access import is_permitted, require_permission
from twin.server.services import services

routes = Blueprint("lessons", __name__, url_prefix="/_twin/lessons")


def lesson_button() -> html.Button:
    hint = "Mark moments of this run, and add a line of text or a question to each."
    return html.Button("Make a lesson", id="make-lesson", title=hint)


def lesson_editor(scenario: str, lesson: str) -> html.Aside:
    """The element in which the browser builds the editor.

    `lesson` is the key of one to edit, "new" or empty. Raises InputError if that lesson is gone.
    """
    edited = lesson not in ("", "new") and services().store.lesson(scenario, lesson).model_dump()
    start = {
        "scenario": scenario.partition("@")[0],
        "lesson": edited,
        "begins": lesson == "new",
        "copies": not _is_saved(scenario),
        "permitted": is_permitted(),
    }
    named = attributes(data_lesson=json.dumps(start), aria_label="Your lesson")
    return html.Aside(className="card lesson-editor", **named)


def _is_saved(scenario: str) -> bool:
    return any(each.key == scenario for each in services().store.list())


@routes.errorhandler(InputError)
def _refused(error: InputError) -> dict[str, Any]:
    return {"error": str(error)}


@routes.post("/<scenario>")
def save(scenario: str) -> dict[str, Any]:
    """Save a lesson with its scenario.

    A built-in scenario is copied for that, and so is the live plant's journal as it stands.
    """
    require_permission()
    try:
        lesson = OwnLesson.model_validate_json(request.get_data())
    except ValidationError as error:
        raise InputError(f"Nothing was saved. {_in_words(error.errors()[0])}") from None
    store, catalog = services().store, services().catalog
    if _is_saved(scenario):
        store.change_lessons(scenario, lambda lessons: merged(lessons, (lesson,)))
    else:
        own = catalog.load(catalog.pin(scenario))
        scenario = store.save(replace(own, name=f"{own.name} (copy)", lessons=(lesson,)))
    return {"next": f"/learn?scenario={scenario}&lesson={lesson.key}"}


@routes.delete("/<scenario>/<key>")
def delete(scenario: str, key: str) -> dict[str, Any]:
    require_permission()
    services().store.change_lessons(
        scenario, lambda lessons: tuple(each for each in lessons if each.key != key)
    )
    return {"next": "/learn"}


def _in_words(fault: Any) -> str:
    """One of pydantic's errors as a sentence, as in "Moment 2, text: cannot be empty"."""
    place = fault["loc"]
    if place[:1] == ("moments",) and len(place) > 1:
        place = (f"moment {place[1] + 1}", *place[2:3])
    cause = problem_of(fault, None).cause
    text = f"{', '.join(place)}: {cause}." if place else f"{cause}."
    return text[0].upper() + text[1:]
