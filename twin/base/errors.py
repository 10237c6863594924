"""The one error that bad input raises."""

from collections.abc import Iterable
from dataclasses import dataclass

_PROBLEMS_SHOWN = 20
_VALUE_SHOWN = 60


@dataclass(frozen=True)
class Problem:
    """One fault, and as much of its place as is known."""

    cause: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None

    def __str__(self) -> str:
        value = self.value
        if value is not None and len(value) > _VALUE_SHOWN:
            value = value[:_VALUE_SHOWN] + "..."
        parts = [
            self.file,
            None if self.row is None else f"row {self.row}",
            None if self.column is None else f"column {self.column}",
            None if value is None else f"value {value!r}",
        ]
        place = ", ".join(part for part in parts if part)
        return f"{place}: {self.cause}" if place else self.cause


class InputError(ValueError):
    """Input that cannot be used. Its message names the place and the cause of each fault.

    Attributes:
        problems: Every fault that was found. Each has a `cause`, and its `file`, `row`,
            `column` and `value` as far as they are known.

    Example:
        >>> try:
        ...     twin.run(twin.load_scenario("demo"), "last-k", k=-1)
        ... except twin.InputError as error:
        ...     print(error.problems[0].cause)
        k must be a whole number from 0 to 256, not -1
    """

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_PROBLEMS_SHOWN]]
        if len(self.problems) > _PROBLEMS_SHOWN:
            lines.append(f"... and {len(self.problems) - _PROBLEMS_SHOWN:,} more")
        return "\n".join(lines)
