"""Beat the controller: the board, the choices and the score."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from dash import html

from twin.analysis.stream import Stream, batch_starts
from twin.control.controller import ExitReason
from twin.dashboard.components.blocks import badge, notice, table
from twin.dashboard.components.paint import backgrounds
from twin.dashboard.player.facts import plant_facts, run_car_facts
from twin.plant.rules.history import constraint_numbers
from twin.simulation.game import Game
from twin.simulation.run import Run

MOVE = "game-move"
_YOU = "You"
_CARS_IN_SIGHT = 7


def board(game: Game) -> str:
    """The plant and its scene, for assets/learn.mjs."""
    scenario, run = game.run.scenario, game.run
    orders, leaving = scenario.orders, Stream.leaving(run)

    car, to_come = partial(run_car_facts, run), range(len(run.entries), len(orders))
    gone = [
        car(row, order, leftAt=time, broken=constraint_numbers(leaving.broken[position]))
        for position, (time, _, row, _, order) in enumerate(run.exits.tolist())
    ]
    scene = {
        "time": int(run.log["time"][-1]),
        "lanes": [
            {"locked": False, "cars": [car(each.row, each.order) for each in lane.cars]}
            for lane in game.buffer.lanes()
        ],
        "arriving": [car(row, row) for row in to_come[:_CARS_IN_SIGHT]],
        "outside": gone[::-1][:_CARS_IN_SIGHT],
    }
    plant = plant_facts(scenario.plant, scenario.constraints, orders.color.names, orders.body.names)
    return json.dumps({"plant": plant, "scene": scene})


def choices(game: Game, hint: ExitReason | None) -> list[Any]:
    """For each head car, a button per order that fits it."""
    buffer = game.buffer
    paints = backgrounds(buffer.color_names)
    broken = dict(zip(buffer.pool["row"].tolist(), buffer.would_break(game.now), strict=True))

    def button(car: int, row: int) -> html.Button:
        order = buffer.describe(row)
        hinted = hint is not None and (hint.car, hint.order) == (car, row)
        swatch = html.I(className="swatch", style={"background": paints[order.color]})
        return html.Button(
            [
                swatch,
                f"{order.sequence} {order.color}",
                " ☀" if order.features else "",
                " !" if broken[row] else "",
            ],
            id={"type": MOVE, "car": car, "order": row},
            className="primary" if hinted else "danger" if broken[row] else None,
            title=f"Due {order.due_date:%a}. " + "".join(f"Breaks {c.name}." for c in broken[row]),
        )

    lines: list[Any] = [notice(f"The paper's controller: {hint.summary}")] if hint else []
    for head in (lane.cars[0] for lane in buffer.lanes() if lane.cars):
        body = buffer.describe(head.row).body
        buttons = [button(head.row, row) for row in broken if buffer.describe(row).body == body]
        lines.append(
            html.Div(
                [html.B(f"Lane {head.lane + 1}, body {body}"), html.Div(buttons, className="row")],
                className="choice",
            )
        )
    return lines


def penalties(run: Run, cars: int) -> tuple[int, int, int]:
    """The color changes, violation weight and worst lateness of the first `cars` out."""
    stream = Stream.of(run.scenario, run.exits[:cars])
    planned = np.searchsorted(np.sort(run.scenario.orders.sequence), stream.sequence)
    lateness = int((np.arange(len(stream)) - planned).max(initial=0))
    return int(batch_starts(stream.colors)[1:].sum()), int(stream.weights.sum()), lateness


def scoreboard(game: Game, rivals: Mapping[str, Run]) -> list[Any]:
    cars = len(game.run.exits)
    scores = {name: penalties(run, cars) for name, run in {_YOU: game.run, **rivals}.items()}
    rows = [
        (badge(name, "warning") if name == _YOU else name, *scores[name], html.B(sum(scores[name])))
        for name in sorted(scores, key=lambda name: sum(scores[name]))
    ]
    header = [
        f"After {cars} of {len(game.run.scenario.orders)} cars",
        "Color changes",
        "Weighted rule breaks",
        "Most places late",
        "Points",
    ]
    if not game.is_over:
        return [table(header, rows)]
    yours = sum(scores.pop(_YOU))
    beaten = sum(yours < sum(each) for each in scores.values())
    tied = sum(yours == sum(each) for each in scores.values())
    verdict = (
        f"With {yours} points you beat {beaten} of {len(scores)} strategies, and tie with {tied}."
    )
    return [notice(verdict, "good" if beaten else "warning"), table(header, rows)]
