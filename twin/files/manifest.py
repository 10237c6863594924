"""scenario.toml: what an export says about itself."""

from pydantic import BaseModel, ConfigDict, ValidationError

from twin.files.parts import Part
from twin.files.read_settings import filled_cells, parse_toml
from twin.files.report import Report
from twin.plant.errors import InputError, Problem

FORMAT = 1
MANIFEST = "scenario.toml"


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


def read_manifest(part: Part) -> Manifest:
    if part.is_toml:
        content = parse_toml(part.text(None, Report()), part.file)
    else:
        pairs = [row for row in filled_cells(part, None, Report()) if len(row) > 1]
        content = {row[0]: row[1] for row in pairs}
        content["notes"] = [row[1] for row in pairs if row[0] == "notes"]
    version = str(content.get("format", ""))
    if version.isdecimal() and int(version) > FORMAT:
        cause = (
            f"a newer Buffer Twin wrote this, in format {version}; this one reads up to format "
            f"{FORMAT}: update it"
        )
        raise InputError(Problem(cause, part.file))
    try:
        return Manifest.model_validate(content)
    except ValidationError as error:
        raise InputError(
            Problem(fault["msg"], part.file, column=str(fault["loc"][0]))
            for fault in error.errors()
        ) from None
