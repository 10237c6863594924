"""Reads whatever a command names as its scenario: files, a built-in name, or a server's journal."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from twin.base.errors import InputError
from twin.files.read.options import ReadOptions
from twin.files.read.scenario import read_scenario
from twin.live.journal.database import JOURNAL_FILE, is_journal
from twin.plant.scenario import Scenario
from twin.simulation.built_in.names import BUILT_IN

_NO_ORDERS = ("journal", "plant", "constraints", "changeovers", "mappings", "pilot")


def read_source(
    source: str | Path,
    options: ReadOptions,
    roles: Mapping[str, str] | None = None,
    plant: str | Path | None = None,
) -> Scenario:
    """The scenario at `source`. `plant` names other settings for a journal."""
    journal = _journal_at(source)
    if journal is None:
        if plant is not None:
            raise InputError(
                f"--plant is for a server's data folder or its journal, and {source} is neither: "
                "put the plant.toml beside its orders"
            )
        return read_scenario(source, options, roles)
    warnings = []
    has_file_options = bool(roles) or replace(options, mend=False) != ReadOptions()
    if plant is None and _may_hold_orders(Path(source)):
        try:
            scenario = read_scenario(source, options, roles)
        except InputError as error:
            if has_file_options:  # they show that the orders are meant
                raise
            warnings.append(
                "The folder's journal was read, since its other files cannot be read as orders: "
                f"{error.problems[0]}"
            )
        else:
            note = f"The folder's orders were read. For its journal, name {journal}."
            return replace(scenario, notes=(*scenario.notes, note))
    if has_file_options:
        raise InputError(f"{source} is a journal: options for reading files do not apply to it")
    from twin.live.replay.stored import stored_scenario  # it loads most of the live plant

    scenario = stored_scenario(journal, plant)
    return replace(scenario, warnings=(*scenario.warnings, *warnings))


def _journal_at(source: str | Path) -> Path | None:
    if isinstance(source, str) and source in BUILT_IN:
        return None
    return next(filter(is_journal, (Path(source), Path(source) / JOURNAL_FILE)), None)


def _may_hold_orders(source: Path) -> bool:
    """Whether this is a folder with files of a user's own beside those of a server."""
    return source.is_dir() and any(
        file.is_file() and not file.name.casefold().startswith(_NO_ORDERS)
        for file in source.iterdir()
    )
