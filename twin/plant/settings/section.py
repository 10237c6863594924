"""A section of plant.toml. It keeps apart what was told and what is only a default."""

from typing import Any, Literal, Self, get_origin

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

from twin.base.errors import Problem

_CAUSES = {
    "extra_forbidden": "there is no such setting",
    "greater_than": "must be more than {gt:,g}",
    "greater_than_equal": "must be at least {ge:,.10g}",
    "less_than": "must be less than {lt:,}",
    "less_than_equal": "must be at most {le:,.10g}",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "int_parsing_size": "is too large a number",
    "int_type": "must be a whole number",
    "float_parsing": "must be a number",
    "float_type": "must be a number",
    "finite_number": "must be a number",
    "bool_parsing": "must be true or false",
    "bool_type": "must be true or false",
    "literal_error": "must be {expected}",
    "tuple_type": "must be a list in square brackets, with commas between its items",
    "string_type": "must be text in quotes",
    "string_too_short": "cannot be empty",
    "string_too_long": "must have at most {max_length} characters",
    "model_type": "is a section: write its settings below its name in square brackets",
    "time_parsing": 'must be a time, such as "06:00"',
}
_NAME_A_STRATEGY = ("strategy", "earlier_control")


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _is_plain(cls, value: Any, info: ValidationInfo) -> Any:
        field = cls.model_fields[info.field_name or ""]
        kind = field.annotation
        says_none = isinstance(value, str) and value.casefold() == "none"
        if says_none and field.default is None and info.field_name not in _NAME_A_STRATEGY:
            return None  # but one strategy has that name
        values = value if isinstance(value, list | tuple) else [value]
        if kind is not bool and any(isinstance(each, bool) for each in values):
            raise ValueError("cannot be true or false")
        is_choice = get_origin(kind) is Literal
        return value.strip().casefold() if is_choice and isinstance(value, str) else value

    def is_told(self, *names: str) -> bool:
        """Whether somebody gave any of these settings, even if as its default."""
        return any(n in self.model_fields_set and getattr(self, n) is not None for n in names)

    def with_defaults_assumed(self) -> Self:
        """The same settings, of which only those count as told that differ from the default."""
        return self.model_validate(self.model_dump(exclude_defaults=True))


def problem_of(fault: Any, file: str | None) -> Problem:
    """One of pydantic's errors, in plain words."""
    words = _CAUSES.get(fault["type"])
    cause = words.format(**fault.get("ctx", {})) if words else fault["msg"]
    return Problem(
        cause.removeprefix("Value error, "),
        file=file,
        column=".".join(part for part in fault["loc"] if isinstance(part, str)),
        value=str(fault["input"]),
    )
