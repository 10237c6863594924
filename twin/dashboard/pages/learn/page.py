"""Guided lessons on small plants, the trainers' on their own, and a game against the controller."""

from typing import Any
from urllib.parse import urlencode

import dash
from dash import ALL, ClientsideFunction, Input, Output, State, callback, ctx, dcc, html, no_update

from twin.base.errors import InputError
from twin.dashboard.components.blocks import badge, error_page, notice, page, progress
from twin.dashboard.pages.learn.course import (
    ANSWER,
    GAME,
    LESSONS,
    course_bar,
    course_list,
    lesson_text,
    our_bar,
    own_address,
)
from twin.dashboard.pages.learn.game_page import game_layout, register_game_callbacks
from twin.dashboard.pages.learn.lesson import Lesson
from twin.dashboard.pages.learn.own_lessons import NO_LONGER_FITS, lesson_of
from twin.dashboard.player.mount import player, player_settings
from twin.server.jobs import PendingError
from twin.server.run_request import Query, one_of, parsed
from twin.server.services import services

_SMALL_PLANT = {
    "paintShop": False,
    "look": "sequence",
    "speed": 1,
    "byOrder": True,
    "panels": ["why", "constraints"],
}
_WAIT = 1.0


def layout(**query: Any) -> html.Div:
    key, scenario = one_of(query, "lesson", next(iter(LESSONS))), one_of(query, "scenario")
    try:
        if key in (*LESSONS, GAME):
            bar, address = our_bar(key), f"/learn?lesson={key}"
            content = game_layout(query) if key == GAME else _lesson_layout({"key": key})
        elif scenario:
            number = parsed(query, "moment", int) or 1
            content = _lesson_layout({"key": key, "scenario": scenario, "moment": number})
            bar, address = _own_bar(scenario, key, number), own_address(scenario, key)
        else:
            raise InputError(f"There is no lesson {key!r}.")
    except InputError as error:
        return error_page(error)
    return page(bar, content, course_list(address), name="learn-page fills-window")


def _own_bar(scenario: str, key: str, number: int) -> html.Div:
    own, address = services().store.lesson(scenario, key), own_address(scenario, key)
    moments = [f"{address}&moment={each + 1}" for each in range(len(own.moments))]
    badges = [badge(services().catalog.choice(scenario).label), f"{number} of {len(moments)}"]
    there = own.moments[number - 1]
    shown = urlencode({"event": there.event, "view": there.view, "look": there.look})
    link = f"/?scenario={scenario}&lesson={key}&{shown}&{there.run}"
    edit = html.A("Edit", href=link, className="button")
    return course_bar(own.title, badges, moments, number - 1, edit)


def _lesson(named: Query) -> Lesson:
    """The lesson that a link names. Raises InputError for a trainer's one that is gone."""
    if "scenario" not in named:
        return LESSONS[named["key"]]
    own = services().store.lesson(named["scenario"], named["key"])
    if not 0 < named["moment"] <= len(own.moments):
        raise InputError(f"This lesson has no moment {named['moment']}.")
    return lesson_of(named["scenario"], own, own.moments[named["moment"] - 1])


def _lesson_layout(named: Query) -> html.Div:
    lesson = _lesson(named)
    options = [
        {"value": n, "label": each.label} for n, each in enumerate(lesson.showings) if each.label
    ]
    showing = dcc.RadioItems(options, 0, id="lesson-showing", inline=True, className="tabs")
    keys = html.Span("A letter answers, ← and → step, and Space plays.", className="note push keys")
    return html.Div(
        [
            html.Div(
                progress("Preparing the lesson…", 0), id="lesson-text", className="card", tabIndex=0
            ),
            html.Div(
                [
                    html.Div([html.Div(showing, hidden=not options), keys], className="row"),
                    player("lesson-player"),
                ],
                className="stack tight",
            ),
            dcc.Store("lesson-key", data=dict(named)),
            dcc.Store("lesson-given"),
            dcc.Interval("lesson-poll", interval=100, max_intervals=0),
        ],
        className="lesson own" if "scenario" in named else "lesson",
    )


def take_answer(clicks: list[int | None]) -> Any:
    clicked: Any = ctx.triggered_id
    return clicked["number"] if any(clicks) else no_update


def show_lesson(
    answer: int | None, showing: int, polls: int | None, named: Query
) -> tuple[Any, ...]:
    try:
        lesson = _lesson(named)
        requests = [each.request for each in lesson.showings]
        content = lesson.write(services().runs.get_all(requests, _WAIT))
    except PendingError as pending:
        return progress("Preparing the lesson…", pending.share), no_update, (polls or 0) + 1
    except InputError as error:
        words = f"{NO_LONGER_FITS}\n{error}" if "scenario" in named else str(error)
        return notice(words, "warning"), no_update, no_update
    settings = player_settings(
        [(lesson.title, requests[showing].query)],
        **_SMALL_PLANT | lesson.player,
        plain=True,
        event=content.pause_at,
        end=content.pause_at if content.answers and answer is None else None,
    )
    return lesson_text(content, answer), settings, no_update


def register_callbacks() -> None:
    callback(
        Output("lesson-given", "data"),
        Input({"type": ANSWER, "number": ALL}, "n_clicks"),
        prevent_initial_call=True,
    )(take_answer)
    callback(
        Output("lesson-text", "children"),
        Output("lesson-player", "data-player"),
        Output("lesson-poll", "max_intervals"),
        Input("lesson-given", "data"),
        Input("lesson-showing", "value"),
        Input("lesson-poll", "n_intervals"),
        State("lesson-key", "data"),
    )(show_lesson)
    register_game_callbacks()
    dash.clientside_callback(ClientsideFunction("shell", "remember"), Input("game-address", "data"))
