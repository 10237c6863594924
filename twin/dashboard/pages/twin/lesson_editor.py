"""The server's side of assets/lesson_editor.mjs: what it starts with, and saving and deleting."""

import json
from dataclasses import replace
from typing import Any

from dash import html
from flask import Blueprint, request
from pydantic import ValidationError

from twin.base.errors import InputError
from twin.base.wording import listed
from twin.dashboard.components.blocks import attributes
from twin.plant.lessons import (
    LessonClashError,
    Lessons,
    OwnLesson,
    lesson_differences,
    merged,
    merged_edits,
)
from twin.plant.settings.section import problem_of
from twin.server.access import is_permitted, require_permission
from twin.server.services import services
from twin.simulation.built_in.names import BUILT_IN

routes = Blueprint("lessons", __name__, url_prefix="/_twin/lessons")

_FOR_LESSONS = " (lessons)"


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


@routes.errorhandler(LessonClashError)
def _asked(error: LessonClashError) -> dict[str, Any]:
    """A question for the trainer. An answer sends the `saved` lesson back, as the one it saw."""
    question = f"Somebody has changed {listed(error.parts)} since you opened this lesson."
    return {"question": question, "saved": error.saved.model_dump()}


@routes.post("/<scenario>")
def save(scenario: str) -> dict[str, Any]:
    """Saves a lesson, merged with what was saved of it since the version in `began`.

    Where both have changed the same part, this one wins only over the version in `overrules`.
    """
    require_permission()
    sent = _sent()
    began, overrules = _version_in(sent, "began"), _version_in(sent, "overrules")
    lesson = _lesson_of({name: sent[name] for name in sent.keys() - {"began", "overrules"}})

    def change(lessons: Lessons) -> Lessons:
        saved = next((each for each in lessons if each.key == lesson.key), None)
        if saved is None:
            return (*lessons, lesson)
        return merged(lessons, (merged_edits(began, lesson, saved, saved == overrules),))

    if not _is_saved(scenario):
        scenario = _copy_for_lessons(scenario)
    services().store.change_lessons(scenario, change)
    return {"next": f"/learn?scenario={scenario}&lesson={lesson.key}"}


@routes.delete("/<scenario>/<key>")
def delete(scenario: str, key: str) -> dict[str, Any]:
    """Deletes a lesson, unless it has changed since the version in `began`."""
    require_permission()
    began = _version_in(_sent(), "began")

    def change(lessons: Lessons) -> Lessons:
        for saved in lessons:
            if saved.key == key and began and saved != began:
                raise LessonClashError(lesson_differences(began, saved), saved)
        return tuple(each for each in lessons if each.key != key)

    services().store.change_lessons(scenario, change)
    _drop_if_idle_copy(scenario)
    return {"next": "/learn"}


def _sent() -> dict[str, Any]:
    sent = request.get_json(force=True, silent=True)
    return sent if isinstance(sent, dict) else {}


def _version_in(sent: dict[str, Any], name: str) -> OwnLesson | None:
    return _lesson_of(sent[name]) if sent.get(name) else None


def _lesson_of(sent: Any) -> OwnLesson:
    try:
        return OwnLesson.model_validate(sent)
    except ValidationError as error:
        raise InputError(f"Nothing was saved. {_in_words(error.errors()[0])}") from None


def _copy_for_lessons(key: str) -> str:
    """The saved copy that holds the lessons on a built-in scenario or a journal as it stands."""
    store, catalog = services().store, services().catalog
    scenario = catalog.load(catalog.pin(key))
    copy = replace(scenario, name=scenario.name + _FOR_LESSONS)
    return store.key_of_same(scenario) or store.save(copy)


def _drop_if_idle_copy(key: str) -> None:
    """Deletes a copy that was made for lessons, once it holds nothing that its original lacks."""
    store, catalog = services().store, services().catalog
    name = catalog.choice(key).name
    original = name.removesuffix(_FOR_LESSONS)
    is_idle = original != name and original in BUILT_IN and not store.lessons(key)
    if is_idle and store.key_of_same(catalog.load(original)) == key:
        store.delete(key)


def _in_words(fault: Any) -> str:
    """One of pydantic's errors as a sentence, as in "Moment 2, text: cannot be empty"."""
    place = fault["loc"]
    if place[:1] == ("moments",) and len(place) > 1:
        place = (f"moment {place[1] + 1}", *place[2:3])
    cause = problem_of(fault, None).cause
    text = f"{', '.join(place)}: {cause}." if place else f"{cause}."
    return text[0].upper() + text[1:]
