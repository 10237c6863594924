"""What people change while the plant runs."""

import json
from dataclasses import replace
from itertools import count
from typing import Any, Literal, Self

from pydantic import BaseModel, Field, StrictInt, field_validator, model_validator

from twin.base import clock
from twin.base.errors import InputError
from twin.live.journal.records import Heard
from twin.live.protocol.fields import Name, Text, Time
from twin.live.protocol.messages import Request, parse
from twin.live.rules.rows import Rules, constraints_of
from twin.live.rules.rulebook import Rulebook, RuleHold
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.settings.plant import Control, Plant


class NewHold(Request):
    when: Text = Field(description="The formula of the orders to hold, such as `order=4711`.")
    at: Literal["assembly", "paint"] = Field("assembly", description="The shop to keep them from.")
    until: Time | None = Field(None, description="Without it, the hold stands until it is lifted.")

    @field_validator("when")
    @classmethod
    def _is_a_formula(cls, text: str) -> str:
        return Formula(text).text

    def rule(self, book: Rulebook, now: int, timezone: str | None) -> Constraint:
        until = clock.to_ticks(self.until, timezone) if self.until else None
        if until is not None and until <= now:
            raise InputError(
                f"the hold would end before it begins: the plant's clock is at "
                f"{clock.to_datetime(now):%Y-%m-%d %H:%M}"
            )
        plain, taken = f"hold on {self.when}".replace("|", "/"), {c.name for c in book.in_force}
        names = (f"{plain} ({number})" if number > 1 else plain for number in count(1))
        name = next(name for name in names if name not in taken)
        return Constraint(name, Formula(self.when), 0, 1, at=self.at, hard=True, until=until)


class Edit(Request):
    """A change of rules, holds or control, taken whole or not at all. What it omits stays."""

    operator: Name = Field(description="Who makes it.")
    reason: Text | None = Field(None, description="Only `lift` needs none.")
    constraints: Rules | None = Field(None, description="They replace the plant's.")
    control: Control | None = Field(None, description="As [control]. It needs `strategy`.")
    hold: NewHold | None = None
    lift: StrictInt | None = Field(None, description="The number of a hold.")
    revision: StrictInt | None = Field(
        None, description="If rules or control have changed since this one, the edit is refused."
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        sets = any(each is not None for each in (self.constraints, self.control, self.hold))
        if not sets and self.lift is None:
            raise ValueError("an edit needs constraints, control, hold or lift")
        if sets and self.reason is None:
            raise ValueError("reason: is missing")
        if self.control and self.control.strategy is None:
            raise ValueError("control.strategy: is missing")
        return self

    @classmethod
    def of(cls, fields: dict[str, Any]) -> Self:
        """The edit with these keys. Raises InputError, as a request would."""
        return parse(cls.model_validate_json, json.dumps(fields).encode())

    def applied_to(
        self, book: Rulebook, settings: Plant, now: int, heard: Heard | None
    ) -> Rulebook:
        """Raises InputError or ContradictionError.

        `now` is an estimate, so only the time that was last `heard` does away with ended holds.
        """
        if self.revision is not None and self.revision < book.edited:
            raise ContradictionError(
                "the rules or the control have been changed meanwhile: look at them again"
            )
        if self.lift is not None and all(hold.number != self.lift for hold in book.holds):
            raise ContradictionError(f"hold {self.lift} has ended, or was lifted already")
        standing = book.standing(heard.moment.time if heard else now)
        holds = tuple(hold for hold in standing if hold.number != self.lift)
        if self.hold:
            rule = self.hold.rule(replace(book, holds=holds), now, settings.timezone)
            holds += (RuleHold(book.number + 1, rule, now, self.operator, self.reason),)
        constraints, control = book.constraints, book.control
        if self.constraints is not None:
            constraints = constraints_of(self.constraints, settings.timezone)
        if self.control:
            control = _spelled_out(self.control)
        return revised(book, constraints, control, holds)


class Edited(BaseModel):
    revision: int = Field(description="It is also the number of a hold that the edit has set.")
    summary: str = Field(description="What changed.")
    warnings: list[str]


def revised(
    book: Rulebook,
    constraints: tuple[Constraint, ...],
    control: Control,
    holds: tuple[RuleHold, ...],
) -> Rulebook:
    """The next revision of the book, with this content."""
    number = book.number + 1
    if (constraints, control) == (book.constraints, book.control):
        return replace(book, holds=holds, number=number)
    return Rulebook(constraints, control, holds, number, number)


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
