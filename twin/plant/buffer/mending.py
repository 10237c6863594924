"""Takes an event that contradicts the lanes as proof that an earlier one was lost.

`mend` looks at one event and the buffer as it stands. It changes nothing, and keeps nothing:

    mended = mend(Standing.of(buffer, departed), Movement(LEAVE, "K7", lane=2, order="4711"))
    for inference in mended.inferences:  # none, if the event is possible
        record(inference.kind, inference.cause)
        for step in inference.steps:
            apply(step)
    if mended.event:  # it may differ from the one that came; None if it is to be skipped
        apply(mended.event)

An inferred ENTER is of a car without a known order: give it `stand_in(step.car, step.body, ...)`.
A step without an order means the one that the car holds. An event for a lane that does not exist
is returned as it came, to be refused.
"""

from collections.abc import Container, Mapping, Sequence
from datetime import date
from typing import NamedTuple, Self

from twin.plant.buffer.body_buffer import BodyBuffer
from twin.plant.logs.events import ENTER, EVENT_NAMES, LEAVE, LOCK, MOVE, NONE, REMOVE, UNLOCK
from twin.plant.orders import Order

UNKNOWN_NAME = "(unknown)"
"""A stand-in's color, by which it is known, and the start of its order's id."""

LOST_ENTRY, LOST_EXIT, DOUBLED = "lost entry", "lost exit", "doubled event"
WRONG_LANE, UNKNOWN_ORDER = "wrong lane", "unknown order"


class Movement(NamedTuple):
    """An event by the plant's own ids, with its lane counted from 0."""

    kind: int
    car: str
    lane: int = NONE
    order: str | None = None
    body: str = UNKNOWN_NAME  # of an inferred entry


class Inference(NamedTuple):
    kind: str
    car: str
    cause: str
    steps: tuple[Movement, ...] = ()


class Mended(NamedTuple):
    inferences: list[Inference]
    event: Movement | None


class Standing(NamedTuple):
    capacities: Sequence[int]
    lanes: Sequence[Sequence[str]]
    """The cars of each lane, head first."""
    holds: Mapping[str, str]
    """Each car's order. If this is empty, orders are not looked at."""
    bodies: Mapping[str, str]
    """Each order's body type, the most urgent order first."""
    departed: Container[str] = ()
    """Cars that left lately, or were inferred to. Another exit of one is a double."""
    names: Sequence[str] = ()
    """The lanes' names, if they go by more than their numbers."""
    word: str = "lane"
    """What a lane is called: "place" in a rack."""

    @classmethod
    def of(cls, buffer: BodyBuffer, departed: Container[str] = ()) -> Self:
        """How a buffer stands now. This runs for each event, so it reads the records directly."""
        state, describe, settings = buffer.state, buffer.describe, buffer.settings
        records = state["lanes"][: state["lane_count"]]
        rows, behind = state["cars"]["row"].tolist(), state["cars"]["behind"].tolist()
        orders = [describe(row) for row in buffer.pool["row"].tolist()]
        ids = {slot: describe(rows[slot]).car_id for slot in buffer.pool["holder"].tolist()}
        held = dict(zip(ids, orders, strict=True))
        lanes, holds = [], {}
        for slot, count in zip(records["head"].tolist(), records["count"].tolist(), strict=True):
            cars = []
            for _ in range(count):
                cars.append(ids[slot])
                holds[ids[slot]], slot = held[slot].order_id, behind[slot]
            lanes.append(cars)
        return cls(
            records["capacity"].tolist(),
            lanes,
            holds,
            {each.order_id: each.body for each in orders},
            departed,
            list(map(buffer.lane_name, range(len(lanes)))) if settings.has_lanes else (),
            settings.lane_word,
        )

    def name(self, lane: int) -> str:
        return self.names[lane] if self.names else str(lane + 1)

    def where(self, lane: int) -> str:
        return f"{self.word} {self.name(lane)}"

    def lane_of(self, car: str) -> int:
        return next((number for number, cars in enumerate(self.lanes) if car in cars), NONE)


def stand_in(car: str, body: str, due: date, sequence: int) -> Order:
    """The order of a car whose own is not known. Give it a late `due`, so that none prefers it."""
    return Order(f"{UNKNOWN_NAME} {sequence}", sequence, due, body, UNKNOWN_NAME, (), car)


def mend(standing: Standing, event: Movement) -> Mended:
    """The least that must have been lost for `event` to be possible."""
    if event.kind in (LOCK, UNLOCK) or event.lane >= len(standing.lanes):
        return Mended([], event)
    lane = standing.lane_of(event.car)
    if event.kind == ENTER:
        return _mend_entry(standing, event, lane)
    if lane == NONE:
        return _mend_absent(standing, event)
    if event.kind not in (LEAVE, REMOVE):
        return Mended([], event)
    inferences = _clear_way(standing, event, lane) if event.kind == LEAVE else []
    return _with_order(standing, event, inferences)


def gone(standing: Standing, car: str, proof: str, removed: bool = False) -> Inference:
    """Infer the exit of a car that cannot be inside any more.

    If it stood in the middle of a lane, it was removed.
    """
    lane = standing.lane_of(car)
    kind = LEAVE if standing.lanes[lane][0] == car and not removed else REMOVE
    return _lost_exit(standing, Movement(kind, car, lane), proof)


