"""Lessons on what the buffer can do, and on the controller's rules."""

from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np
from dash import html

from twin.analysis.result import Measured
from twin.base import clock
from twin.control.controller import ExitReason, LaneReason
from twin.control.strategies import Strategy
from twin.dashboard.components.blocks import table
from twin.dashboard.pages.learn.lesson import Content, Lesson, Showing
from twin.plant.logs.events import LEAVE
from twin.server.run_request import RunRequest
from twin.simulation.explain import explain


def _numbers(values: Sequence[int]) -> str:
    return "\N{NO-BREAK SPACE}".join(map(str, values))


def _sorting(runs: Sequence[Measured]) -> Content:
    (done,) = runs
    numbers = done.entering.sequence.tolist()
    lanes = len(done.run.scenario.plant.body_buffer.lanes)
    ways = list(product(range(lanes), repeat=len(numbers)))

    def sorts(way: tuple[int, ...]) -> bool:
        queues = [
            [number for number, chosen in zip(numbers, way, strict=True) if chosen == lane]
            for lane in set(way)
        ]
        return all(queue == sorted(queue) for queue in queues)

    sorting = sum(map(sorts, ways))
    before, after = (done.kpis[side]["lds"] for side in ("entering", "leaving"))
    return Content(
        [
            html.P(
                f"Cars arrive with the sequence numbers {_numbers(numbers)}, the reverse of the "
                f"plan. There are {lanes} lanes. Within a lane no car can pass another."
            )
        ],
        f"Can you choose lanes so that they leave as {_numbers(sorted(numbers))}?",
        ["Yes", "No"],
        "Yes" if sorting else "No",
        [
            html.P(
                f"Of the {len(ways)} ways to choose lanes, {sorting} sort the cars. Two cars must "
                "share a lane, and there the higher number stands in front."
            ),
            html.P(
                f"The controller gets {_numbers(done.leaving.sequence.tolist())}. The longest "
                f"decreasing subsequence (LDS) falls from {before} to {after}. Sorting fully "
                f"takes as many lanes as the LDS is long: {before}."
            ),
        ],
        pause_at=0,
    )


def _substitution(runs: Sequence[Measured]) -> Content:
    done, plain = runs
    orders, first = done.run.scenario.orders, done.run.exits[0]
    car, taken = orders[first["car"]], orders[first["order"]]
    return Content(
        [
            html.P(
                "Now there is one lane, so the cars cannot change places at all. But an unpainted "
                "car is only a body. Any waiting order for the same body type fits it."
            ),
            html.P("Each car shows its body type, A or B, and its order's sequence number."),
        ],
        f"The head car has body {car.body} and holds order {car.sequence}. "
        "The lowest number that fits should go first. Which order does it leave with?",
        [f"Order {number}" for number in sorted(orders.sequence.tolist())],
        f"Order {taken.sequence}",
        [
            html.P(
                f"It takes order {taken.sequence}, and will be painted {taken.color.lower()}, not "
                f"{car.color.lower()}. The car that held that order gets order {car.sequence}. "
                "Step back and forward to see the two swap their paint. No car passes another."
            ),
            html.P(
                f"The orders leave as {_numbers(done.leaving.sequence.tolist())}; without "
                f"swaps, as {_numbers(plain.leaving.sequence.tolist())}."
            ),
        ],
        int(done.run.counted(LEAVE)[0]),
    )


def _four_steps(runs: Sequence[Measured]) -> Content:
    run = runs[0].run
    exits = {n: explain(run, n) for n in run.counted(LEAVE).tolist()}
    reasons = {n: each.reason for n, each in exits.items() if isinstance(each.reason, ExitReason)}
    number = max(reasons, key=lambda n: len({len(step.orders) for step in reasons[n].steps}))
    buffer, reason = exits[number].buffer, reasons[number]
    now = int(run.log["time"][number])
    broken = dict(zip(buffer.pool["row"].tolist(), buffer.would_break(now), strict=True))
    orders = {row: buffer.describe(row) for row in reason.steps[0].orders}
    rows = [
        (
            order.sequence,
            ", ".join(c.name for c in broken[row]) or "nothing",
            f"{order.due_date:%a}",
            order.color,
        )
        for row, order in orders.items()
    ]
    losers = [
        sorted(set(wide.orders) - set(narrow.orders)) for wide, narrow in pairwise(reason.steps)
    ]
    offered = [min(orders[row].sequence for row in lost) for lost in losers if lost]
    winner = orders[reason.order].sequence

    def left(step: int) -> str:
        return ", ".join(str(orders[row].sequence) for row in reason.steps[step].orders)

    return Content(
        [
            html.P(
                "Of the orders that fit a head car, keep those that (1) break the rules least, "
                f"(2) are due first, (3) have one of the last {run.strategy.k} colors, here "
                f"{', '.join(buffer.last_colors(run.strategy.k))}. (4) The lowest number wins."
            ),
            table(["Order", "Would break", "Due", "Color"], rows, text_columns=4),
        ],
        "Which order leaves next?",
        [f"Order {sequence}" for sequence in sorted([winner, *offered])],
        f"Order {winner}",
        [
            html.P(
                f"The rules keep {left(1)}. The due date keeps {left(2)}. Color keeps {left(3)}, "
                f"and {left(4)} is the lowest. A later step only settles the ties of an earlier "
                "one, so color never wins against a rule."
            )
        ],
        number,
    )


