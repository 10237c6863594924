"""What an operator must know about hard rules, and about rules that a start has replaced."""

from collections.abc import Iterator, Mapping

import numpy as np

from twin.live.alarms.alarm import Alarm
from twin.live.plant_view import PlantView, Pulse
from twin.live.rules.words import where_they_bind
from twin.plant.rules.history import constraint_numbers

REPLACED = "replaced"
_ANSWER_SHOWN_SECONDS = 300


def rulebook_alarms(view: PlantView, now: int, seen: Mapping[str, int]) -> Iterator[Alarm]:
    """Alarms for live edits that a start has replaced, and for hard rules that bind nowhere."""
    book, heard_of = view.committed.rulebook, view.committed.heard_of
    if book.warning and book.edited > seen.get(REPLACED, 0):
        yield Alarm(REPLACED, "warning", "Start replaced live edits", book.warning, (), book.edited)
    if hard := [rule for rule in book.in_force if rule.hard and now < rule.period[1]]:
        _, warnings = where_they_bind(hard, book, view.plant.settings, heard_of)
        if warnings and heard_of:
            title = "Hard rule binds nowhere"
            yield Alarm("unbound", "warning", title, " ".join(warnings), (), book.number)


def cornered(view: PlantView, pulse: Pulse, now: int, received: float) -> Iterator[Alarm]:
    """An alarm if every order that can leave, or that was last offered, breaks a hard rule."""
    answer, rules = dict(pulse.least_bad).get(view.name), _least_broken(view, now)
    detail = f"Every order that can leave breaks a hard rule; at the least {', '.join(rules)}."
    if not rules and answer and received - answer.received < _ANSWER_SHOWN_SECONDS:
        rules = [rule.name for rule in view.constraints if rule.name in answer.rules]
        detail = (
            f"Every order that fits the cars on offer breaks a hard rule. The answer was order "
            f"{answer.order_id}, which breaks {', '.join(rules)}."
        )
    if rules:
        yield Alarm("cornered", "critical", "Hard rule cannot be kept", detail, flickers=True)


def _least_broken(view: PlantView, now: int) -> list[str]:
    buffer = view.buffer
    binding = constraint_numbers(buffer.history.tally.binding)
    if not binding or not len(slots := buffer.heads()):
        return []
    controller, breaks = view.controller(buffer), buffer.would_break_hard(now)
    fitting = np.flatnonzero(controller.fitting(slots)) if controller.heeds_hard_rules else ()
    return [rule.name for rule in min((breaks[place] for place in fitting), key=len, default=[])]
