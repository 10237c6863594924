"""Either buffer, when its cars and orders are not known beforehand."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.base.limits import MAX_ANNOUNCED, MAX_BODIES, MAX_COLORS, MAX_SLOTS
from twin.live.between import Between
from twin.live.buffer.codes import Codes
from twin.live.buffer.memory import Memory
from twin.live.protocol.events import PlantOrder
from twin.live.protocol.places import BODY, SEQUENCE, settings_of
from twin.live.rules.rulebook import Rulebook
from twin.live.steps import FirstEntry, Step
from twin.plant.buffer.body_buffer import BodyBuffer, ContradictionError
from twin.plant.buffer.lane_buffer import Car, LaneBuffer
from twin.plant.buffer.mending import UNKNOWN_NAME
from twin.plant.buffer.order_record import RULE_FIELDS, OrderRecord
from twin.plant.logs.events import ENTER, LEAVE, NONE, REMOVE
from twin.plant.orders import Order, Orders, name_key
from twin.plant.rules.constraints import PAINT, Constraint
from twin.plant.rules.history import constraint_numbers, new_history, rule_bits
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant


class Saved(NamedTuple):
    """All that a LiveBuffer holds, apart from its settings."""

    records: list[bytes]
    colors: list[str]
    bodies: list[str]
    cars: dict[int, Order]
    orders: dict[int, Order]
    memory: Memory
    ranks: dict[int, float]
    constraints: Sequence[Constraint]


class LiveBuffer(BodyBuffer):
    """A buffer that learns of each car and order as it enters.

    Each entry takes the next row, and is forgotten once both its car and its order are gone.
    """

    def __init__(self, plant: Plant, constraints: Sequence[Constraint], name: str = BODY) -> None:
        self.name, self._given_plant = name, plant
        self.colors = Codes(MAX_COLORS, "colors")
        self.bodies = Codes(MAX_BODIES, "body types")
        self.cars: dict[int, Order] = {}
        self.orders: dict[int, Order] = {}
        self.memory = Memory()
        self.ranks: dict[int, float] = {}
        """In the Sequence Buffer, for each row: its place among the Body Buffer's exits."""
        self.between = Between({})
        """The cars on their way here, as set before each event and question."""
        self._considered: Order | None = None
        settings = settings_of(plant, name)
        LaneBuffer.__init__(self, plant, settings, constraints, self._entry, self.colors.names)

    def paint_as_in(self, book: Rulebook) -> None:
        """Lets the next controller that is made reckon with the book's Paint Shop."""
        self.plant = book.applied_to(self._given_plant)

    @property
    def next_row(self) -> int:
        return int(self.state["entered"])

    @property
    def binding_names(self) -> set[str]:
        """The names of the hard rules that this buffer has to keep."""
        return {self.constraints[n].name for n in constraint_numbers(self.history.tally.binding)}

    def lane_name(self, lane: int) -> str:
        return super().lane_name(lane) if self.name == BODY else str(lane + 1)

    def find(self, car_id: str) -> int | None:
        return next((row for row, car in self.cars.items() if car.car_id == car_id), None)

    def find_order(self, order_id: str | None) -> int | None:
        return next((row for row, order in self.orders.items() if order.order_id == order_id), None)

    def rival_of(self, new: Order) -> Order | None:
        """Another order inside that has the same sequence number."""
        for order in self.orders.values():
            if order.sequence == new.sequence and order.order_id != new.order_id:
                return order
        return None

    def car_row(self, car_id: str) -> int:
        if (row := self.find(car_id)) is None:
            raise ContradictionError(
                f"car {car_id} is not in the buffer: it never entered, or has left"
            )
        return row

    def entry_of(self, car_id: str, order: PlantOrder | None) -> Order:
        """A car with the order that is given, or else with the one that it is known to have."""
        if order:
            return order.on_car(car_id)
        if coming := self.between.get(car_id):
            return coming.order
        if (row := self.find(car_id)) is not None:
            return replace(self.orders[self.car_at(row).order], car_id=car_id)
        raise ContradictionError(
            f"car {car_id} needs its order: it is not known to be on its way from the Body Buffer"
        )

    def misfit(self, car: int, order: int) -> str | None:
        """Why a painted car cannot take an order of another color, or None if the order fits."""
        if self.name == BODY:
            return None
        own, other = self.orders[self.car_at(car).order].color, self.orders[order]
        if own == other.color or UNKNOWN_NAME in (own, other.color):
            return None
        car_id = self.cars[car].car_id
        return f"order {other.order_id} ({other.color}) does not fit car {car_id} ({own})"

    def order_row(self, order_id: str) -> int:
        if (row := self.find_order(order_id)) is None:
            raise ContradictionError(
                f"order {order_id} is not in the buffer: it never entered, or has left"
            )
        return row

    def order_of(self, car: int, order_id: str | None) -> int:
        """The row of the order that a car goes with: the named one, or the one that it holds."""
        return self.car_at(car).order if order_id is None else self.order_row(order_id)

    def car_at(self, row: int) -> Car:
        slot = self.slot_of(row)
        assert slot is not None
        return self.car_in(slot)

    def check_lane(self, number: int) -> int:
        """The index of the lane that the plant calls `number`."""
        settings = self.settings
        if number > len(settings.capacities):
            raise ContradictionError(
                f"there is no {settings.lane_word} {number}: {settings.numbering}"
            )
        return number - 1

    def check_is_new(self, entry: Order) -> None:
        if self.find(entry.car_id) is not None:
            raise ContradictionError(f"car {entry.car_id} is in the buffer already")
        if self.find_order(entry.order_id) is not None:
            raise ContradictionError(f"order {entry.order_id} is in the buffer already")
        self._check_sequence(entry)

    def records_of(self, orders: Orders, rules: Sequence[Constraint]) -> Array:
        """The orders as OrderRecords for the rules that count here, with new rows and codes."""
        scenario = Scenario("", orders, tuple(rules))
        return scenario.records if self.name == BODY else scenario.assembly_records

    @contextmanager
    def considering(self, entry: Order) -> Iterator[OrderRecord]:
        """The OrderRecord of a car that has not entered. Afterwards no trace of it is left."""
        colors, bodies, row = self.colors.names[:], self.bodies.names[:], self.next_row
        self._rank(row, entry)
        self.orders[row] = self._considered = entry
        try:
            yield self._record(entry)
        finally:
            self._considered = None
            del self.orders[row]
            self.ranks.pop(row, None)
            self.colors.reset(colors)
            self.bodies.reset(bodies)

    def announced(self) -> tuple[Order, ...]:
        return self.memory.announced.queue(self._considered)[:MAX_ANNOUNCED]

    @contextmanager
    def showing_announced(self) -> Iterator[None]:
        """Lends the state the colors and rules of the announced cars. No trace of them is left."""
        colors, records, count = self.colors.names[:], self.state["announced"], 0
        binding = constraint_numbers(self.history.tally.binding)
        heeded = [n for n, rule in enumerate(self.constraints) if rule.at == PAINT or n in binding]
        try:
            with suppress(InputError):  # the cars from a color beyond the limit on stay unseen
                for car in self.announced():
                    records["color"][count] = self.colors.code(car.color)
                    records["matches"][count] = self._matches(car, heeded)
                    records["unseen"][count] = self._unseen(car)
                    count += 1
            self.state["announced_count"] = count
            yield
        finally:
            self.state["announced_count"] = 0
            self.colors.reset(colors)

    def enter(self, time: int, entry: Order, lane: int, origin: FirstEntry | None = None) -> Step:
        row, record = self.next_row, self._record(entry)
        rank = self._rank(row, entry)
        entry = self.cars[row] = self.orders[row] = self._spelled(entry, record)
        self.apply((time, ENTER, row, lane, NONE), record)
        self.memory = self.memory._replace(announced=self.memory.announced.after_entry(entry))
        if origin:
            self.count_once(row, origin)
        depth = int(self.state["lanes"]["count"][lane])
        return Step(
            time, ENTER, row, lane, row, entry.car_id, entry, depth, origin=origin, rank=rank
        )

    def count_once(self, row: int, origin: FirstEntry) -> None:
        """Gives a returning car the age of its first entry, and counts it once in popularity."""
        self.state["popularity"][self.colors.code(origin.color)] -= 1
        if (slot := self.slot_of(row)) is not None:
            cars = self.state["cars"]
            cars["turn"][slot], cars["entered_at"][slot] = origin.row, origin.moment.time

    def change(self, row: int, order: Order) -> Order:
        """Makes the pool as if an order had entered with other details, and returns those."""
        self._check_sequence(order)
        state, pool, record = self.state, self.pool, self._record(order)
        place = int(np.flatnonzero(pool["row"] == row)[0])
        state["popularity"][pool["color"][place]] -= 1
        state["popularity"][record["color"]] += 1
        if order.sequence != pool["sequence"][place]:
            exits = state["exits"]["sequence"][: self.history.tally.left]
            pool["overtaken"][place] = np.count_nonzero(exits > order.sequence)
        for field in ("sequence", "due", "color", *RULE_FIELDS):
            pool[field][place] = record[field]
        pool[:] = pool[np.lexsort((pool["sequence"], pool["due"]))]
        self.recount_matches()
        self.orders[row] = self._spelled(order, record)
        if row in self.cars:
            self.cars[row] = self.orders[row]
        self.memory = self.memory._replace(changes=self.memory.changes + 1)
        return self.orders[row]

    def step(
        self, time: int, kind: int, car: int = NONE, lane: int = NONE, order: int = NONE
    ) -> Step:
        """Apply any event but an entry."""
        *_, lane, order = self.apply((time, kind, car, lane, order)).item()
        car_id = self.cars[car].car_id if car != NONE else None
        step = Step(time, kind, car, lane, order, car_id, self.orders.get(order))
        if kind in (LEAVE, REMOVE):
            self.memory = self.memory.with_departure(self.cars.pop(car).car_id)
            del self.orders[order]
            for row in (car, order):
                if row not in self.cars and row not in self.orders:
                    self.ranks.pop(row, None)
        return step

    def leave(self, time: int, car: int, lane: int, order: int) -> Step:
        """An exit, with what it breaks."""
        full, entered_at = self.full_rules(time), self.car_at(car).entered_at
        matching = constraint_numbers(self.pool["matches"][self.pool["row"] == order][0])
        broken = [self.constraints[n] for n in matching if full[n]]
        return self.step(time, LEAVE, car, lane, order)._replace(
            entered_at=entered_at,
            broken=tuple(each.name for each in broken),
            weight=sum(each.weight for each in broken),
        )

    def end_rules_at(self, ends: Mapping[int, int]) -> None:
        """Moves the ends of the rules with these numbers, as `Rulebook.ends_as_seen_at` says."""
        for number, until in ends.items():
            if self.history.rules["until"][number] != until:
                self.history.rules["until"][number] = until
                self.history.tally.windows_until = self.history.tally.windows_from  # look anew

    def judging(self, now: int) -> list[bool]:
        """For each rule, whether it judges an exit at that time."""
        rules = self.history.rules
        return ((rules["since"] <= now) & (now < rules["until"])).tolist()

    def full_rules(self, now: int) -> list[bool]:
        counted = zip(self.constraints, self.window_counts(now), self.judging(now), strict=True)
        return [judges and count >= rule.max for rule, count, judges in counted]

    def lane_counts(self) -> list[int]:
        return self.state["lanes"]["count"][: self.state["lane_count"]].tolist()

    @contextmanager
    def without_capacities(self) -> Iterator[None]:
        """Lifts the lanes' limits, for events that were checked before, perhaps on other lanes."""
        self._set_lanes((MAX_SLOTS,) * MAX_SLOTS)
        try:
            yield
        finally:
            self._set_lanes(self.settings.capacities)

    def save(self) -> Saved:
        return Saved(
            self.dump(),
            self.colors.names[:],
            self.bodies.names[:],
            self.cars.copy(),
            self.orders.copy(),
            self.memory,
            self.ranks.copy(),
            self.constraints,
        )

    def restore(self, saved: Saved) -> None:
        """Take over what a buffer with the same record layouts has saved, its rules too."""
        if saved.constraints is not self.constraints:
            self.constraints, self.history = saved.constraints, new_history(saved.constraints)
        self.load(saved.records)
        self.state.takt, self.state.has_lanes = self.plant.takt, self.settings.has_lanes
        self.colors.reset(saved.colors)
        self.bodies.reset(saved.bodies)
        self.cars, self.orders = saved.cars.copy(), saved.orders.copy()
        self.memory, self.ranks = saved.memory, saved.ranks.copy()

    def _rank(self, row: int, entry: Order) -> float | None:
        """Notes and returns the rank of a car that enters the Sequence Buffer.

        A snapshot's stand-in gets the rank of the car that it stands in for. An unknown car ranks
        as if it had just left the Body Buffer.
        """
        if self.name != SEQUENCE:
            return None
        coming, inside = self.between.get(entry.car_id), self.find(entry.car_id)
        if inside is not None:
            self.ranks[row] = self.ranks[inside]
        elif coming and name_key(coming.order.body) == name_key(entry.body):
            self.ranks[row] = coming.exit
        else:
            self.ranks[row] = self.between.exits + 0.5
        return self.ranks[row]

    def _check_sequence(self, new: Order) -> None:
        if rival := self.rival_of(new):
            raise ContradictionError(
                f"order {new.order_id} has the sequence number {new.sequence}, "
                f"as has order {rival.order_id} in the buffer"
            )

    def _spelled(self, order: Order, record: OrderRecord) -> Order:
        """The order, with its color and body in the spelling in which they first came."""
        color, body = self.colors.names[record["color"]], self.bodies.names[record["body"]]
        return replace(order, color=color, body=body)

    def _set_lanes(self, capacities: Sequence[int]) -> None:
        self.state["lane_count"] = len(capacities)
        self.state["lanes"]["capacity"] = [*capacities, *[0] * (MAX_SLOTS - len(capacities))]

    def _entry(self, row: int) -> Order:
        return self.cars.get(row) or self.orders[row]

    def _record(self, entry: Order) -> OrderRecord:
        record = OrderRecord.new()
        record["row"], record["sequence"] = self.next_row, entry.sequence
        record["due"] = clock.to_day_number(entry.due_date)
        record["color"] = self.colors.code(entry.color)
        record["body"] = self.bodies.code(entry.body)
        rules = enumerate(self.constraints)
        counted = [number for number, rule in rules if self.name == BODY or rule.at != PAINT]
        record["matches"] = self._matches(entry, counted)
        record["unseen"] = self._unseen(entry)
        return record

    def _matches(self, order: Order, numbers: Sequence[int]) -> Array:
        """The bit set of the rules, among those with these numbers, that an order matches."""
        return rule_bits(n for n in numbers if self.constraints[n].matches(order))

    def _unseen(self, order: Order) -> Array:
        """The bit set of the rules that do not see an order."""
        return rule_bits(n for n, rule in enumerate(self.constraints) if not rule.sees(order))
