"""The Paint Shop's model, held against the last passes that the plant reported."""

import numpy as np

from twin.analysis.fit.drift import PASSES_CHECKED, ModelCheck
from twin.live.plant_view import WatchedPlant
from twin.plant.orders import Labels


def model_check(plant: WatchedPlant) -> ModelCheck | None:
    """The model against the last reported passes. None if too few of their exits are known."""
    with plant.logbook() as journal:
        passes = [each for each in journal.passes(PASSES_CHECKED) if each.exit and each.color]
    places, lanes = np.array([(each.exit, each.lane) for each in passes], int).reshape(-1, 2).T
    colors = Labels.of(each.color or "" for each in passes).codes
    shop = plant.rulebook().applied_to(plant.settings).paint_shop
    return ModelCheck.of_passes(places, lanes, colors, shop)


def drift_warning(plant: WatchedPlant) -> str | None:
    check = model_check(plant)
    return check.words if check and check.has_drifted else None
