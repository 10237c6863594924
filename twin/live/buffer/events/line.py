"""What an event does to the line: to either buffer, and to the cars between them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from twin.live.announcements import Announcements
from twin.live.between import ARRIVE, PASS, SCRAP, WATCH, Between, InPaint, PaintStep
from twin.live.buffer.events.intake import Intake
from twin.live.buffer.events.past import Past
from twin.live.journal.records import OPERATOR, Applied
from twin.live.orders.book import OffLineError, OrderBook
from twin.live.orders.completion import Completion, OrderlessCars
from twin.live.protocol.events import Event, PlantOrder
from twin.live.protocol.places import BODY, PAINT, SEQUENCE
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.orders import Order, name_key

_OUT_OF_ORDER_AT_FIRST = 50
"""If more cars seem to be ahead of the first that arrives, they came before anyone reported."""


class LiveLine:
    def __init__(
        self, intakes: Mapping[str, Intake], book: OrderBook, orderless: OrderlessCars, mends: bool
    ) -> None:
        self.intakes, self._book, self._orderless, self._mends = intakes, book, orderless, mends
        self._body, self._sequence = intakes[BODY].buffer, intakes[SEQUENCE].buffer
        self.between = Between({})

    def completed(self, event: Event) -> Event:
        """The event with the orders that it has only named. Raises ContradictionError."""
        if event.event not in ("enter", "announce", "snapshot") or not event.cars_without_orders:
            return event
        completion = Completion(
            partial(self._announced.find, self._book.find),
            {name: intake.buffer.cars.values() for name, intake in self.intakes.items()},
            self.between,
            lambda name: self.intakes[name].past,
            self._orderless,
        )
        if event.event == "snapshot":
            return completion.snapshot(event, self.intakes[event.buffer].buffer)
        try:
            return completion.entry(event)
        except ContradictionError as error:
            if event.event == "announce":  # it has moved no car, so no buffer is in doubt
                raise OffLineError(str(error)) from None
            raise

    def apply(self, event: Event, taken: Applied) -> None:
        """Applies an event and fills in `taken`. If this raises, the line has to be restored."""
        before = self._announced
        if event.orders is not None:
            self._book.put(event.orders, self._orders_on_line(), taken)
            self._announced = before.with_details(event.orders)
        elif event.event == "announce" and event.order:
            self._announce(event.order.on_car(event.car_id or ""), taken)
        else:
            self._apply_to_cars(event, taken)
            self._book.note_entries(taken)
        if self._announced is not before:
            was, now = set(before.cars), set(self._announced.cars)
            taken.unannounced, taken.announced = [each.number for each in was - now], [*now - was]
            self.intakes[BODY].effect(taken)

    @property
    def _announced(self) -> Announcements:
        return self._body.memory.announced

    @_announced.setter
    def _announced(self, announced: Announcements) -> None:
        self._body.memory = self._body.memory._replace(announced=announced)

    def _announce(self, car: Order, taken: Applied) -> None:
        if self._body.find_order(car.order_id) is None:
            self._announced = self._announced.with_car(car)
        else:
            cause = f"its order {car.order_id} has entered already"
            taken.warnings.append(f"the announcement of car {car.car_id} is skipped: {cause}")

    def _orders_on_line(self) -> set[str]:
        """The ids of the orders in the buffers and, if both are reported, between them."""
        orders = [*self._body.orders.values(), *self._sequence.orders.values()]
        if self._sequence.next_row:
            orders += [car.order for car, _ in self.between.waiting()]
        return {order.order_id for order in orders}

    def _apply_to_cars(self, event: Event, taken: Applied) -> None:
        if event.event == "change" and event.order:
            return self._change(event.order, taken)
        if event.place != BODY and event.car_id and taken.source != OPERATOR:
            self._check_has_left(event, event.car_id, taken)
        if event.place == PAINT:
            return self._in_paint(event, event.car_id or "", taken)
        intake = self.intakes[event.place]
        if event.place == BODY:
            intake.apply(event, taken)
            return self._note_exits(taken)
        intake.buffer.between = self.between
        if event.returning and event.car_id:
            intake.buffer.between = expecting_back(self.between, event.car_id, intake.past)
        intake.apply(event, taken)
        return self._note_arrivals(taken)

    def _check_has_left(self, event: Event, car_id: str, taken: Applied) -> None:
        """Deals with a car that is reported downstream while the twin has it in the Body Buffer."""
        is_known = car_id in self.between.cars or self._sequence.find(car_id) is not None
        if is_known or self._body.find(car_id) is None:
            return
        order_id = event.order.order_id if event.order else event.order_id
        cause = f"car {car_id} is still in the Body Buffer: its exit was not reported"
        if self._mends and (order_id is None or self._body.find_order(order_id) is not None):
            self.intakes[BODY].infer_exit(car_id, order_id, taken)
            self._note_exits(taken)
        elif event.order:
            taken.warnings.append(cause)
        else:
            raise StillUpstreamError(cause)

    def _note_exits(self, taken: Applied) -> None:
        for step in taken.effects[BODY].steps:
            if step.kind == LEAVE and step.details and step.car_id:
                order = replace(step.details, car_id=step.car_id)
                self.between = self.between.with_exit(order, taken.moment)
                row = self._sequence.find(order.car_id)
                if row is not None and self._sequence.cars[row].order_id == order.order_id:
                    self._take([self._step(ARRIVE, order.car_id, taken)], taken)  # a late exit

    def _note_arrivals(self, taken: Applied) -> None:
        between, steps = self.between, []
        for step in taken.effects[SEQUENCE].steps:
            car = between.cars.get(step.car_id or "")
            if step.kind == ENTER and car and step.details and step.rank == car.exit:
                steps.append(self._step(ARRIVE, car.order.car_id, taken))
                taken.warnings.extend(_differences(car.order, step.details))
        if steps and between.last_arrived < between.first_remembered:
            last = max(steps, key=lambda step: step.exit or 0)
            ahead = (last.exit or 0) - between.first_remembered + 1 - len(steps)
            if ahead > _OUT_OF_ORDER_AT_FIRST:
                steps.append(last._replace(kind=WATCH))
        self._take(steps, taken)

    def _in_paint(self, event: Event, car_id: str, taken: Applied) -> None:
        if event.paint_lane:
            step = self._step(PASS, car_id, taken)._replace(lane=event.paint_lane - 1)
            if step.color is None and self.between.exits:
                taken.warnings.append(f"car {car_id} was not seen to leave the Body Buffer")
            return self._take([step], taken)
        if self.between.get(car_id):
            return self._take([self._step(SCRAP, car_id, taken)], taken)
        cause = f"car {car_id} is not between the buffers"
        if not self._mends or taken.source == OPERATOR:
            raise ContradictionError(f"{cause}: it never left the Body Buffer, or has gone on")
        return taken.warnings.append(f"{cause}, so its removal is skipped")

    def _step(self, kind: str, car_id: str, taken: Applied) -> PaintStep:
        step = PaintStep(taken.moment.time, kind, None, car_id)
        if car := self.between.cars.get(car_id):
            order, rank = car.order, car.exit
        elif (row := self._sequence.find(car_id)) is not None:  # a pass that is reported late
            order, rank = self._sequence.cars[row], self._sequence.ranks[row]
        else:
            return step
        number = int(rank) if rank == int(rank) else None
        return step._replace(exit=number, order_id=order.order_id, color=order.color)

    def _take(self, steps: list[PaintStep], taken: Applied) -> None:
        if steps:
            taken.paint_steps.extend(steps)
            self.between = self.between.after(steps)

    def _change(self, wanted: PlantOrder, taken: Applied) -> None:
        name, cars = wanted.order_id, self.between.cars.values()
        if self.intakes[BODY].change(wanted, taken) or self.intakes[SEQUENCE].change(wanted, taken):
            return
        car = next((car for car in reversed(cars) if car.order.order_id == name), None)
        if car and not car.is_scrapped:
            wanted.check_replaces(car.order, is_painted=True)
            order = replace(wanted.on_car(car.order.car_id), color=car.order.color)
            self.between = self.between.with_car(car._replace(order=order))
            taken.paint_changes.append((int(car.exit), order))
        elif self._change_upstream(wanted, taken):
            return
        elif not car and (known := self._gone_on(name)):
            wanted.check_replaces(known, is_painted=True)
        elif self._mends:
            taken.warnings.append(f"order {name} is not known, so its change is skipped")
        else:
            raise OffLineError(
                f"order {name} is not on the line, nor in the order book: "
                "it never entered, or was removed"
            )

    def _change_upstream(self, wanted: PlantOrder, taken: Applied) -> bool:
        """Changes an order in the book and among the announced cars. False if it is in neither."""
        is_booked, name = self._book.change(wanted, taken), wanted.order_id
        known = [each.car for each in self._announced.cars if each.car.order_id == name]
        if known and not is_booked:
            try:
                wanted.check_replaces(known[0], is_painted=False)
            except ContradictionError as error:
                raise OffLineError(str(error)) from None
        self._announced = self._announced.with_details([wanted])
        return is_booked or bool(known)

    def _gone_on(self, order_id: str) -> Order | None:
        """An order as it left the last buffer that saw it, or None if it was removed there."""
        gone = self.intakes[SEQUENCE].past.departure("order", order_id)
        gone = gone or self.intakes[BODY].past.departure("order", order_id)
        return gone.details if gone and gone.kind == LEAVE else None


class StillUpstreamError(ContradictionError):
    """An event about a later place names a car in the Body Buffer, which is then in doubt."""


def expecting_back(between: Between, car_id: str, past: Past) -> Between:
    """`between`, with a car that was removed in paint or later on its way again."""
    if car := between.cars.get(car_id):
        return between.with_car(car._replace(is_scrapped=False))
    if not (removed := past.removal(car_id)) or not removed[0].details:
        return between
    order, came = replace(removed[0].details, car_id=car_id), removed[1]
    return between.with_car(InPaint(came.rank or 0, order, came.moment))


def _differences(left: Order, arrived: Order) -> list[str]:
    if (left.order_id, name_key(left.color)) == (arrived.order_id, name_key(arrived.color)):
        return []
    return [
        f"car {left.car_id} arrives with order {arrived.order_id} ({arrived.color}), but left "
        f"the Body Buffer with order {left.order_id} ({left.color})"
    ]
