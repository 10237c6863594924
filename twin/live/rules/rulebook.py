"""What a live plant goes by. It is replaced, and never changed."""

import json
import time
from dataclasses import dataclass, fields
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

from twin.base import clock
from twin.base.errors import InputError
from twin.base.limits import MAX_CONSTRAINTS
from twin.base.moment import Moment, zone_offset
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.settings.plant import Control, PaintShopSettings, Plant


class RuleHold(NamedTuple):
    """An operator's hard rule that lets no matching order out."""

    number: int
    rule: Constraint
    time: int
    operator: str | None
    reason: str | None
    until_offset: int | None = None
    """The offset from UTC of the rule's `until`, if it is known."""
    ends_here: float | None = None
    """When the hold ends by this computer's clock, in seconds since 1970."""

    @property
    def end(self) -> Moment | None:
        return None if self.rule.until is None else Moment(self.rule.until, self.until_offset)

    def written_end(self, now: Moment, timezone: str | None) -> datetime | None:
        """The end for people to read. It has its offset only if the wall clock would mislead."""
        if self.end is None:
            return None
        if timezone:
            is_plain = len({zone_offset(self.end.time, timezone, fold) for fold in (0, 1)}) == 1
        else:
            is_plain = now.offset in (None, self.end.offset)
        return clock.to_datetime(self.end.time) if is_plain else self.end.to_datetime()

    def stands(self, now: Moment) -> bool:
        return self.end is None or self.end.since(now, None) > 0

    def is_past(self, now: Moment, received: float) -> bool:
        """Whether it has ended by the plant's clock and by ours, so that no wrong date ends it."""
        return not self.stands(now) and self.ends_here is not None and self.ends_here < received


@dataclass(frozen=True)
class Rulebook:
    constraints: tuple[Constraint, ...]
    """The plant's own rules, without the operators' holds."""
    control: Control
    holds: tuple[RuleHold, ...] = ()
    number: int = 1
    """The number of this revision, from 1."""
    edited: int = 1
    """The last revision that changed more than holds."""
    warning: str | None = None
    """If revision `edited` was a start of the server: the live edits that it replaced."""
    paint_shop: PaintShopSettings | None = None
    """The Paint Shop, if it was set while running. It then stands in for that of plant.toml."""

    def __post_init__(self) -> None:
        if len(self.in_force) > MAX_CONSTRAINTS:
            raise InputError(
                f"{len(self.constraints):,} rules and {len(self.holds):,} standing holds are more "
                f"than the limit of {MAX_CONSTRAINTS} together"
            )

    @cached_property
    def in_force(self) -> tuple[Constraint, ...]:
        return (*self.constraints, *(hold.rule for hold in self.holds))

    @cached_property
    def steering(self) -> Steering:
        """The control's strategies. Raises InputError if this installation lacks one."""
        dials = self.control.model_dump(exclude_none=True)
        name, sequence_strategy = dials.pop("strategy"), dials.pop("sequence_strategy", None)
        return Steering(Strategy(name, **dials), sequence_strategy)

    def applied_to(self, settings: Plant) -> Plant:
        """The settings, with the Paint Shop that was set while running if there is one."""
        if self.paint_shop is None:
            return settings
        return settings.model_copy(update={"paint_shop": self.paint_shop})

    def standing(self, now: Moment) -> tuple[RuleHold, ...]:
        return tuple(hold for hold in self.holds if hold.stands(now))

    def holds_to_keep(self, now: Moment, room: int) -> tuple[RuleHold, ...]:
        """The holds that the next revision has, if it has `room` for so many.

        One that has ended only by the plant's clock stays, since that clock may be wrong. Such
        holds give way, the first to end first, only to keep within the limit on rules.
        """
        kept = [hold for hold in self.holds if not hold.is_past(now, time.time())]
        ended = sorted((hold for hold in kept if not hold.stands(now)), key=lambda h: h.rule.period)
        giving_way = ended[: max(len(kept) - room, 0)]
        return tuple(hold for hold in kept if hold not in giving_way)

    def ends_as_seen_at(self, now: Moment) -> dict[int, int]:
        """For the place of each timed hold in `in_force`: its end, on the clock as it is set `now`.

        Rules go by the wall clock, which shows an hour twice in autumn. A hold ends only once.
        """
        return {
            place: now.time + hold.end.since(now, None)
            for place, hold in enumerate(self.holds, len(self.constraints))
            if hold.end
        }

    def to_json(self) -> str:
        content = {each.name: getattr(self, each.name) for each in fields(self)}
        content["constraints"] = list(map(_written, self.constraints))
        content["control"] = self.control.model_dump(exclude_none=True)
        content["holds"] = [hold._asdict() | {"rule": _written(hold.rule)} for hold in self.holds]
        content["paint_shop"] = self.paint_shop and self.paint_shop.model_dump(exclude_unset=True)
        return json.dumps(content)

    @classmethod
    def from_json(cls, text: str) -> Self:
        content = json.loads(text)
        content["constraints"] = tuple(map(_read, content["constraints"]))
        content["control"] = Control(**content["control"])
        if (shop := content.get("paint_shop")) is not None:
            content["paint_shop"] = PaintShopSettings(**shop)
        holds = (RuleHold(**hold | {"rule": _read(hold["rule"])}) for hold in content["holds"])
        return cls(**content | {"holds": tuple(holds)})


def _written(rule: Constraint) -> dict[str, Any]:
    written = {each.name: getattr(rule, each.name) for each in fields(rule) if each.name != "among"}
    written["when"] = rule.when.text
    if rule.among:
        written["among"] = rule.among.text
    return written


def _read(written: dict[str, Any]) -> Constraint:
    among = _formula(written.pop("among")) if "among" in written else None
    return Constraint(when=_formula(written.pop("when")), among=among, **written)


_formula = lru_cache(4 * MAX_CONSTRAINTS)(Formula)  # most revisions repeat the one before
