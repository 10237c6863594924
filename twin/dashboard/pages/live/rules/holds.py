"""Holds on orders: those that stand, and the server's side of the dialog that sets one."""

import json
from dataclasses import replace
from datetime import date, datetime, timedelta
from datetime import time as time_of_day
from typing import Any, Literal

from pydantic import BaseModel, field_validator

from twin.base import clock
from twin.base.errors import InputError
from twin.base.moment import Moment
from twin.base.wording import counted
from twin.dashboard.components.rule_editor import offers_of
from twin.dashboard.pages.live.links import day_and_minute
from twin.dashboard.pages.live.reported import car_key, reported
from twin.dashboard.player.facts import Json
from twin.files.read.review import formula_doubts
from twin.live.journal.logbook import UNNAMED
from twin.live.plant_view import PlantView, WatchedPlant
from twin.live.protocol.fields import Name
from twin.live.protocol.messages import parse
from twin.live.protocol.places import BUFFERS
from twin.live.rules.edits import Edit, NewHold
from twin.live.rules.preview import Preview, preview_hold, recent_orders
from twin.live.rules.rulebook import RuleHold
from twin.live.rules.words import where_they_bind
from twin.live.watching.durations import spoken
from twin.live.watching.held_cars import HeldCar, held_on_line, what_stays_held
from twin.plant.orders import Orders
from twin.plant.rules.constraints import ASSEMBLY, PAINT, Constraint
from twin.plant.rules.formula import formula_name
from twin.plant.settings.plant import Plant

_SHOPS = {ASSEMBLY: "Final Assembly", PAINT: "the Paint Shop"}


class _Signed(BaseModel):
    operator: str | None = None
    reason: str | None = None
    lift: int | None = None


class HoldForm(BaseModel):
    kind: Literal["Option", "Color", "Body", "Order"]
    name: Name
    at: Literal["assembly", "paint"] = "assembly"
    time: time_of_day | None = None
    day: date | None = None

    @field_validator("time", "day", mode="before")
    @classmethod
    def _may_be_empty(cls, text: Any) -> Any:
        return text or None

    def hold(self, now: Moment, timezone: str | None) -> NewHold:
        """The hold that the form asks for. A time without a day is the next such time."""
        if '"' in self.name:
            raise InputError("No rule can spell a name that holds a quotation mark.")
        if self.day and not self.time:
            raise InputError("Give the time of day at which the hold ends, too.")
        if not self.time:
            return self._until(None)
        until = datetime.combine(self.day or clock.to_datetime(now.time), self.time)
        end = self._until(until).end(timezone)
        if end and end.since(now, timezone) <= 0 and not self.day:
            until += timedelta(days=1)
        return self._until(until)

    def _until(self, until: datetime | None) -> NewHold:
        when = formula_name(self.name)
        if self.kind != "Option":
            when = f"{self.kind.lower()}={when}"
        end = until.isoformat() if until else None
        body = json.dumps({"when": when, "at": self.at, "until": end})
        return parse(NewHold.model_validate_json, body.encode())


def known_orders(view: PlantView) -> Orders | None:
    """The orders that are in the buffers, and the last ones that entered."""
    found = []
    for each in reported(view):
        found += [*recent_orders(each), *each.buffer.orders.values()]
    return Orders.of({order.order_id: order for order in found}.values()) if found else None


def rule_holds(view: PlantView) -> Json:
    book, held = view.committed.rulebook, held_on_line(view)
    hard = [rule for rule in book.constraints if rule.hard and view.time < rule.period[1]]
    return {
        "holds": [_described(view, hold, held) for hold in book.standing(view.moment)],
        "binding": where_they_bind(hard, book, view.plant.settings, view.committed.heard_of)[0],
    }


