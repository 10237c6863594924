"""Keeps settings that a page has found or been told with their plant."""

from dataclasses import replace

from twin.base.errors import InputError
from twin.plant.settings.plant import Plant
from twin.server.access import require_permission
from twin.server.services import services
from twin.simulation.built_in.names import BUILT_IN


def keep_plant(key: str, plant: Plant) -> str:
    """Save a scenario with these settings, and return its key. A built-in one is copied."""
    require_permission()
    if services().live.plant_at(key):
        raise InputError("The live plant's settings are in the plant.toml of `serve --plant`.")
    scenario = replace(services().catalog.load(key), plant=plant)
    if key in BUILT_IN:
        return services().store.save(replace(scenario, name=f"{scenario.name} (copy)"))
    return services().store.save(scenario, key)
