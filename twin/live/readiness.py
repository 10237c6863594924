"""Whether the live plant can do its job right now."""

from twin.live.journal.database import is_full
from twin.live.plant import LivePlant


def faults_of(plant: LivePlant) -> list[str]:
    """All the faults that need a person, in words."""
    status = plant.status()
    full = "the disk that holds the journal is full" if is_full(plant.journal_path) else None
    faults = status.failure, status.pulse.write_failure, full, status.pulse.broker_failure
    return [fault for fault in faults if fault]


def why_not_ready(plant: LivePlant) -> str | None:
    causes = faults_of(plant)
    if not plant.started.is_set():
        causes.insert(0, "the live plant is starting; the first start compiles the controller")
    if not plant.orders.has_read_files.is_set() and not plant.pulse().orders_waiting:
        causes.append("the files of orders are being read")
    return "; ".join(causes) or plant.broker_pending
