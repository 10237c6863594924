"""A server's journal as a scenario, read from its file. The server may be running meanwhile."""

from dataclasses import replace
from pathlib import Path

from twin.base.errors import InputError, Problem
from twin.files.plant_source import PlantAndRules, plant_of
from twin.live.journal.database import JournalError, reading_only
from twin.live.journal.logbook import Logbook
from twin.live.journal.settings import last_settings
from twin.live.replay.scenario import ServerFacts, scenario_in
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Control, Plant

_NO_SETTINGS = (
    "An earlier release wrote this journal, and kept no settings in it. The paper's plant is "
    "assumed: name the folder with your plant.toml in --plant."
)


def stored_scenario(path: Path, plant: str | Path | None = None) -> Scenario:
    """The journal in a file. `plant` names other settings, as `serve --plant` would."""
    given = None if plant is None else plant_of(Path(plant), path.parent)
    try:
        with reading_only(path) as database:
            return _scenario(Logbook(database), path, given)
    except JournalError as error:
        raise InputError(Problem(str(error), str(path))) from None


def _scenario(journal: Logbook, path: Path, given: PlantAndRules | None) -> Scenario:
    kept = last_settings(journal)
    settings, rules = given or (kept or Plant(), ())
    if (last := journal.revisions(1)) and (given is None or settings.control == Control()):
        settings = settings.model_copy(update={"control": last[0].book.control})
    facts = ServerFacts(settings, rules, journal.holds_synthetic(), is_overruled=given is not None)
    name = f"journal of {path.resolve().parent.name}"
    scenario = scenario_in(journal, name, journal.counts()[0], facts)
    if given is None and kept is None:
        return replace(scenario, warnings=(*scenario.warnings, _NO_SETTINGS))
    return scenario
