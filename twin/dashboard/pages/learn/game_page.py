"""The layout and callbacks of "beat the controller". Its whole state is in the link."""

import random
from functools import lru_cache
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update

from twin.base.errors import InputError
from twin.control.plain_names import listed_names, plain_label
from twin.control.strategies import Strategy
from twin.dashboard.components.blocks import attributes, progress
from twin.dashboard.pages.learn import game_view as view
from twin.server.run_request import Query, parsed
from twin.simulation.built_in.small_plants import thirty_cars
from twin.simulation.engine import run_scenario
from twin.simulation.game import Choice, play
from twin.simulation.run import Run


def _choices(text: str) -> list[Choice]:
    pairs = (move.split(":") for move in text.split(",") if move)
    return [(int(car), int(order)) for car, order in pairs]


def _link(seed: int, choices: list[Choice]) -> dict[str, Any]:
    return {"seed": seed, "moves": ",".join(f"{car}:{order}" for car, order in choices)}


@lru_cache(maxsize=32)
def _rivals(seed: int) -> dict[str, Run]:
    scenario = thirty_cars(seed)
    listed = map(Strategy, listed_names(replay=False))
    rivals = [each for each in listed if not each.kind.plans_ahead]  # the game announces no car
    return {plain_label(each): run_scenario(scenario, each) for each in rivals}


def game_layout(query: Query) -> html.Div:
    seed, choices = abs(parsed(query, "seed", int) or 1), parsed(query, "moves", _choices) or []
    scenario = thirty_cars(seed)
    if choices:
        play(scenario, choices)  # refuses a link with impossible moves
    (rule,) = scenario.constraints
    rules = (
        "Pick a head car and an order for it. The fewest points win. A color change costs 1. "
        f"More sunroofs (☀) than {rule.rule} are a rule break (!), which costs {rule.weight}. "
        "The order that leaves furthest behind its number costs 1 for each place."
    )
    buttons = [
        html.Button(text, id=f"game-{name}", **attributes(data_keys=key))
        for name, text, key in (
            ("undo", "Undo (U)", "u"),
            ("hint", "Hint (H)", "h"),
            ("new", "New cars", ""),
        )
    ]
    choosing = html.Div(progress("Dealing the cars…", 0), id="game-choices", className="stack")
    return html.Div(
        [
            html.Div(
                [html.P(rules), html.Div(buttons, className="row"), choosing], className="card"
            ),
            html.Div(
                [
                    html.Div(id="game-board", className="panel", **attributes(data_board="")),
                    html.Div(id="game-score", className="panel"),
                ],
                className="stack",
            ),
            dcc.Store("game-address", data=_link(seed, choices)),
        ],
        className="lesson game",
    )


def register_game_callbacks() -> None:
    callback(
        Output("game-address", "data"),
        Input({"type": view.MOVE, "car": ALL, "order": ALL}, "n_clicks"),
        Input("game-undo", "n_clicks"),
        Input("game-new", "n_clicks"),
        State("game-address", "data"),
        prevent_initial_call=True,
    )(_move)
    callback(
        Output("game-board", "data-board"),
        Output("game-choices", "children"),
        Output("game-score", "children"),
        Output("game-undo", "disabled"),
        Output("game-hint", "disabled"),
        Input("game-address", "data"),
        Input("game-hint", "n_clicks"),
    )(_show)


def _move(*values: Any) -> Any:
    seed, choices = values[-1]["seed"], _choices(values[-1]["moves"])
    clicked: Any = ctx.triggered_id
    if not ctx.triggered[0]["value"]:
        return no_update
    if clicked == "game-new":
        return _link(random.randrange(2, 10_000), [])
    if clicked == "game-undo":
        return _link(seed, choices[:-1])
    moved = [*choices, (clicked["car"], clicked["order"])]
    try:
        play(thirty_cars(seed), moved)
    except InputError:
        return no_update  # a second click on a button of the move before
    return _link(seed, moved)


def _show(link: Query, _: int | None) -> tuple[str, list[Any], list[Any], bool, bool]:
    choices = _choices(link["moves"])
    game = play(thirty_cars(link["seed"]), choices)
    hint = game.hint() if ctx.triggered_id == "game-hint" and not game.is_over else None
    score = view.scoreboard(game, _rivals(link["seed"]))
    return view.board(game), view.choices(game, hint), score, not choices, game.is_over
