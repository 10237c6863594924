"""One car's way from its arrival to Final Assembly."""

from collections.abc import Iterator

import numpy as np

from twin.analysis.result import Measured
from twin.dashboard.player.downstream import SEALER_AND_PRIMER, Downstream
from twin.dashboard.player.facts import Json
from twin.plant.events import ENTER, LEAVE, REMOVE
from twin.tables.report import counted

_Step = tuple[int, str, str]
"""The position, the view that shows it, and the words."""


def journey(measured: Measured, downstream: Downstream, car: int) -> Json:
    steps = [*_in_body_buffer(measured, car)]
    shop = measured.run.scenario.plant.paint_shop
    for place in np.flatnonzero(measured.exits["car"] == car).tolist():
        steps += _in_paint_shop(downstream, place, shop.has_primer_buffer)
        steps += _after_paint(measured, downstream, place)
    times = downstream.times(np.array([position for position, _, _ in steps], int)).tolist()
    return {
        "carId": measured.run.scenario.orders.car_id[car],
        "steps": [
            {"position": int(position), "time": time, "view": view, "text": text}
            for (position, view, text), time in zip(steps, times, strict=True)
        ],
    }


def _in_body_buffer(measured: Measured, car: int) -> Iterator[_Step]:
    log, orders = measured.run.log, measured.run.scenario.orders
    buffer = measured.run.scenario.plant.body_buffer
    for number in np.flatnonzero(log["car"] == car).tolist():
        _, kind, _, lane, row = log[number].item()
        order = f"{orders.order_id[row]}, {orders.color[row]}"
        words = {
            ENTER: f"Enters {buffer.lane_word} {buffer.lane_name(lane)} with {order}",
            LEAVE: "Leaves with its own order" if row == car else f"Leaves with {order}",
            REMOVE: "Is removed",
        }
        if not buffer.exists:
            words = {LEAVE: f"Enters the Paint Shop with {order}", REMOVE: words[REMOVE]}
        if kind in words:
            yield number + 1, "body" if buffer.exists else "paint", words[kind]


def _in_paint_shop(downstream: Downstream, place: int, primer_buffer: bool) -> Iterator[_Step]:
    painting = downstream.painting
    primed = int(downstream.positions(np.array(place + SEALER_AND_PRIMER + 1)))
    if primer_buffer:
        yield primed, "paint", f"Enters Primer Buffer lane {painting.entries['lane'][place] + 1}"
    for each in painting.passes[painting.passes["car"] == place]:
        ending = (
            ", and sent back"
            if each["sent_back"]
            else ", first of a batch" * each["starts_run"].item()
        )
        yield (
            int(downstream.after_turns(each["turn"])),
            "paint",
            f"Painted in lane {each['lane'] + 1}{ending}",
        )


def _after_paint(measured: Measured, downstream: Downstream, place: int) -> Iterator[_Step]:
    its, stream = measured.sequence_run, measured.assembly
    (row,) = np.flatnonzero(its.painted == place)
    entry, leave = numbers = np.flatnonzero(its.log["car"] == row)
    entered, left = downstream.after_sequence_events(numbers).tolist()
    buffer = its.scenario.plant.sequence_buffer
    if buffer.exists:
        where = f"{buffer.lane_word} {its.log['lane'][entry] + 1}"
        yield entered, "sequence", f"Enters Sequence Buffer {where}"
    position, order = int((its.log["kind"][:leave] == LEAVE).sum()), its.log["order"][leave]
    late, broken = int(stream.lateness[position]), ", ".join(stream.broken_names(position))
    words = [
        "Reaches Final Assembly"
        + f" with {its.scenario.orders.order_id[its.orders[order]]}" * bool(order != row),
        f"{counted(late, 'place')} behind the plan" if late > 0 else "in sequence",
        *([f"and breaks {broken}"] if broken else []),
    ]
    yield left, "sequence", ", ".join(words)
