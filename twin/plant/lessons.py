"""The lessons that a trainer has made of a scenario's runs. They are stored with it."""

import secrets
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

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


class LessonClashError(Exception):
    """Some `parts` of a lesson were changed by somebody else, whose version is `saved`."""

    def __init__(self, parts: list[str], saved: OwnLesson) -> None:
        self.parts, self.saved = parts, saved


def merged_edits(
    began: OwnLesson | None, mine: OwnLesson, saved: OwnLesson, mine_wins: bool = False
) -> OwnLesson:
    """My lesson with the changes that were saved since the version from which I `began`.

    Unless `mine_wins`, it raises LessonClashError where both have changed the same part, or if
    that version is not known.
    """
    if saved in (began, mine) or (began is None and mine_wins):
        return mine
    if began is None:
        raise LessonClashError(lesson_differences(mine, saved), saved)
    clashes: list[str] = []

    def changed_one(part: str, before: Any, own: Any, theirs: Any) -> Any:
        if before not in (own, theirs) and own != theirs:
            clashes.append(part)
        return theirs if own == before else own

    title = changed_one("the title", began.title, mine.title, saved.title)
    count = len(began.moments)
    if min(len(mine.moments), len(saved.moments)) < count:  # the places no longer correspond
        moments = changed_one("the moments", began.moments, mine.moments, saved.moments)
    else:
        by_place = enumerate(zip(began.moments, mine.moments, saved.moments, strict=False), 1)
        moments = [changed_one(f"moment {number}", *versions) for number, versions in by_place]
        moments += dict.fromkeys((*saved.moments[count:], *mine.moments[count:]))
    if clashes and not mine_wins:
        raise LessonClashError(clashes, saved)
    try:
        return OwnLesson(key=mine.key, title=title, moments=moments)
    except ValidationError:  # together they are too long
        if mine_wins:
            return mine
        raise LessonClashError(["the moments"], saved) from None


def lesson_differences(one: OwnLesson, other: OwnLesson) -> list[str]:
    """The parts in which two versions of a lesson differ, in words."""
    are_same = {"the title": one.title == other.title, "the moments": one.moments == other.moments}
    return [part for part, is_same in are_same.items() if not is_same]
