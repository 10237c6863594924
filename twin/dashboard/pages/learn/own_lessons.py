"""A trainer's lesson, as one lesson of our kind for each of its moments."""

import re
from collections.abc import Sequence
from dataclasses import replace

from dash import html

from twin.analysis.result import Measured
from twin.control.plain_names import plain_label
from twin.dashboard.components.blocks import notice
from twin.dashboard.pages.learn.lesson import Content, Lesson, Showing
from twin.dashboard.player.seen import seen_up_to
from twin.plant.lessons import LessonMoment, OwnLesson
from twin.server.run_request import RunRequest

NO_LONGER_FITS = (
    "This moment no longer fits: the scenario, or its run, has changed since it was marked."
)


def lesson_of(scenario: str, own: OwnLesson, moment: LessonMoment) -> Lesson:
    request = replace(RunRequest.parse(moment.run), scenario=scenario)

    def write(runs: Sequence[Measured]) -> Content:
        buffer = runs[0].run.scenario.plant.body_buffer
        about = [
            plain_label(request.strategy) if buffer.exists else None,
            request.plant_changes,
            f"what if {request.what_if.in_words(buffer.lane_word)}" if request.what_if else None,
        ]
        run = html.P("; ".join(filter(None, about)), className="note")
        if seen_up_to(runs[0], moment.event) != moment.seen:
            advice = "Edit the lesson, find the moment again, and press “Move here”."
            warning = notice(f"{NO_LONGER_FITS} {advice}", "warning")
            return Content([run, warning], moment.text, (), "", (), moment.event)
        answers = sorted(moment.answers, key=_natural_order)  # as typed, the first is right
        right = moment.answers[0] if answers else ""
        return Content(
            [run], moment.text, answers, right, [html.P(moment.explanation)], moment.event
        )

    shown = {"paintShop": True, "byOrder": False, "speed": 4}
    return Lesson(
        own.key,
        own.title,
        (Showing(request),),
        write,
        shown | {"view": moment.view, "look": moment.look},
    )


def _natural_order(text: str) -> list[str]:
    return [
        part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", text.lower())
    ]
