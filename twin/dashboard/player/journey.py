"""One car's way from its arrival to Final Assembly."""

from collections.abc import Iterator

import numpy as np

from twin.analysis.result import Measured
from twin.base.wording import counted
from twin.dashboard.player.downstream import SEALER_AND_PRIMER, Downstream
from twin.dashboard.player.facts import Json
from twin.plant.logs.events import ENTER, LEAVE, REMOVE

_Step = tuple[int, str, str]
"""The position, the view that shows it, and the words."""


def journey(measured: Measured, downstream: Downstream, car: int) -> Json:
    steps = [*_in_body_buffer(measured, car)]
    scenario = measured.run.scenario
    if not measured.run.paints_as_logged:
        for place in np.flatnonzero(measured.exits["car"] == car).tolist():
            steps += _in_paint_shop(downstream, place, scenario.plant.paint_shop.has_primer_buffer)
    if steps and scenario.scrapped is not None and car in scenario.scrapped["car"]:
        steps.append((steps[-1][0], "paint", "Is scrapped in the Paint Shop"))
    for entry in np.flatnonzero(measured.sequence_run.cars == car).tolist():
        steps += _after_paint(measured, downstream, entry)
    times = downstream.times(np.array([position for position, _, _ in steps], int)).tolist()
    return {
        "carId": scenario.orders.car_id[car],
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
        words = f"Painted in lane {each['lane'] + 1}"
        if each["sent_back"]:
            words += ", and sent back"
        elif each["starts_run"]:
            words += ", first of a batch"
        yield int(downstream.after_turns(each["turn"])), "paint", words


def _after_paint(measured: Measured, downstream: Downstream, entry: int) -> Iterator[_Step]:
    sequence = measured.sequence_run
    buffer = sequence.scenario.plant.sequence_buffer
    for number in np.flatnonzero(sequence.log["car"] == entry).tolist():
        _, kind, _, lane, _ = sequence.log[number].item()
        position = int(downstream.after_sequence_events(np.array(number)))
        if kind == ENTER and buffer.exists:
            yield position, "sequence", f"Enters Sequence Buffer {buffer.lane_word} {lane + 1}"
        elif number in downstream.assembly_numbers:
            place = int(downstream.assembly_numbers.searchsorted(number))
            yield position, "sequence", _at_assembly(measured, place)
        elif kind in (LEAVE, REMOVE):
            yield position, "sequence", "Is removed" if kind == REMOVE else "Leaves"


def _at_assembly(measured: Measured, place: int) -> str:
    sequence, stream = measured.sequence_run, measured.assembly
    car, order = sequence.exits[["car", "order"]][place].item()
    late, broken = int(stream.lateness[place]), ", ".join(stream.broken_names(place))
    words = "Reaches Final Assembly"
    if order != car:
        words += f" with {sequence.scenario.orders.order_id[sequence.orders[order]]}"
    words += f", {counted(late, 'place')} behind the plan" if late > 0 else ", in sequence"
    if broken:
        words += f", and breaks {broken}"
    return words
