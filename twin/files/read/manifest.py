"""scenario.toml: what an export says about itself."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError

from twin.base.clock_changes import ClockChange
from twin.base.errors import InputError, Problem
from twin.files.read.settings import filled_cells, parse_toml
from twin.plant.lessons import OwnLesson
from twin.tables.files_and_sheets import Source
from twin.tables.report import ReadingReport

FORMAT = 3
MANIFEST = "scenario.toml"
LISTED = ("notes", "inferences", "clock_changes", "lessons")
"""The manifest's lists. In a workbook each item has a row, and a lesson's holds JSON."""


def _clock_change(text: str) -> str:
    try:
        return str(ClockChange.parse(text))
    except ValueError:
        raise ValueError("is not a time and a change, as in 2024-10-27T02:10:00 -60min") from None


def _lesson(given: Any) -> Any:
    return OwnLesson.model_validate_json(given) if isinstance(given, str) else given


class Manifest(BaseModel):
    model_config = ConfigDict(frozen=True)

    format: int
    name: str = ""
    synthetic: bool = False
    replay: bool = False
    cars: int = 0
    repeats: bool = False
    """Whether ids or sequence numbers repeat on purpose, as they can in a live journal."""
    notes: tuple[str, ...] = ()
    inferences: tuple[str, ...] = ()
    clock_changes: tuple[Annotated[str, AfterValidator(_clock_change)], ...] = ()
    lessons: tuple[Annotated[OwnLesson, BeforeValidator(_lesson)], ...] = ()

    @property
    def writes_out_defaults(self) -> bool:
        """Whether the format wrote all defaults, so that a default value counts as assumed."""
        return self.format < 3


def read_manifest(source: Source) -> Manifest:
    if source.is_toml:
        content = parse_toml(source.text(None, ReadingReport()), source.file)
    else:
        pairs = [row for row in filled_cells(source, None, ReadingReport()) if len(row) > 1]
        content = {row[0]: row[1] for row in pairs}
        content |= {key: [row[1] for row in pairs if row[0] == key] for key in LISTED}
    version = str(content.get("format", ""))
    if version.isdecimal() and int(version) > FORMAT:
        cause = (
            f"a newer Buffer Twin wrote this, in format {version}; this one reads up to format "
            f"{FORMAT}: update it"
        )
        raise InputError(Problem(cause, source.file))
    if version in ("1", "2"):
        content.pop("lessons", None)  # they had none, so this is a user's own note
    try:
        return Manifest.model_validate(content)
    except ValidationError as error:
        raise InputError(
            Problem(fault["msg"], source.file, column=str(fault["loc"][0]))
            for fault in error.errors()
        ) from None
