"""The order book as events change it, before they are on disk."""

from collections import Counter
from collections.abc import Collection, Sequence

from twin.base.wording import counted
from twin.live.journal.book import BookReader
from twin.live.journal.records import Applied
from twin.live.protocol.events import BookedOrder, PlantOrder
from twin.live.protocol.places import BODY, BUFFERS
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.buffer.mending import UNKNOWN_NAME
from twin.plant.logs.events import ENTER
from twin.tables.report import listed


class OffLineError(ContradictionError):
    """A refusal about an order that is in no buffer. It puts no buffer in doubt."""


class OrderBook:
    """The journal's book, with the changes of the list of events that is being taken.

    Its methods note in `taken` what the journal has to write. One thread at a time may use it.
    """

    def __init__(self, journal: BookReader) -> None:
        self._journal = journal
        self._put: dict[str, BookedOrder] = {}
        self._put_for_car: dict[str | None, list[str]] = {}
        self._gone: set[str] = set()

    def forget_changes(self) -> None:
        """Call once the list is on disk, or has been refused."""
        self._put, self._put_for_car, self._gone = {}, {}, set()

    def find(self, car_id: str, order_id: str | None = None) -> BookedOrder | None:
        """The order with this id or, without an id, the first that was booked for the car."""
        if order_id is not None:
            return self._order(order_id)
        count = 1
        while True:
            on_disk = self._journal.booked_for(car_id, count)
            if found := self._first_for(car_id, [order.order_id for order in on_disk]):
                return found
            if len(on_disk) < count:
                return self._first_for(car_id, self._put_for_car.get(car_id, []))
            count *= 2  # the list has taken those

    def put(self, orders: Sequence[BookedOrder], on_line: Collection[str], taken: Applied) -> None:
        """Takes the event `orders`. `on_line` has the ids of the orders that have entered."""
        for order in orders:
            self._note(order)
        taken.booked = taken.content
        if entered := [order.order_id for order in orders if order.order_id in on_line]:
            self._take_out(entered, taken)
            taken.warnings.append(
                f"{counted(len(entered), 'order')} had entered already, and only the event "
                f"'change' reaches such: {listed(entered)}"
            )
        if gone := self._gone_by(orders, on_line):
            taken.warnings.append(
                "orders that have entered before are booked again, and the next car with the same "
                f"id will take each: {listed(gone)}"
            )
        cars = Counter(order.car_id for order in orders if order.car_id)
        if again := [car_id for car_id, count in cars.items() if count > 1]:
            taken.warnings.append(
                f"a car with several orders takes the one that was booked first: {listed(again)}"
            )

    def change(self, wanted: PlantOrder, taken: Applied) -> bool:
        """Replaces the details of an order, which keeps its car. False if it is not in the book."""
        if (known := self._order(wanted.order_id)) is None:
            return False
        try:
            wanted.check_replaces(known.on_car(""), is_painted=False)
        except ContradictionError as error:
            raise OffLineError(str(error)) from None
        changed = BookedOrder.model_construct(**dict(wanted), car_id=known.car_id)
        self._note(changed)
        taken.booked = f'{{"orders": [{changed.model_dump_json()}]}}'
        return True

    def note_entries(self, taken: Applied) -> None:
        """Takes out the orders that an event has brought into a buffer."""
        for name, effect in taken.effects.items():
            for entry in (step.details for step in effect.steps if step.kind == ENTER):
                if entry and entry.color != UNKNOWN_NAME:
                    self._take_out([entry.order_id], taken)
                elif entry and name == BODY and (booked := self.find(entry.car_id)):
                    # Its entry was lost. The next car on that carrier must not get its order.
                    self._take_out([booked.order_id], taken)

    def _gone_by(self, orders: Sequence[BookedOrder], on_line: Collection[str]) -> list[str]:
        """The ids of those orders that have passed through on the car that they name."""
        cars = {each.order_id: each.car_id for each in orders if each.order_id not in on_line}
        gone = {
            order_id
            for buffer in BUFFERS
            for order_id, car_id, _ in self._journal.of(buffer).entered_among("order_id", [*cars])
            if cars[order_id] == car_id
        }
        return [order_id for order_id in cars if order_id in gone]

    def _order(self, order_id: str) -> BookedOrder | None:
        if order_id in self._gone:
            return None
        return self._put.get(order_id) or self._journal.booked(order_id)

    def _first_for(self, car_id: str, order_ids: list[str]) -> BookedOrder | None:
        orders = map(self._order, order_ids)
        return next((order for order in orders if order and order.car_id == car_id), None)

    def _note(self, order: BookedOrder) -> None:
        self._put[order.order_id] = order
        self._put_for_car.setdefault(order.car_id, []).append(order.order_id)
        self._gone.discard(order.order_id)

    def _take_out(self, order_ids: list[str], taken: Applied) -> None:
        self._gone.update(order_ids)
        taken.unbooked += order_ids
