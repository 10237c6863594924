"""Mends a recorded log: event by event as the live plant does, and then with hindsight."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.base.errors import Problem
from twin.base.wording import counted
from twin.files.read.columns.cells import Cells
from twin.plant.buffer.mending import DOUBLED, LOST_ENTRY, UNKNOWN_ORDER, Movement, Standing, mend
from twin.plant.logs.events import ENTER, LEAVE, MOVE, NONE, REMOVE, SWAP
from twin.plant.orders import Orders
from twin.plant.scenario import ENTRY_LOST, EXIT_LOST
from twin.plant.settings.buffers import BufferSettings

RecordInference = Callable[[int, str, str], None]
"""Takes an inference: the table's row that proves it, its kind and its cause."""

_SAME_PASS = 5 * clock.MINUTE  # no carrier comes round sooner


class Inferences:
    """Collects the inferences that mend one log."""

    def __init__(self) -> None:
        self._found: list[tuple[int, str, str]] = []

    def record(self, at: int, kind: str, cause: str) -> None:
        self._found.append((at, kind, cause))

    def report(self, cells: Cells) -> list[str]:
        """Notes how many there are, and returns each with its row."""
        found, table = self._found, cells.table
        if found:
            kinds = Counter(kind for _, kind, _ in found)
            counts = ", ".join(f"{kind}: {count:,}" for kind, count in kinds.most_common())
            cells.note(
                f"the log was mended with {counted(len(found), 'inference')} ({counts}). A car "
                "whose order is not known stays out of the KPIs."
            )
        return [
            str(Problem(f"{kind}: {cause}", table.file_of(at), int(table.rows[at])))
            for at, kind, cause in sorted(found, key=lambda each: each[0])
        ]


def without_doubles(log: Array, record: RecordInference) -> Array:
    """The log without the rows that repeat a car's entry or exit to the millisecond."""
    moves = np.flatnonzero(np.isin(log["kind"], (ENTER, LEAVE, REMOVE)))
    keys = np.array([log[field][moves] for field in ("time", "kind", "car", "lane")])
    order = np.lexsort(keys)
    doubles = moves[order[1:][~np.diff(keys[:, order]).any(axis=0)]]
    for at in log["at"][doubles].tolist():
        record(at, DOUBLED, "the row repeats an earlier one, and is skipped")
    return np.delete(log, doubles)


def mended(
    log: Array, ids: list[str], passes: list[int], buffer: BufferSettings, record: RecordInference
) -> Array:
    """The log with what it has lost. `passes` says for each id how many orders have it."""
    # A lost entry shows only at the exit. It goes back to its place, and all is followed again.
    first = _Follower(log, ids, passes, buffer)
    if first.lost_entries:
        log = log.copy()
        places, exits, lanes, causes = zip(*first.lost_entries, strict=True)
        log["kind"][list(exits)] = REMOVE
        entries = log[list(exits)]
        entries["time"], entries["kind"], entries["lane"] = log["time"][list(places)], ENTER, lanes
        entries["order"], entries["inferred"] = NONE, ENTRY_LOST
        for at, cause in zip(entries["at"].tolist(), causes, strict=True):
            record(at, LOST_ENTRY, cause)
        first = _Follower(np.insert(log, places, entries), ids, passes, buffer)
    for inference in first.inferences:
        record(*inference)
    return np.array(first.events, log.dtype)


