"""Alarms about the order book: a faulty file, and a car without an order."""

from collections.abc import Iterator

from twin.base import clock
from twin.base.wording import counted
from twin.live.alarms.alarm import Alarm
from twin.live.orders.completion import Orderless
from twin.live.plant_view import Pulse

_NAMED = 3


def order_book_alarms(pulse: Pulse) -> Iterator[Alarm]:
    if cars := pulse.orderless:
        named = ", ".join(map(_in_words, cars[-_NAMED:]))
        if len(cars) > _NAMED:
            named += f", and {len(cars) - _NAMED:,} more"
        title = "Car without an order" if len(cars) == 1 else f"{len(cars):,} cars without orders"
        news = round(cars[-1].received * clock.SECOND)
        yield Alarm(
            "orderless", "critical", title, f"The order book has none for {named}.", (), news
        )
    if faults := pulse.order_files.faults if pulse.order_files else ():
        detail = faults[-1]
        if len(faults) > 1:
            detail += f" There are faults in {counted(len(faults) - 1, 'other file')} too."
        yield Alarm("order-file", "warning", "Order file not read", detail, news=len(faults))


def _in_words(car: Orderless) -> str:
    return f"car {car.car_id} (order {car.order_id})" if car.order_id else f"car {car.car_id}"
