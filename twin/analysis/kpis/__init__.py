"""The KPIs, and the ways to select and measure them. Each is one record in `table`."""

from collections.abc import Iterable, Sequence

import numpy as np

from twin.analysis.kpis.measures import Cars, Waits
from twin.analysis.kpis.record import Conditions, Group, Kpi, Kpis, Place, Role, Where
from twin.analysis.kpis.table import TABLE
from twin.analysis.stream import Stream
from twin.base.compiled import Array
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant
from twin.simulation.run import Run
from twin.simulation.stops import scenario_stops

__all__ = ["Conditions", "Group", "Kpi", "Kpis", "Place", "Role", "Where"]

PLACES: dict[Place, str] = {
    "entering": "Into the Body Buffer",
    "leaving": "Out of the Body Buffer",
    "painted": "Out of the Paint Shop",
    "assembly": "At Final Assembly",
}

ALL_KPIS = {kpi.key: kpi for kpi in TABLE}
KPIS = {kpi.key: kpi for kpi in TABLE if kpi.where is not Where.WHOLE_LINE}
"""The KPIs of a sequence of cars."""
LINE_KPIS = {kpi.key: kpi for kpi in TABLE if kpi.where is Where.WHOLE_LINE}
"""The KPIs of what stops cost the line."""
SEQUENCE_KEYS = tuple(kpi.key for kpi in TABLE if kpi.where in (Where.ALL_PLACES, Where.COLORS))
"""The keys of the KPIs that are also measured after the Paint Shop."""
SUMS = tuple(kpi.key for kpi in TABLE if kpi.is_count)
"""The keys of the KPIs that grow with the number of cars."""
LDS_KEYS = tuple(key for key in KPIS if key.startswith("lds"))
"""The keys of the paper's three measures of shuffle, for which it takes worsening factors."""


def places_of(plant: Plant) -> dict[Place, str]:
    """The places that a line has, with their names. Both ends of a missing buffer are one place."""
    places = dict(PLACES)
    if not plant.body_buffer.exists:
        del places["entering"]
        places["leaving"] = "Into the Paint Shop"
    if not plant.sequence_buffer.exists:
        del places["painted"]
    return places


def by_rank(kpis: Iterable[Kpi]) -> list[Kpi]:
    return sorted(kpis, key=lambda kpi: kpi.rank)


def with_role(roles: Role) -> list[Kpi]:
    """The KPIs that have any of these roles, the most important first."""
    return by_rank(kpi for kpi in TABLE if kpi.roles & roles)


def main_keys() -> list[str]:
    """The keys of the KPIs that a verdict may name."""
    return [kpi.key for kpi in with_role(Role.HEADLINE | Role.LIMIT)]


def conditions_of(source: Run | Scenario) -> Conditions:
    """What decides which KPIs apply to a run, or to any run of a scenario."""
    if isinstance(source, Run):
        return Conditions(source.scenario, source.stops)
    is_replay = source.events is not None
    return Conditions(source, () if is_replay else scenario_stops(source))


def applies(kpi: Kpi, run: Run) -> bool:
    """Whether a KPI is shown for a run. Some need a table of costs, certain rules, or stops."""
    return kpi.applies(conditions_of(run))


def that_matter(roles: Role, source: Run | Scenario) -> list[Kpi]:
    """The KPIs with any of these roles that matter on a line, the most important first."""
    line = conditions_of(source)
    return [kpi for kpi in with_role(roles) if kpi.applies(line) and kpi.matters(line)]


def paint_key(scenario: Scenario) -> str:
    """The key of the KPI by which paint is judged: the cost if there is a table, or the count."""
    return "changeover_cost" if scenario.plant.changeovers else "changeovers"


def cared_for(scenario: Scenario) -> list[str]:
    """The keys of the KPIs, beside paint, that this plant does not want to get worse."""
    return [kpi.key for kpi in that_matter(Role.LIMIT, scenario) if kpi.group is not Group.PAINT]


def as_judged(leaving: Kpis, assembly: Kpis) -> Kpis:
    """One value for each KPI: paint and stops from `leaving`, and the rest from `assembly`."""
    places = {"leaving": leaving, "assembly": assembly}
    return {key: places[kpi.place("assembly")][key] for key, kpi in ALL_KPIS.items()}


def measure(
    stream: Stream, part: Array | slice = slice(None), keys: Iterable[str] | None = None
) -> Kpis:
    """The KPIs of a stream, or of the cars at some positions of it, such as one day's.

    In a part, the rules' history and the Paint Shop's state carry over. A car is as late, and its
    due date as widely spread, as in the whole stream. `keys` chooses some of the KPIs.
    """
    if keys is None:
        keys = SEQUENCE_KEYS if stream.after_paint else KPIS
    cars = Cars(stream, part)
    if len(cars.colors) == 0:
        return {key: 0 if KPIS[key].is_count else None for key in keys}
    return {key: KPIS[key].measure(cars) for key in keys}


def measure_line(waits: Waits) -> Kpis:
    """The KPIs of what stops cost."""
    return {key: kpi.measure(waits) for key, kpi in LINE_KPIS.items()}


def scaled_to(kpis: Kpis, cars: float) -> Kpis:
    """The same figures, with the counts scaled to another number of cars."""
    factor = cars / (kpis["cars"] or 1)
    return kpis | {key: (kpis[key] or 0) * factor for key in SUMS if key in kpis}


def pooled(groups: Sequence[Kpis]) -> Kpis:
    """The figures of several groups of cars as one: counts add up, and the rest go by the cars."""
    together: Kpis = {"cars": 0}
    for key in groups[0] if groups else ():
        known = [(kpis[key] or 0, kpis["cars"] or 0) for kpis in groups if kpis[key] is not None]
        cars = sum(weight for _, weight in known)
        if ALL_KPIS[key].is_count:
            together[key] = sum(value for value, _ in known)
        else:
            together[key] = sum(value * weight for value, weight in known) / cars if cars else None
    return together


def mean_kpis(by_seed: Sequence[Kpis]) -> Kpis:
    """Each KPI's mean over the seeds. A value on which all seeds agree stays exactly as it is."""
    columns = {key: [kpis[key] for kpis in by_seed] for key in by_seed[0]}
    return {
        key: values[0] if len(set(values)) == 1 else float(np.mean(np.array(values, float)))
        for key, values in columns.items()
    }