def _lost_exit(standing: Standing, step: Movement, proof: str) -> Inference:
    verb = "left" if step.kind == LEAVE else "was removed from"
    cause = f"car {step.car} {verb} {standing.where(step.lane)} unrecorded, since {proof}"
    if _is_stand_in(standing.holds.get(step.car)):
        step = step._replace(kind=REMOVE)
    return Inference(LOST_EXIT, step.car, cause, (step,))


def _is_stand_in(order: str | None) -> bool:
    return order is not None and order.startswith(UNKNOWN_NAME)


def _mend_entry(standing: Standing, event: Movement, lane: int) -> Mended:
    car, inferences = event.car, []
    if lane == event.lane and (event.order is None or event.order in standing.bodies):
        cause = f"car {car} is in {standing.where(lane)} already, so this entry is skipped"
        return Mended([Inference(DOUBLED, car, cause)], None)
    if lane != NONE:
        inferences.append(gone(standing, car, "it enters again"))
    holder = next((each for each, order in standing.holds.items() if order == event.order), car)
    if holder != car:
        inferences.append(gone(standing, holder, f"its order {event.order} enters on car {car}"))
    return Mended(inferences + _make_room(standing, event.lane, car, inferences), event)


def _make_room(standing: Standing, lane: int, car: str, made: list[Inference]) -> list[Inference]:
    left = {each.car for each in made}
    cars = [each for each in standing.lanes[lane] if each not in left]
    proof = f"car {car} found room in that {standing.word}, which seemed full"
    surplus = cars[: max(len(cars) + 1 - standing.capacities[lane], 0)]
    return [_lost_exit(standing, Movement(LEAVE, each, lane), proof) for each in surplus]


def _mend_absent(standing: Standing, event: Movement) -> Mended:
    car, name = event.car, EVENT_NAMES[event.kind]
    if car in standing.departed:
        cause = f"car {car} has left already, so its {name} event is skipped"
        return Mended([Inference(DOUBLED, car, cause)], None)
    if event.kind not in (LEAVE, REMOVE):
        cause = f"car {car} entered unrecorded, at an unknown place, so its {name} is skipped"
        return Mended([Inference(LOST_ENTRY, car, cause)], None)
    lane = event.lane
    if lane == NONE:
        lanes = zip(standing.capacities, standing.lanes, strict=True)
        room = [capacity - len(cars) for capacity, cars in lanes]
        lane = room.index(max(room))
    inferences = _make_room(standing, lane, car, [])
    orders = standing.bodies.keys() - {standing.holds.get(each.car) for each in inferences}
    where = "" if event.lane == NONE else f" {standing.where(lane)}"
    cause = f"car {car} entered{where} unrecorded, since it leaves; its order is not known"
    if event.order not in orders:
        # A removal counts in no history and no KPI, and needs no place at the head.
        inferences.append(Inference(LOST_ENTRY, car, cause, (Movement(ENTER, car, lane),)))
        return Mended(inferences, Movement(REMOVE, car, lane))
    entry = Movement(ENTER, car, lane, body=standing.bodies[event.order or ""])
    behind = _to_the_back(standing.lanes[lane][len(inferences) :], lane)
    return Mended([*inferences, Inference(LOST_ENTRY, car, cause, (entry, *behind))], event)


def _to_the_back(cars: Sequence[str], lane: int) -> list[Movement]:
    return [Movement(MOVE, each, lane) for each in cars]


def _clear_way(standing: Standing, event: Movement, lane: int) -> list[Inference]:
    car = event.car
    if event.lane not in (NONE, lane):
        true, taken = standing.where(event.lane), standing.name(lane)
        cause = f"car {car} was in {true}, not {taken}, since it leaves there"
        steps = _to_the_back([car, *standing.lanes[event.lane]], event.lane)
        return [Inference(WRONG_LANE, car, cause, tuple(steps))]
    ahead = standing.lanes[lane][: standing.lanes[lane].index(car)]
    proof = f"car {car} leaves from behind it"
    return [_lost_exit(standing, Movement(LEAVE, each, lane), proof) for each in ahead]


def _with_order(standing: Standing, event: Movement, inferences: list[Inference]) -> Mended:
    """Gives an exit an order that is there to be taken."""
    held = standing.holds.get(event.car)
    if held is None:
        return Mended(inferences, event)
    body, order = standing.bodies[held], event.order or held
    leavers = {standing.holds[each.car]: each for each in inferences if each.kind == LOST_EXIT}
    if order in leavers and standing.bodies[order] == body:
        # The car ahead cannot have left with the order that leaves now: the two had swapped.
        lost = leavers[order]
        kind = REMOVE if _is_stand_in(held) else LEAVE
        swapped = lost._replace(steps=(lost.steps[0]._replace(kind=kind, order=held),))
        inferences = [swapped if each is lost else each for each in inferences]
    elif standing.bodies.get(order) != body:
        # In its place the pool holds a stand-in, or an order that left unrecorded and grows old.
        waiting = (each for each in standing.bodies if each not in leavers)
        fitting = [each for each in waiting if standing.bodies[each] == body]
        order = held if order in standing.bodies else max(fitting, key=_is_stand_in)
        cause = (
            f"car {event.car} leaves with order {event.order}, which is not there for it; "
            f"order {order} is taken out in its place"
        )
        inferences = [*inferences, Inference(UNKNOWN_ORDER, event.car, cause)]
        event = event._replace(order=order)
    return Mended(inferences, event._replace(kind=REMOVE) if _is_stand_in(order) else event)
