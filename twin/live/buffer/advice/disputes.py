"""What a question says of the buffer that the twin does not believe."""

from typing import NamedTuple

from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.protocol.questions import EnqueueQuestion, Question
from twin.plant.buffer.body_buffer import ContradictionError


class Dispute(NamedTuple):
    unknown: tuple[str, ...] = ()
    """The cars that the plant offers to send out, and the twin does not have."""
    heads: tuple[str, ...] = ()
    """The cars that the plant has at the head of a lane, and the twin behind others."""
    lanes: frozenset[int] = frozenset()
    """The lanes in which the twin has the offered cars."""


def dispute_of(buffer: LiveBuffer, question: Question) -> Dispute | None:
    if isinstance(question, EnqueueQuestion):
        try:
            buffer.check_is_new(buffer.entry_of(question.car_id, question.order))
        except ContradictionError:
            return Dispute()
        return None
    offered = dict.fromkeys(question.offered)
    if not offered:
        return None
    cars = buffer.state["cars"]
    inside = zip(*(cars[key][cars["present"]].tolist() for key in ("row", "lane")), strict=True)
    lanes = {buffer.cars[row].car_id: lane for row, lane in inside}
    filled = buffer.heads(buffer.state["lanes"]["count"][: buffer.state["lane_count"]] > 0)
    at_head = {buffer.cars[row].car_id for row in cars["row"][filled].tolist()}
    known = [car for car in offered if car in lanes]
    named = frozenset(lanes[car] for car in known)
    # Two of one lane are a choice of cars, and not the plant's heads.
    behind = tuple(sorted(set(known) - at_head)) if len(named) == len(known) else ()
    unknown = tuple(car for car in offered if car not in lanes)
    return Dispute(unknown, behind, named) if unknown or behind else None
