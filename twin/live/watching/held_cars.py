"""The cars that holds and part shortages keep from leaving."""

from typing import NamedTuple

from twin.live.plant_view import PlantView
from twin.live.rules.rulebook import RuleHold
from twin.plant.rules.history import constraint_numbers
from twin.tables.report import listed


class HeldCar(NamedTuple):
    buffer: str
    row: int
    lane: int  # from 0
    car_id: str
    order_id: str
    rules: tuple[str, ...]
    """The names of the holds and hard rules that keep the car's order in."""


def held_in(view: PlantView) -> list[HeldCar]:
    """The cars of one buffer whose orders may not leave at all, oldest first."""
    buffer, rules = view.buffer, view.buffer.constraints
    binding, judging = constraint_numbers(buffer.history.tally.binding), buffer.judging(view.time)
    shut = [rules[number] for number in binding if rules[number].max == 0 and judging[number]]
    if not shut or not view.controller(buffer).heeds_hard_rules:
        return []
    held = []
    for car in view.cars:
        order, car_id = buffer.orders[car.order], buffer.cars[car.row].car_id
        if names := tuple(rule.name for rule in shut if rule.matches(order)):
            held.append(HeldCar(view.name, car.row, car.lane, car_id, order.order_id, names))
    return held


def held_on_line(view: PlantView) -> list[HeldCar]:
    """The held cars of every buffer that the plant reports."""
    return [car for name in view.committed.buffers for car in held_in(view.of(name))]


def what_stays_held(hold: RuleHold, view: PlantView, held: list[HeldCar]) -> str | None:
    """A sentence if lifting the hold would not free all its orders. `held` is `held_on_line`."""
    for other in view.committed.rulebook.standing(view.moment):
        is_alike = (other.rule.when, other.rule.at) == (hold.rule.when, hold.rule.at)
        if is_alike and other.number != hold.number:
            return f"Its orders stay held, since {other.operator} holds them too: {other.reason}"
    staying = [car for car in held if hold.rule.name in car.rules and len(car.rules) > 1]
    if not staying:
        return None
    others = {name: None for car in staying for name in car.rules if name != hold.rule.name}
    verb = "stays" if len(staying) == 1 else "stay"
    return f"{len(staying):,} of its orders {verb} held, by {listed(others)}."
