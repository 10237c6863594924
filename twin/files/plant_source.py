"""The settings and rules that `--plant` names."""

import os
from pathlib import Path

from twin.files.read.scenario import read_plant_folder
from twin.files.write.store import ScenarioStore
from twin.plant.rules.constraints import Constraint
from twin.plant.settings.plant import Plant
from twin.simulation.built_in.names import BUILT_IN

PlantAndRules = tuple[Plant, tuple[Constraint, ...]]


def plant_of(source: Path | None, data: Path) -> PlantAndRules:
    """The settings and rules in a folder or, if there is none, in a built-in or saved scenario."""
    if source is None:
        return Plant(), ()
    name, store = str(source), ScenarioStore(data)
    saved = {path.stem for path in store.folder.glob("*.zip")}
    if os.path.exists(source) or name not in {*BUILT_IN, *saved}:
        return read_plant_folder(source)
    scenario = BUILT_IN[name]() if name in BUILT_IN else store.load(name)
    return scenario.plant, scenario.constraints