class _Follower:
    """Follows a log through the lanes, and mends each event as the live plant would."""

    def __init__(
        self, log: Array, ids: list[str], passes: list[int], buffer: BufferSettings
    ) -> None:
        self.events: list[tuple[int, ...]] = []
        self.inferences: list[tuple[int, str, str]] = []
        self.lost_entries: list[tuple[int, int, int, str]] = []
        """For each lost entry: the event before which it belongs, its exit, lane and cause."""
        self._codes = {name: code for code, name in enumerate(ids)}
        self._passes_left = Counter(dict(zip(ids, passes, strict=True)))
        self._lanes: list[list[str]] = [[] for _ in buffer.capacities]
        self._last: dict[str, tuple[int, int, int]] = {}  # of an entry or exit: number, time, order
        self._now = 0
        names = [buffer.lane_name(lane) for lane in range(len(buffer.capacities))]
        self._standing = Standing(buffer.capacities, self._lanes, {}, {}, self, names)
        for number, event in enumerate(log.tolist()):
            self._take(number, ids[event[2]], event)

    def __contains__(self, car: object) -> bool:
        """Whether a car that is not inside has left, and cannot have come round again since."""
        if not isinstance(car, str) or car not in self._last:
            return False
        return self._passes_left[car] <= 0 or self._now - self._last[car][1] < _SAME_PASS

    def _take(self, number: int, car: str, event: tuple[int, ...]) -> None:
        self._now, kind, _, lane, order, at, inferred = event
        is_new = (
            kind == ENTER
            and car in self._last
            and (car not in self or (order != NONE and self._last[car][2] not in (NONE, order)))
        )
        outcome = mend(self._standing, Movement(kind, car, lane, "another" if is_new else None))
        for inference in outcome.inferences:
            if inference.kind == LOST_ENTRY and inference.steps:
                entry_lane = inference.steps[0].lane
                behind = self._lanes[entry_lane][:1] if lane != NONE else []
                place = self._last[behind[0]][0] if behind else number
                place = max(place, self._last[car][0] + 1 if car in self._last else 0)
                self.lost_entries.append((place, number, entry_lane, inference.cause))
            self.inferences.append((at, inference.kind, inference.cause))
            for step in inference.steps:
                flag = {ENTER: ENTRY_LOST, MOVE: 0}.get(step.kind, EXIT_LOST)
                self._apply(number, step, NONE, at, flag)
        if outcome.event:
            self._apply(number, outcome.event, order, at, inferred)

    def _apply(self, number: int, step: Movement, order: int, at: int, inferred: int) -> None:
        kind, car, lane = step[:3]
        self.events.append((self._now, kind, self._codes[car], lane, order, at, inferred))
        if kind in (LEAVE, REMOVE, MOVE) and (own := self._standing.lane_of(car)) != NONE:
            self._lanes[own].remove(car)
        if kind in (ENTER, MOVE) and lane < len(self._lanes):
            self._lanes[lane].append(car)
        if kind in (ENTER, LEAVE, REMOVE):
            self._last[car] = number, self._now, order
        if kind == ENTER:
            self._passes_left[car] -= 1


def mend_orders(log: Array, orders: Orders, record: RecordInference, kinds: Array) -> None:
    """Gives each exit an order that is there: if not its own, one that no later exit names.

    A car fits the orders that are alike in `kinds`.
    """
    taking = np.isin(log["kind"], (LEAVE, REMOVE, SWAP))
    if (log["order"][taking] == NONE).all():
        return
    named = np.flatnonzero((log["order"] >= 0) & np.isin(log["kind"], (LEAVE, REMOVE)))
    named_at = np.full(len(orders), -1)
    named_at[log["order"][named]] = named
    bodies, holder, held = kinds.tolist(), dict[int, int](), dict[int, int]()
    for number, (kind, car, order) in enumerate(log[["kind", "car", "order"]].tolist()):
        if kind == ENTER:
            holder[car] = held[car] = car
        if not taking[number] or car not in held:
            continue
        is_there = order in holder and bodies[order] == bodies[car]
        if not is_there and (order != NONE or log["inferred"][number]):
            fitting = (each for each in (held[car], *holder) if bodies[each] == bodies[car])
            free = next((each for each in fitting if named_at[each] < number), held[car])
            if order != NONE:
                cause = (
                    f"the order that car {orders.car_id[car]} leaves with is not there for it; "
                    f"order {orders.order_id[free]} is taken out in its place"
                )
                record(int(log["at"][number]), UNKNOWN_ORDER, cause)
            order = log["order"][number] = free
        order = held[car] if order == NONE else order
        swap_orders(held, holder, car, order)
        if kind != SWAP:
            del holder[held.pop(car)]


def swap_orders(held: dict[int, int], holder: dict[int, int], car: int, order: int) -> None:
    """The car takes the order, whose holder takes the car's. Each dict is the other's reverse."""
    other = holder[order]
    held[other], holder[held[car]] = held[car], other
    held[car], holder[order] = order, car
