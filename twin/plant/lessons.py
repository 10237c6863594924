"""The lessons that a trainer has made of a scenario's runs. They are stored with it."""

import secrets
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

_LONGEST_LESSON = 32_000  # in a workbook it takes one cell


def _one_line(text: Any) -> Any:
    return " ".join(text.split()) if isinstance(text, str) else text


_Line = Annotated[str, Field(max_length=600), BeforeValidator(_one_line)]
_Filled = Annotated[str, Field(min_length=1, max_length=600), BeforeValidator(_one_line)]
_Name = Annotated[str, Field(min_length=1, max_length=80), BeforeValidator(_one_line)]


class LessonMoment(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    run: str
    """The run, as the twin page's link names it, but without the scenario."""
    event: int = Field(ge=0, lt=2**31)
    view: str = "body"
    look: str = "paint"
    seen: str
    """A hash of the run up to here, which tells whether the moment still fits."""
    text: _Filled
    answers: tuple[_Name, ...] = ()
    """The answers to choose from, if the text is a question. The first is right."""
    explanation: _Line = ""

    @model_validator(mode="after")
    def _has_a_choice(self) -> Self:
        if len(set(self.answers)) < len(self.answers):
            raise ValueError("two answers are the same")
        if (self.answers or self.explanation) and not 2 <= len(self.answers) <= 8:
            raise ValueError("a question needs its right answer, and 1 to 7 wrong ones")
        return self


class OwnLesson(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    key: str = Field(default_factory=lambda: secrets.token_hex(4), pattern="^[0-9a-z]{1,20}$")
    title: _Name
    moments: tuple[LessonMoment, ...]

    @model_validator(mode="after")
    def _has_a_fair_length(self) -> Self:
        if not self.moments:
            raise ValueError("a lesson needs a moment: mark one")
        if len(self.model_dump_json()) > _LONGEST_LESSON:
            raise ValueError("this is too long for one lesson: make two of it")
        return self


Lessons = tuple[OwnLesson, ...]


def merged(*groups: Lessons) -> Lessons:
    """The lessons of all groups. A later one takes the place of an earlier one with its key."""
    return tuple({lesson.key: lesson for group in groups for lesson in group}.values())
