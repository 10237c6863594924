"""A log's cars that were scrapped between the buffers."""

from dataclasses import replace

import numpy as np

from twin.files.read.columns.cells import Cells
from twin.files.read.columns.ids import CAR_USE
from twin.files.read.log.cars import UNKNOWN_CAR
from twin.files.read.log.holes import Findings
from twin.files.read.log.painted_cars import PaintedCars
from twin.files.read.log.raw import MEND
from twin.files.read.log.rows import read_log_rows
from twin.plant.logs.events import ENTER, NONE, REMOVE, event_log
from twin.plant.scenario import Scenario


def read_scrapped(scenario: Scenario, cells: Cells, painted: PaintedCars) -> Scenario:
    """`painted` has those left that never reached the Sequence Buffer."""
    known, findings = len(cells.report.problems), Findings()
    log = read_log_rows(cells, scenario.plant)
    names = painted.ids.spelled(cells, cells.filled(cells["car_id"])).texts()
    uses = cells.integers(cells.take(CAR_USE), 1) if CAR_USE in cells.table.headers else None
    if len(cells.report.problems) > known:
        return scenario
    last_entry, events = _last_entries(scenario), []
    for time, at in np.sort(log, order="time")[["time", "at"]].tolist():
        name = names[at]
        car = None if uses is None else painted.ids.nth(name, uses[at])
        if car is None and (found := painted.take(name, time, NONE)):
            car = found.car
        if car is not None:
            events.append((time, REMOVE, car, NONE, NONE))
        elif last_entry.get(name, time - 1) >= time:
            cells.warn(cells["car_id"], at, "it enters the Sequence Buffer later, so it came back")
        else:
            is_known = name in painted.ids.first
            cause = f"car {name} is not {'between the buffers' if is_known else 'among the orders'}"
            if cells.options.mend:
                findings.tell(at, UNKNOWN_CAR, f"{cause}, so its removal is skipped")
            else:
                cells.fault(cells["car_id"], at, f"{cause}. {MEND}")
    return replace(
        scenario,
        scrapped=event_log(events) if events else None,
        inferences=(*scenario.inferences, *findings.report(cells)),
    )


def _last_entries(scenario: Scenario) -> dict[str, int]:
    """By car id, the time."""
    if (log := scenario.sequence_log) is None:
        return {}
    times = log.events["time"][log.events["kind"] == ENTER]
    return dict(zip(scenario.orders.car_id[log.cars].tolist(), times.tolist(), strict=True))
