"""Guided lessons on small plants, and a game against the controller."""

from typing import Any

import dash
from dash import ALL, ClientsideFunction, Input, Output, State, callback, ctx, dcc, html, no_update

from twin.dashboard.components.blocks import error_page, page, progress
from twin.dashboard.pages.learn.course import (
    ANSWER,
    GAME,
    LESSONS,
    course_bar,
    course_list,
    lesson_text,
)
from twin.dashboard.pages.learn.game_page import game_layout, register_game_callbacks
from twin.dashboard.pages.learn.lesson import Lesson
from twin.dashboard.player.mount import player, player_settings
from twin.plant.errors import InputError
from twin.server.jobs import PendingError
from twin.server.run_request import RunRequest, one_of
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
    key = one_of(query, "lesson", next(iter(LESSONS)))
    try:
        if key != GAME and key not in LESSONS:
            raise InputError(f"There is no lesson {key!r}.")
        content = game_layout(query) if key == GAME else _lesson_layout(LESSONS[key])
    except InputError as error:
        return error_page(error)
    return page(course_bar(key), content, course_list(key), name="learn-page fills-window")


def _lesson_layout(lesson: Lesson) -> html.Div:
    options = [
        {"value": n, "label": each.label} for n, each in enumerate(lesson.showings) if each.label
    ]
    showing = dcc.RadioItems(options, 0, id="lesson-showing", inline=True)
    keys = html.Span("Keys: A, B, … answer; ← → step; Space plays.", className="note push")
    return html.Div(
        [
            html.Div(progress("Preparing the lesson…", 0), id="lesson-text", className="card"),
            html.Div(
                [html.Div([showing, keys], className="row"), player("lesson-player")],
                className="stack tight",
            ),
            dcc.Store("lesson-key", data=lesson.key),
            dcc.Store("lesson-given"),
            dcc.Interval("lesson-poll", interval=100, max_intervals=0),
        ],
        className="lesson",
    )


def take_answer(clicks: list[int | None]) -> Any:
    clicked: Any = ctx.triggered_id
    return clicked["number"] if any(clicks) else no_update


def show_lesson(answer: int | None, showing: int, polls: int | None, key: str) -> tuple[Any, ...]:
    lesson = LESSONS[key]
    requests = [
        RunRequest(each.scenario, each.strategy, sequence_strategy=each.sequence_strategy)
        for each in lesson.showings
    ]
    try:
        content = lesson.write(services().runs.get_all(requests, _WAIT))
    except PendingError as pending:
        return progress("Preparing the lesson…", pending.share), no_update, (polls or 0) + 1
    settings = player_settings(
        [(lesson.title, requests[showing].query)],
        **_SMALL_PLANT | lesson.player,
        plain=True,
        event=content.pause_at,
        end=content.pause_at if answer is None else None,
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
