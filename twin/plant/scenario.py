"""A scenario: the cars, the rules and the plant that a run is made of."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from twin.base.clock_changes import ClockChange
from twin.base.compiled import Array
from twin.base.limits import MAX_CONSTRAINTS, check_limit
from twin.plant.accounts import Account
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.lessons import Lessons
from twin.plant.logs.advice_log import AdviceLog
from twin.plant.logs.events import ENTER, LEAVE, EventRecord
from twin.plant.logs.paint_log import PaintLog
from twin.plant.logs.sequence_log import SequenceLog
from twin.plant.logs.stops import Stop
from twin.plant.orders import Orders
from twin.plant.rules.constraints import PAINT, Constraint
from twin.plant.schedule import scheduled_takt, scheduled_times
from twin.plant.settings.buffers import BufferSettings
from twin.plant.settings.plant import Plant

STARTED_INSIDE, ENTRY_LOST, EXIT_LOST = 1, 2, 4
RETURNED = 8
"""The car was removed and came back: it has the age of its first entry, which alone counts."""

# They change a fingerprint only when they are used, since a feed resumes by it after an upgrade.
_LATER_SETTINGS: dict[str, Any] = {
    "body_buffer": {"kind", "places", "announced"},
    "sequence_buffer": {"kind", "places"},
    "rates": {"cars_a_day"},
    "control": True,
    "calendar": True,
    "today": True,
    "promise": True,
}


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """The cars, the rules and the plant that a run is made of.

    `load_scenario` makes one. It never changes: `dataclasses.replace` makes a variant.

    Attributes:
        name: What the scenario is called.
        synthetic: Whether its cars are made up.
        notes: What was defaulted or assumed in reading it.
        warnings: What was guessed or set aside in reading it, and should be checked.
        inferences: What mending its log inferred, each with its row and cause.
        accounts: What became of the rows of each file.
        constraints: The rules, from constraints.csv.
        plant: The settings, from plant.toml.
        orders: The orders, as a table of columns.
        events: The Body Buffer's log, or None. A log makes each run a replay.
        stops: The stops from stops.csv.
        paint_log: What the real Paint Shop did, or None.
        sequence_log: The Sequence Buffer's log, or None.
        lessons: The lessons that trainers have saved with it.

    The other fields are the reader's own records, and are internal.

    Example:
        >>> scenario = twin.load_scenario("demo")
        >>> scenario.synthetic, scenario.plant.body_buffer.slots
        (True, 148)
    """

    name: str
    orders: Orders
    constraints: tuple[Constraint, ...] = ()
    plant: Plant = Plant()  # noqa: RUF009 - frozen
    events: Array | None = None
    """A recorded log of EventRecords. It makes each run a replay."""
    event_rows: Array | None = None
    """Each event's row in its file, for messages."""
    synthetic: bool = False
    notes: tuple[str, ...] = ()
    """What was defaulted or assumed in reading it."""
    warnings: tuple[str, ...] = ()
    stops: tuple[Stop, ...] = ()
    """The stops that are given. A simulation draws more by the plant's settings."""
    paint_log: PaintLog | None = None
    event_files: Array | None = None
    """Each event's file, where the log was joined from several."""
    inferred: Array | None = None
    """For each car, what the log did not record: STARTED_INSIDE, ENTRY_LOST, EXIT_LOST or 0."""
    inferences: tuple[str, ...] = ()
    """What mending the log inferred, each with its row and cause."""
    clock_changes: tuple[ClockChange, ...] = ()
    """The clock changes that the log's offsets show. The plant's time zone gives the rest."""
    accounts: tuple[Account, ...] = ()
    """What became of the rows of each file that it was read from."""
    sequence_log: SequenceLog | None = None
    scrapped: Array | None = None
    """The log's removals between the buffers, as EventRecords."""
    lessons: Lessons = ()
    advice: AdviceLog | None = None
    """What a journal knows of the advice. No run depends on it."""

    def __post_init__(self) -> None:
        check_limit(len(self.constraints), MAX_CONSTRAINTS, "constraints")

    def __repr__(self) -> str:
        return f"<Scenario {self.label}: {len(self.orders):,} cars>"

    @property
    def label(self) -> str:
        return f"{self.name} (synthetic)" if self.synthetic else self.name

    def is_inferred(self, cars: Array | int, flags: int = ~RETURNED) -> Array:
        """For each of the cars, whether it has any of these flags."""
        if self.inferred is None:
            return np.zeros(np.shape(cars), bool)
        return self.inferred[cars] & flags != 0

    @property
    def is_scheduled(self) -> bool:
        """Whether the cars have no times of their own, so that the plant's settings time them."""
        return self.events is None and self.orders.arrival is None

    @property
    def own_times(self) -> Array:
        """The times at which cars moved, from the log or the orders. Empty if they have none."""
        if self.events is not None:
            return self.events["time"][np.isin(self.events["kind"], (ENTER, LEAVE))]
        return np.zeros(0, np.int64) if self.is_scheduled else self.arrivals

    @property
    def takt(self) -> int:
        """The ticks between two cars in a run of this scenario."""
        return scheduled_takt(self.plant) if self.is_scheduled else self.plant.takt

    @cached_property
    def arrivals(self) -> Array:
        if self.orders.arrival is not None:
            return np.ascontiguousarray(self.orders.arrival, np.int64)
        cars = np.arange(len(self.orders), dtype=np.int64)
        if self.events is not None:  # a log has the times, so these only go into the fingerprint
            plant = Plant(body_buffer=self.plant.body_buffer)
            return scheduled_times(plant, self._first_day, cars)
        return scheduled_times(self.plant, self._first_day, cars)

    @cached_property
    def entering_rows(self) -> Array:
        """The rows of the cars in the order in which they enter the Body Buffer."""
        if self.events is None:
            return np.arange(len(self.orders), dtype=np.int64)
        return self.events["car"][self.events["kind"] == ENTER].astype(np.int64)

    def times_after_arrivals(self, count: int) -> Array:
        """The times at which `count` more cars would come, if the orders went on."""
        more = np.arange(count, dtype=np.int64)
        if self.is_scheduled:
            return scheduled_times(self.plant, self._first_day, len(self.orders) + more)
        return self.plant.working_time.after(self.arrivals.max(), (more + 1) * self.takt)

    @property
    def _first_day(self) -> int:
        return int(self.orders.due.min()) if len(self.orders) else 0

    @cached_property
    def records(self) -> Array:
        """The orders as compiled code reads them: one OrderRecord a row."""
        orders = self.orders
        records = np.zeros(len(orders), OrderRecord.dtype)
        records["row"] = np.arange(len(orders))
        records["sequence"] = orders.sequence
        records["due"] = orders.due
        records["body"] = orders.body.codes
        records["color"] = orders.color.codes
        for number, rule in enumerate(self.constraints):
            word, bit = divmod(number, 64)
            records["matches"][:, word] |= rule.select(orders).astype(np.int64) << bit
            if rule.among:
                records["unseen"][:, word] |= (~rule.among.select(orders)).astype(np.int64) << bit
        return records

    @cached_property
    def assembly_records(self) -> Array:
        """`records` without the rules that end at the Paint Shop."""
        ended = [number for number, each in enumerate(self.constraints) if each.at == PAINT]
        records = self.records.copy() if ended else self.records
        for number in ended:
            records["matches"][:, number // 64] &= ~(np.int64(1) << number % 64)
        return records

    @cached_property
    def after_paint(self) -> "Scenario":
        """The Sequence Buffer's log as a scenario of one buffer, to be checked as such."""
        log = self.sequence_log
        assert log
        return Scenario(
            self.name,
            replace(self.orders.take(log.orders), car_id=self.orders.car_id[log.cars]),
            plant=with_sequence_buffer_first(self.plant),
            events=log.events,
            event_rows=log.event_rows,
            event_files=log.event_files,
            inferred=log.inferred,
        )

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that a run depends on or shows, but for the name."""
        orders = self.orders
        labels = (orders.body, orders.color, orders.features)
        arrays = [orders.sequence, orders.due, self.arrivals, *(each.codes for each in labels)]
        if self.events is not None:
            arrays += [self.events[field] for field in EventRecord.dtype.names or ()]
        if self.inferred is not None:
            arrays.append(self.inferred)
        if self.sequence_log:
            arrays += self.sequence_log.arrays
        if self.scrapped is not None:
            arrays += [self.scrapped["time"], self.scrapped["car"]]
        if log := self.paint_log:
            arrays += [
                log.input_orders,
                log.input_times,
                log.passes.view("i8"),
                log.totals.view("i8"),
            ]
        first_settings = self.plant.model_dump_json(exclude=_LATER_SETTINGS)
        later = self.plant.model_dump(include=_LATER_SETTINGS, exclude_defaults=True)
        later_settings = [section for section in later.items() if section[1]]
        texts = (
            [orders.order_id.tolist(), orders.car_id.tolist(), *(each.names for each in labels)],
            [self.constraints, first_settings, self.events is None, self.stops, *later_settings],
        )
        if self.clock_changes:
            arrays.append(np.array(self.clock_changes))
        digest = hashlib.sha256(repr(texts).encode())
        for array in arrays:
            digest.update(np.ascontiguousarray(array, np.int64).tobytes())
        return digest.hexdigest()


def with_sequence_buffer_first(plant: Plant) -> Plant:
    """The plant with its Sequence Buffer in the Body Buffer's place, for code about one buffer."""
    settings = plant.sequence_buffer.model_dump(exclude={"strategy"})
    return plant.model_copy(update={"body_buffer": BufferSettings(**settings)})