def _two_rules(runs: Sequence[Measured]) -> Content:
    plain, steered = runs
    scenario, stream = plain.run.scenario, plain.leaving
    window, timed = scenario.constraints
    cars = [scenario.orders[row] for row in stream.rows]
    times = [f"{clock.to_datetime(time):%H:%M}" for time in stream.times]
    rows = [
        (car.sequence, time, ", ".join(car.features))
        for car, time in zip(cars, times, strict=True)
        if car.features
    ]
    hits = np.flatnonzero(stream.weights).tolist()
    named = ", and ".join(
        f"car {cars[n].sequence} breaks {stream.broken_names(n)[0]}" for n in hits
    )
    return Content(
        [
            html.P(
                f"A window rule counts cars: {window.name}, at most {window.rule} in a row. "
                f"A time rule counts by the clock: {timed.name}, at most {timed.rule}, "
                f"from {times[0]}. These cars leave as they came; the others have no feature."
            ),
            table(["Car", "Leaves at", "Feature"], rows, text_columns=3),
        ],
        "How many cars break a rule?",
        [str(count) for count in range(5)],
        str(len(hits)),
        [
            html.P(
                f"In this order {named}. A window of cars slides along; a window of time starts "
                "afresh on the clock, however close the cars before it were."
            ),
            html.P(
                f"That costs {plain.kpis['leaving']['violation_weight']} points. The controller "
                f"holds such orders back, and pays {steered.kpis['leaving']['violation_weight']}."
            ),
        ],
        int(plain.run.counted(LEAVE)[0]),
    )


def _lane_choice(runs: Sequence[Measured]) -> Content:
    run = runs[0].run
    reasons = {number: explain(run, number).reason for number in range(len(run.log))}
    entries = {n: reason for n, reason in reasons.items() if isinstance(reason, LaneReason)}

    def clarity(number: int) -> tuple[bool, int]:
        scores, chosen = entries[number].scores, entries[number].lane
        forecasts = [(score[0], score[3]) for score in scores.values()]
        wins_alone = forecasts.count((scores[chosen][0], scores[chosen][3])) == 1
        return wins_alone, len(set(forecasts))

    number = max(entries, key=clarity)
    reason, car = entries[number], run.scenario.orders[run.log["car"][number]]
    rows = [(lane + 1, s[0], s[1], f"{s[2]:.2f}", s[4]) for lane, s in reason.scores.items()]
    ratios = ", ".join(f"{s[3]:.2f} in lane {lane + 1}" for lane, s in reason.scores.items())
    return Content(
        [
            html.P(
                f"A car arrives with order {car.sequence}. The controller tries each lane with "
                "room: it imagines the car there, empties the buffer, and scores what comes out. "
                "The fewest rule breaks win, then the least shuffle for the length of the color "
                "runs. The paper calls those two LDS and ABS."
            ),
            table(["Lane", "Rule breaks", "Shuffle", "Color run", "Cars in it"], rows),
        ],
        "Which lane does the car enter?",
        [f"Lane {lane + 1}" for lane in reason.scores],
        f"Lane {reason.lane + 1}",
        [
            html.P(f"Divide shuffle by color run: {ratios}. {reason.summary}"),
            html.P(
                "Little shuffle means well sorted, and long runs mean long batches, so one "
                "ratio asks for both. A lane's length only settles ties."
            ),
        ],
        number,
    )


_FOUR_CARS = {"panels": ["why"], "carsOut": 4}
SORTING = Lesson(
    "sorting",
    "Sorting with lanes alone",
    (Showing(RunRequest("lesson-reversed", Strategy("none"))),),
    _sorting,
    _FOUR_CARS,
)
SUBSTITUTION = Lesson(
    "substitution",
    "Swapping orders",
    (
        Showing(RunRequest("lesson-one-lane"), "With swaps"),
        Showing(RunRequest("lesson-one-lane", Strategy("none")), "Without"),
    ),
    _substitution,
    _FOUR_CARS,
)
FOUR_STEPS = Lesson("steps", "The four steps", (Showing(RunRequest("lesson-thirty")),), _four_steps)
TWO_RULES = Lesson(
    "constraints",
    "Window and time rules",
    (
        Showing(RunRequest("lesson-two-rules", Strategy("fifo")), "As they came"),
        Showing(RunRequest("lesson-two-rules"), "With the controller"),
    ),
    _two_rules,
)
LANE_CHOICE = Lesson(
    "lanes", "How a lane is chosen", (Showing(RunRequest("lesson-thirty")),), _lane_choice
)
