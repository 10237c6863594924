"""What a live plant goes by. It is replaced, and never changed."""

import json
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

from twin.base.errors import InputError
from twin.base.limits import MAX_CONSTRAINTS
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.settings.plant import Control


class RuleHold(NamedTuple):
    """An operator's hard rule that lets no matching order out."""

    number: int
    rule: Constraint
    time: int
    operator: str | None
    reason: str | None

    def stands(self, now: int) -> bool:
        return self.rule.until is None or now < self.rule.until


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

    def standing(self, now: int) -> tuple[RuleHold, ...]:
        return tuple(hold for hold in self.holds if hold.stands(now))

    def to_json(self) -> str:
        content = {each.name: getattr(self, each.name) for each in fields(self)}
        content["constraints"] = list(map(_written, self.constraints))
        content["control"] = self.control.model_dump(exclude_none=True)
        content["holds"] = [hold._asdict() | {"rule": _written(hold.rule)} for hold in self.holds]
        return json.dumps(content)

    @classmethod
    def from_json(cls, text: str) -> Self:
        content = json.loads(text)
        content["constraints"] = tuple(map(_read, content["constraints"]))
        content["control"] = Control(**content["control"])
        holds = (RuleHold(**hold | {"rule": _read(hold["rule"])}) for hold in content["holds"])
        return cls(**content | {"holds": tuple(holds)})


def _written(rule: Constraint) -> dict[str, Any]:
    return {each.name: getattr(rule, each.name) for each in fields(rule)} | {"when": rule.when.text}


def _read(written: dict[str, Any]) -> Constraint:
    return Constraint(when=_formula(written.pop("when")), **written)


_formula = lru_cache(4 * MAX_CONSTRAINTS)(Formula)  # most revisions repeat the one before
