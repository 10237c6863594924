"""Whether the live plant can do its job right now."""

from twin.live.journal.database import is_full
from twin.live.plant_view import WatchedPlant


def why_not_ready(plant: WatchedPlant) -> str | None:
    status = plant.status()
    if not status.started:
        return "the live plant is starting; the first start compiles the controller"
    full = "the disk that holds the journal is full" if is_full(plant.journal_path) else None
    return status.failure or status.pulse.write_failure or full or status.pulse.broker_failure
