"""What people change while the plant runs."""

import json
import time
from dataclasses import replace
from itertools import count
from typing import Any, Literal, Self

from pydantic import BaseModel, Field, StrictInt, field_validator, model_validator

from twin.base import clock
from twin.base.errors import InputError
from twin.base.limits import MAX_CONSTRAINTS
from twin.base.moment import Moment, zone_offset
from twin.live.protocol.fields import Name, Text, Time
from twin.live.protocol.messages import Request, parse
from twin.live.rules.rows import Rules, constraints_of
from twin.live.rules.rulebook import Rulebook, RuleHold
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.settings.plant import Control, PaintShopSettings, Plant


class NewHold(Request):
    when: Text = Field(description="The formula of the orders to hold, such as `order=4711`.")
    at: Literal["assembly", "paint"] = Field("assembly", description="The shop to keep them from.")
    until: Time | None = Field(None, description="Without it, the hold stands until it is lifted.")

    @field_validator("when")
    @classmethod
    def _is_a_formula(cls, text: str) -> str:
        return Formula(text).text

    def end(self, timezone: str | None) -> Moment | None:
        """When the hold ends. A time that the clock shows twice means the second, unless it has
        an offset.
        """
        if self.until is None:
            return None
        if self.until.tzinfo:
            return Moment.of(self.until, timezone)
        until = clock.to_ticks(self.until)
        offsets = [zone_offset(until, timezone, fold) for fold in (0, 1)]
        return Moment(until, min((each for each in offsets if each is not None), default=None))

    def rule(self, book: Rulebook, now: Moment, timezone: str | None) -> Constraint:
        """The hard rule that the hold is, under a name that the book does not have yet."""
        end = self.end(timezone)
        if end and end.since(now, timezone) <= 0:
            raise InputError(
                f"the hold would end before it begins: the plant's clock is at "
                f"{clock.to_datetime(now.time):%Y-%m-%d %H:%M}"
            )
        until = end.time if end else None
        plain, taken = f"hold on {self.when}".replace("|", "/"), {c.name for c in book.in_force}
        names = (f"{plain} ({number})" if number > 1 else plain for number in count(1))
        name = next(name for name in names if name not in taken)
        return Constraint(name, Formula(self.when), 0, 1, at=self.at, hard=True, until=until)


class Edit(Request):
    """A change of rules, holds, control or Paint Shop, taken whole or not at all.

    What it omits stays.
    """

    id: Name | None = Field(
        None, description="Sent again with the same content, the edit changes nothing."
    )
    operator: Name = Field(description="Who makes it.")
    reason: Text | None = Field(None, description="Only `lift` needs none.")
    constraints: Rules | None = Field(None, description="They replace the plant's.")
    control: Control | None = Field(None, description="As [control]. It needs `strategy`.")
    paint_shop: PaintShopSettings | None = Field(None, description="It replaces [paint_shop].")
    hold: NewHold | None = None
    lift: StrictInt | None = Field(None, description="The number of a hold.")
    revision: StrictInt | None = Field(
        None, description="If rules or control have changed since this one, the edit is refused."
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        parts = self.constraints, self.control, self.paint_shop, self.hold
        sets = any(each is not None for each in parts)
        if not sets and self.lift is None:
            raise ValueError("an edit needs constraints, control, hold or lift, or else paint_shop")
        if sets and self.reason is None:
            raise ValueError("reason: is missing")
        if self.control and self.control.strategy is None:
            raise ValueError("control.strategy: is missing")
        return self

    @classmethod
    def of(cls, fields: dict[str, Any]) -> Self:
        """The edit with these keys. Raises InputError, as a request would."""
        return parse(cls.model_validate_json, json.dumps(fields).encode())

    @property
    def content(self) -> str:
        """The edit as the journal keeps it: one spelling for all requests that say the same."""
        return json.dumps({"event": "edit", **self.model_dump(mode="json", exclude_none=True)})

    @property
    def event_id(self) -> str | None:
        """The id in the journal, where it must not meet those of the plant's events."""
        return f"edit-{self.id}" if self.id else None

    def applied_to(self, book: Rulebook, settings: Plant, now: Moment) -> Rulebook:
        """The book after this edit. Raises InputError or ContradictionError."""
        if self.revision is not None and self.revision < book.edited:
            raise ContradictionError(
                "the rules or the control have been changed meanwhile: look at them again"
            )
        if self.lift is not None and all(hold.number != self.lift for hold in book.holds):
            raise ContradictionError(f"hold {self.lift} has ended, or was lifted already")
        constraints, control = book.constraints, book.control
        if self.constraints is not None:
            constraints = constraints_of(self.constraints, settings.timezone)
        if self.control:
            control = _spelled_out(self.control)
        book = replace(book, holds=tuple(hold for hold in book.holds if hold.number != self.lift))
        book = replace(book, paint_shop=self.paint_shop or book.paint_shop)
        new = (self._new_hold(self.hold, book, now, settings.timezone),) if self.hold else ()
        return revised(book, constraints, control, now, new)

    def _new_hold(
        self, wanted: NewHold, book: Rulebook, now: Moment, timezone: str | None
    ) -> RuleHold:
        rule = wanted.rule(book, now, timezone)
        hold = RuleHold(book.number + 1, rule, now.time, self.operator, self.reason)
        if end := wanted.end(timezone):
            ends_here = time.time() + end.since(now, timezone) / clock.SECOND
            return hold._replace(until_offset=end.offset, ends_here=ends_here)
        return hold


class Edited(BaseModel):
    revision: int = Field(description="It is also the number of a hold that the edit has set.")
    summary: str = Field(description="What changed.")
    warnings: list[str]
    repeated: bool = Field(False, description="The edit had been taken before. Nothing changed.")


def revised(
    book: Rulebook,
    constraints: tuple[Constraint, ...],
    control: Control,
    now: Moment,
    new_holds: tuple[RuleHold, ...] = (),
) -> Rulebook:
    """The next revision of the book, with these rules, this control, and any holds added."""
    number, room = book.number + 1, MAX_CONSTRAINTS - len(constraints) - len(new_holds)
    holds = (*book.holds_to_keep(now, room), *new_holds)
    if (constraints, control) == (book.constraints, book.control):
        return replace(book, holds=holds, number=number)
    return Rulebook(constraints, control, holds, number, number, paint_shop=book.paint_shop)


def _spelled_out(control: Control) -> Control:
    steering = Rulebook((), control).steering
    strategy = steering.strategy
    if strategy.is_recorded:
        raise InputError(
            f"the strategy {strategy.name!r} decides nothing, so it cannot run a plant"
        )
    given = control.model_dump(exclude_none=True).keys() - {"strategy", "sequence_strategy"}
    if unused := sorted(given - {dial.name for dial in strategy.dials}):
        raise InputError(f"the strategy {strategy.name!r} has no {' and no '.join(unused)}")
    return steering.control
