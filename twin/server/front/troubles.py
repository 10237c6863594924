"""Says on standard error what /ready says, for those who do not ask."""

import logging
import time

from twin.live.plant import LivePlant
from twin.live.readiness import faults_of
from twin.server.front.page_process import SUSPENDED, PageProcess

_LOOK_SECONDS = 0.2
_log = logging.getLogger(__name__)


def warnings_of(plant: LivePlant, pages: PageProcess) -> list[str]:
    """What is amiss, though the plant is served."""
    warnings = list(plant.broker_warnings.values())
    if files := plant.orders.files:
        warnings += files.faults
    if plant.spares_disk:
        warnings.append("the journal's disk is nearly full, so questions are not journalled")
    if pages.state == SUSPENDED:
        warnings.append("the dashboard's process is suspended or stuck")
    return warnings


def report_troubles(plant: LivePlant, pages: PageProcess) -> None:
    """Logs each trouble once as it begins and once as it ends, for as long as the server runs."""
    before: list[str] = []
    while True:
        now = [f"error: {fault}" for fault in faults_of(plant)]
        now += [f"warning: {warning}" for warning in warnings_of(plant, pages)]
        for trouble in before:
            if trouble not in now:
                _log.warning("no longer so: %s", trouble.partition(": ")[2])
        for trouble in now:
            if trouble not in before:
                _log.warning("%s", trouble)
        before = now
        time.sleep(_LOOK_SECONDS)
