"""The lessons in their order, and the frame around one of them."""

from typing import Any

from dash import html

from twin.dashboard.components.blocks import attributes, badge, notice
from twin.dashboard.pages.learn import color_lessons, line_lessons, rule_lessons
from twin.dashboard.pages.learn.lesson import Content
from twin.server.services import services

GAME = "game"
ANSWER = "lesson-answer"
LESSONS = {
    lesson.key: lesson
    for lesson in (
        rule_lessons.SORTING,
        rule_lessons.SUBSTITUTION,
        rule_lessons.FOUR_STEPS,
        rule_lessons.TWO_RULES,
        color_lessons.ASSESSED,
        color_lessons.POPULARITY,
        color_lessons.WHICH_K,
        rule_lessons.LANE_CHOICE,
        line_lessons.UNDONE,
        line_lessons.SHORTAGE,
        color_lessons.ANNOUNCED,
    )
}
_TITLES = {key: lesson.title for key, lesson in LESSONS.items()} | {GAME: "Beat the controller"}


def course_list(current: str) -> html.Nav:
    """The links to our lessons, and then to the trainers'. `current` is a lesson's address."""
    entries = [
        (f"/learn?lesson={key}", "★" if key == GAME else str(number), title, None)
        for number, (key, title) in enumerate(_TITLES.items(), 1)
    ]
    own = [
        (own_address(saved.key, lesson.key), "✎", lesson.title, saved.name)
        for saved in services().store.list()
        for lesson in saved.lessons
    ]
    links = [
        html.A(
            [html.B(mark), html.Span(title)],
            href=address,
            title=plant and f"{title} ({plant})",
            **(attributes(aria_current="page") if address == current else {}),
        )
        for address, mark, title, plant in (*entries, *own)
    ]
    return html.Nav(links, className="course", **attributes(aria_label="Lessons"))


def own_address(scenario: str, lesson: str) -> str:
    return f"/learn?scenario={scenario}&lesson={lesson}"


def our_bar(key: str) -> html.Div:
    addresses = [f"/learn?lesson={each}" for each in _TITLES]
    make = html.A("Make your own", href="/?lesson=new", id="own-lesson", className="button")
    return course_bar(
        _TITLES[key], [badge("Synthetic cars")], addresses, [*_TITLES].index(key), make
    )


def course_bar(
    title: str, badges: list[Any], addresses: list[str], place: int, button: html.A
) -> html.Div:
    """The bar above a lesson, whose Back and Next lead through `addresses`."""
    turns = [
        html.A(text, href=addresses[to], className="button", **attributes(data_keys=hotkeys))
        if 0 <= to < len(addresses)
        else html.Button(text, disabled=True)
        for to, text, hotkeys in (
            (place - 1, "← Back (P)", "p PageUp"),
            (place + 1, "Next (N) →", "n PageDown"),
        )
    ]
    buttons = html.Div([button, *turns], className="row push")
    return html.Div([html.H1(title), *badges, buttons], className="row")


def lesson_text(content: Content, answer: int | None) -> list[Any]:
    """A lesson's question and answers, and its result once `answer` is the place of one."""
    marks = {} if answer is None else {answer: "✗", content.answers.index(content.right): "✓"}

    def button(number: int, text: str) -> html.Button:
        mark = marks.get(number, "")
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
    right = marks[answer] == "✓"
    verdict = notice(
        "Right." if right else f"Not quite. The answer is: {content.right}.",
        "good" if right else "warning",
    )
    return [*asked, html.Div([verdict, *content.result], className="stack result")]
