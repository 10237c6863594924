"""The lessons in their order, and the frame around one of them."""

from typing import Any

from dash import html

from twin.dashboard.components.blocks import attributes, notice
from twin.dashboard.pages.learn import color_lessons, line_lessons, rule_lessons, shortage_lesson
from twin.dashboard.pages.learn.lesson import Content

GAME = "game"
ANSWER = "lesson-answer"
LESSONS = {
    lesson.key: lesson
    for lesson in (
        rule_lessons.SORTING,
        rule_lessons.SUBSTITUTION,
        rule_lessons.FOUR_STEPS,
        rule_lessons.CONSTRAINTS,
        color_lessons.ASSESSED,
        color_lessons.POPULARITY,
        color_lessons.WHICH_K,
        rule_lessons.LANE_CHOICE,
        line_lessons.UNDONE,
        shortage_lesson.SHORTAGE,
    )
}
_TITLES = {key: lesson.title for key, lesson in LESSONS.items()} | {GAME: "Beat the controller"}


def course_list(current: str) -> html.Nav:
    links = [
        html.A(
            [html.B("★" if key == GAME else number), title],
            href=f"/learn?lesson={key}",
            **(attributes(aria_current="page") if key == current else {}),
        )
        for number, (key, title) in enumerate(_TITLES.items(), 1)
    ]
    return html.Nav(links, className="course", **attributes(aria_label="Lessons"))


def course_bar(current: str) -> html.Div:
    keys = list(_TITLES)
    place = keys.index(current)
    turns = [
        html.A(
            text,
            href=f"/learn?lesson={keys[to]}",
            className="button",
            **attributes(data_keys=hotkeys),
        )
        if 0 <= to < len(keys)
        else html.Button(text, disabled=True)
        for to, text, hotkeys in (
            (place - 1, "← Back (P)", "p PageUp"),
            (place + 1, "Next (N) →", "n PageDown"),
        )
    ]
    title = [html.H1(_TITLES[current]), html.Span("Synthetic cars", className="badge")]
    return html.Div([*title, html.Div(turns, className="row push")], className="row")


def lesson_text(content: Content, answer: int | None) -> list[Any]:
    """The result shows only once there is an `answer`, an index into the content's answers."""

    def button(number: int, text: str) -> html.Button:
        mark = (
            ""
            if answer is None
            else "✓"
            if text == content.right
            else "✗"
            if number == answer
            else ""
        )
        return html.Button(
            [html.Kbd(mark or "ABCDEFGH"[number]), text],
            id={"type": ANSWER, "number": number},
            disabled=answer is not None,
            className={"✓": "right", "✗": "wrong"}.get(mark),
            **attributes(data_keys="abcdefgh"[number]),
        )

    answers = html.Div(
        [button(*each) for each in enumerate(content.answers)], className="row answers"
    )
    asked = [*content.setting, html.H2(content.question), answers]
    if answer is None:
        return asked
    right = content.answers[answer] == content.right
    verdict = notice(
        "Right." if right else f"Not quite. The answer is: {content.right}.",
        "good" if right else "warning",
    )
    return [*asked, html.Div([verdict, *content.result], className="stack result")]