def hold_edit(plant: WatchedPlant, request: bytes, vouched: str | None) -> Edit:
    """The edit that the dialog of `hold` or `lift` has sent."""
    signed = parse(_Signed.model_validate_json, request)
    fields = signed.model_dump() | {"operator": vouched or signed.operator}
    if signed.lift is None:
        hold = parse(HoldForm.model_validate_json, request).hold(
            plant.now(), plant.settings.timezone
        )
        fields["hold"] = hold.model_dump(mode="json")
    return Edit.of(fields)


def _described(view: PlantView, hold: RuleHold, held: list[HeldCar]) -> Json:
    rule, title = hold.rule, f"Hold on {hold.rule.when.text}"
    if end := hold.written_end(view.moment, view.plant.settings.timezone):
        title += f" until {day_and_minute(clock.to_ticks(end))}"
        if end.tzinfo:
            title += f" ({end.tzname()})"
    cars = [car for car in held if rule.name in car.rules]
    keeper = next((each for each in _buffers(view) if rule.name in each.buffer.binding_names), None)
    caught, listed = "", []
    if keeper:
        caught = f"{counted(len(cars), 'car')} in the {keeper.buffer.settings.title}"
        listed = [
            {
                "key": car_key(car.buffer, car.row),
                "car": car.car_id,
                "order": car.order_id,
                "where": keeper.buffer.where(car.lane),
            }
            for car in cars
        ]
    return {
        "hold": hold.number,
        "title": title,
        "caught": caught,
        "cars": listed,
        "stays": what_stays_held(hold, view, held),
        "who": hold.operator or UNNAMED,
        "since": day_and_minute(hold.time),
        "reason": hold.reason,
    }


def _buffers(view: PlantView) -> list[PlantView]:
    return [each for each in reported(view) if each.buffer.settings.exists]


def hold_choices(view: PlantView) -> Json:
    orders = known_orders(view)
    offers = offers_of(orders) if orders else {}
    names = {kind: [name for name, _ in pairs] for kind, pairs in offers.items()}
    buffers = _buffers(view)
    inside = (order for each in buffers for order in each.buffer.orders.values())
    shops = _SHOPS if len(buffers) == len(BUFFERS) else {}
    return {"names": names | {"Order": [order.order_id for order in inside]}, "shops": shops}


def hold_preview(view: PlantView, form: HoldForm) -> dict[str, Any]:
    settings, now = view.plant.settings, view.time
    hold = form.hold(view.moment, settings.timezone)
    rule = hold.rule(view.committed.rulebook, view.moment, settings.timezone)
    end = hold.end(settings.timezone)
    until = now + end.since(view.moment, settings.timezone) if end else None
    found, orders = preview_hold(view, replace(rule, until=until), now), known_orders(view)
    more = f", and {found.in_paint:,} on their way there" if found.in_paint else ""
    doubts = formula_doubts(rule, orders) if orders else []
    return {
        "caught": f"It catches {found.caught:,} of {counted(found.inside, 'car')} "
        f"in the {found.buffer}{more}.",
        "lasts": "" if found.warning else _lasts(found, rule, now, settings),
        "warnings": [*filter(None, [found.warning]), *(f"Lately, {each}" for each in doubts)],
    }


def _lasts(found: Preview, rule: Constraint, now: int, settings: Plant) -> str:
    span = spoken(found.takts * settings.takt / clock.SECOND)
    if found.reaches_end and rule.until:
        return f"The buffer can go on until {day_and_minute(rule.until)}, when the hold ends."
    if not found.runs_out:
        return f"The buffer can go on for more than {span}."
    if not found.takts:
        return "The buffer cannot go on at all: the next car to leave would be a held one."
    stuck = settings.working_time.after(now, found.takts * settings.takt)
    is_soon = stuck - now < clock.DAY
    when = f"{clock.to_datetime(stuck):%H:%M}" if is_soon else day_and_minute(stuck)
    early = f", before the hold ends on {day_and_minute(rule.until)}" if rule.until else ""
    return (
        f"The buffer can go on for about {span} ({counted(found.takts, 'car')}). "
        f"Near {when} a held car must leave{early}."
    )
