"""Rules as the API has them: objects with the columns of constraints.csv as keys."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictInt, StringConstraints

from twin.base.errors import InputError, Problem
from twin.base.limits import MAX_CONSTRAINTS
from twin.files.read.side.constraints import TIMES, constraint_texts, parse_constraint
from twin.plant.rules.constraints import Constraint
from twin.tables.values.times import time_parser

Cell = Annotated[str, StringConstraints(max_length=100_000)]


class RuleRow(BaseModel):
    """A row of constraints.csv. A value may also be the text that its cell would hold."""

    model_config = ConfigDict(frozen=True, extra="forbid", serialize_by_alias=True)

    name: Cell | None = None
    when: Cell = Field(description="The formula of the orders that it applies to.")
    max: StrictInt | Cell
    window: StrictInt | Cell = Field(description="A number of cars, or a duration such as 8h.")
    start: Cell | None = Field(None, description="When a time window starts.")
    weight: StrictInt | Cell | None = None
    at: Cell | None = Field(None, description="assembly, or paint.")
    hard: StrictBool | StrictInt | Cell | None = None
    since: Cell | None = Field(None, alias="from")
    until: Cell | None = None
    among: Cell | None = Field(
        None,
        description="The formula of the only orders that it sees, such as one assembly line's.",
        exclude_if=lambda among: among is None,  # a standby of an earlier release knows no such key
    )

    @classmethod
    def of(cls, constraint: Constraint) -> "RuleRow":
        row: dict[str, Any] = {k: text or None for k, text in constraint_texts(constraint).items()}
        row |= {"max": constraint.max, "weight": constraint.weight, "hard": constraint.hard}
        return cls.model_validate(row | {"window": constraint.cars or row["window"]})

    @property
    def texts(self) -> dict[str, str]:
        return {key: "" if cell is None else str(cell) for key, cell in self.model_dump().items()}


Rules = Annotated[list[RuleRow], Field(max_length=MAX_CONSTRAINTS)]


def check_rows(
    rows: Sequence[dict[str, str]], timezone: str | None
) -> list[Constraint | tuple[Problem, ...]]:
    """For each row of texts its rule, or all of its faults."""
    parse_time = time_parser([row[key] for row in rows for key in TIMES], None, timezone)
    found: list[Constraint | tuple[Problem, ...]] = []
    for row in rows:
        try:
            earlier = [each for each in found if isinstance(each, Constraint)]
            found.append(parse_constraint(row, parse_time, earlier))
        except InputError as error:
            found.append(error.problems)
    return found


def constraints_of(rules: Sequence[RuleRow], timezone: str | None) -> tuple[Constraint, ...]:
    """The rules that the rows state. Raises InputError, naming every faulty key."""
    found = check_rows([rule.texts for rule in rules], timezone)
    problems = [
        Problem(f"constraints[{place}].{fault.column}: {fault.cause}")
        for place, faults in enumerate(found)
        if not isinstance(faults, Constraint)
        for fault in faults
    ]
    if problems:
        raise InputError(problems)
    return tuple(each for each in found if isinstance(each, Constraint))
