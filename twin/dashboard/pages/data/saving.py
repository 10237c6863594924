"""Saves a draft with what was saved since it began, and asks where both changed the same."""

import json
from dataclasses import replace
from typing import NamedTuple

from dash import html

from twin.base.wording import sentence_case
from twin.dashboard.components.blocks import notice, table
from twin.dashboard.components.entries import action
from twin.files.draft import Draft
from twin.files.write.versions import Clash, Side, merge, stamp_of, version_of
from twin.plant.lessons import Lessons, merged
from twin.plant.scenario import Scenario
from twin.server.services import services

SIDES: dict[str, Side] = {"save-mine": "mine", "save-theirs": "theirs"}
"""The verbs of the buttons that answer the question, and the side that each lets win."""


class ClashAnswer(NamedTuple):
    """The side that a user lets win, and the stamp of the saved version that they were shown."""

    winner: Side
    stamp: str


class SavedDraft(NamedTuple):
    """A saved draft's key, and the parts that somebody else had saved meanwhile and that stay."""

    key: str
    from_theirs: list[str]


class ClashError(Exception):
    """Nothing was saved, since somebody has changed the same parts in another way."""

    def __init__(self, clashes: list[Clash], stamp: str) -> None:
        self.clashes, self.stamp = clashes, stamp


def save_merged(draft: Draft, mine: Scenario, copy: bool, choice: ClashAnswer | None) -> SavedDraft:
    """Saves a draft's scenario. Raises ClashError unless a `choice` settles all clashes."""
    store = services().store
    entry = next((each for each in store.list() if each.key == draft.key), None)
    if entry is None:  # it is new, or was deleted meanwhile
        return SavedDraft(store.save(mine, None if copy else draft.key), [])
    if copy:
        with_lessons = replace(mine, lessons=_lessons(draft, mine, entry.lessons))
        return SavedDraft(store.save(with_lessons), [])
    from_theirs: list[str] = []

    def change(theirs: Scenario) -> Scenario:
        # A choice holds only for the version that the user saw.
        winner = choice.winner if choice and choice.stamp == stamp_of(version_of(theirs)) else None
        outcome = merge(draft.began, mine, theirs, winner)
        if outcome.scenario is None:
            raise ClashError(outcome.clashes, stamp_of(version_of(theirs)))
        from_theirs.extend(outcome.from_theirs)
        return replace(outcome.scenario, lessons=_lessons(draft, mine, theirs.lessons))

    store.change(entry.key, change)
    return SavedDraft(entry.key, from_theirs)


def _lessons(draft: Draft, mine: Scenario, saved: Lessons) -> Lessons:
    """The lessons that are saved by now, and those that came with an uploaded export."""
    export = draft.bundle.sources.get("scenario") or draft.uploads[0]
    is_uploaded = bool(mine.lessons) and export.limited
    return merged(saved, mine.lessons) if is_uploaded else saved


def clash_question(error: ClashError, verb: str) -> html.Div:
    """Asks whose changes to keep. The answer goes on as the button with this `verb` would have."""
    key = json.dumps([verb, error.stamp])
    rows = [(sentence_case(each.part), each.theirs, each.mine) for each in error.clashes]
    parts = [
        html.P(
            [
                html.Strong("Nothing is saved yet. "),
                "Somebody has saved this scenario since you opened it, and you both changed this:",
            ]
        ),
        table(["What", "Theirs", "Yours"], rows, text_columns=3),
        html.Div(
            [
                action("Save with yours", "save-mine", key),
                action("Save with theirs", "save-theirs", key),
                action("Save as a copy", "save-copy"),
                html.Span("With yours or theirs, all other changes stay.", className="note"),
            ],
            className="row",
        ),
    ]
    return notice(html.Div(parts, className="stack clash"), "warning")


def answer_in(verb: str, key: str) -> tuple[str, ClashAnswer]:
    """The verb of the save that was asked about, and the choice, from a button of the question."""
    first_verb, stamp = json.loads(key)
    return first_verb, ClashAnswer(SIDES[verb], stamp)
