"""scenario.toml: what an export says about itself."""

from pydantic import BaseModel, ConfigDict, ValidationError

from twin.files.read.settings import filled_cells, parse_toml
from twin.plant.errors import InputError, Problem
from twin.tables.files_and_sheets import Source
from twin.tables.report import Report

FORMAT = 2
MANIFEST = "scenario.toml"
LISTED = ("notes", "inferences")
"""In a workbook, each of their items has a row."""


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


def read_manifest(source: Source) -> Manifest:
    if source.is_toml:
        content = parse_toml(source.text(None, Report()), source.file)
    else:
        pairs = [row for row in filled_cells(source, None, Report()) if len(row) > 1]
        content = {row[0]: row[1] for row in pairs}
        content |= {key: [row[1] for row in pairs if row[0] == key] for key in LISTED}
    version = str(content.get("format", ""))
    if version.isdecimal() and int(version) > FORMAT:
        cause = (
            f"a newer Buffer Twin wrote this, in format {version}; this one reads up to format "
            f"{FORMAT}: update it"
        )
        raise InputError(Problem(cause, source.file))
    try:
        return Manifest.model_validate(content)
    except ValidationError as error:
        raise InputError(
            Problem(fault["msg"], source.file, column=str(fault["loc"][0]))
            for fault in error.errors()
        ) from None
