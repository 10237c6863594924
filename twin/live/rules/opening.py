"""Which rules, control and Paint Shop a start goes by: of each, the one that was changed last."""

import time
from dataclasses import replace
from typing import NamedTuple

from twin.base.errors import InputError
from twin.live.journal.records import Revision
from twin.live.journal.revisions import RevisionReader
from twin.live.journal.settings import last_settings
from twin.live.plant_clock import our_clock
from twin.live.rules.edits import revised
from twin.live.rules.rulebook import Rulebook
from twin.live.rules.words import changes_between, control_words
from twin.plant.settings.plant import Plant

_HISTORY = "/live/rules has every version"


class Opening(NamedTuple):
    book: Rulebook
    revision: Revision | None
    """What the start has changed, if anything. The caller journals it."""
    notes: list[str]
    warnings: list[str]


def open_rulebook(given: Rulebook, journal: RevisionReader, settings: Plant) -> Opening:
    """The rulebook that a start goes by.

    What the start is `given` wins only if it differs from what the last start was given.
    """
    heard, events = journal.last_heard(), journal.counts()[0]
    now = heard.moment if heard else our_clock(time.time(), settings.timezone)
    if not (last := journal.revisions(1)):
        return Opening(given, Revision(given, "", event=events, time=now.time, given=given), [], [])
    was = last[0].book
    before = journal.last_given() or was
    notes, lost = [], []
    constraints, control = was.constraints, was.control
    if given.constraints != before.constraints:
        constraints = given.constraints
        if was.constraints not in (before.constraints, constraints):
            lost.append("The plant's files have new rules. They replace those set while running.")
    elif constraints != given.constraints:
        notes.append("The rules set while running hold, and not those of the plant's files.")
    theirs, ours = control_words(was.control), control_words(given.control)
    if given.control != before.control or not _is_installed(was):
        control = given.control
        if was.control not in (before.control, control):
            why = "" if _is_installed(was) else " and no longer installed"
            lost.append(f"The start's control {ours} replaces {theirs}, set while running{why}.")
    elif control != given.control:
        notes.append(f"The control set while running holds: {theirs}, and not the start's {ours}.")
    shop, last_start = was.paint_shop, last_settings(journal)
    if (
        shop
        and last_start
        and last_start.paint_shop.model_dump() != settings.paint_shop.model_dump()
    ):
        if shop.model_dump() != settings.paint_shop.model_dump():
            lost.append("The files' new Paint Shop replaces the one set while running.")
        shop = None
    elif shop:
        notes.append("The Paint Shop set while running holds, and not that of the plant's files.")
    if notes:
        notes[-1] += f" {_HISTORY}."
    same = (given.constraints, given.control) == (before.constraints, before.control)
    if same and (control, shop) == (was.control, was.paint_shop):
        return Opening(was, None, notes, [])
    book = revised(replace(was, paint_shop=shop), constraints, control, now)
    warnings = [f"{' '.join(lost)} {_HISTORY}."] if lost else []
    if warnings:
        book = replace(book, warning=warnings[0])
    revision = Revision(
        book, changes_between(was, book, now), event=events, time=now.time, given=given
    )
    return Opening(book, revision, notes, warnings)


def _is_installed(book: Rulebook) -> bool:
    try:
        return bool(book.steering)
    except InputError:
        return False
