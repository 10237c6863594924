"""What a link to the study page asks for."""

from dataclasses import dataclass, replace
from typing import Self

from twin.base.errors import InputError
from twin.base.limits import MAX_SLOTS
from twin.control.replays import leaves_no_choice
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.dashboard.components.page_link import PageLink, Parameter, Parameters, Repeated, is_on
from twin.dashboard.reports.rates import YEAR_FIELDS
from twin.plant.settings.dials import dial_for, dial_names
from twin.plant.settings.plant import Plant
from twin.server.run_request import Query, RunRequest
from twin.server.services import services
from twin.studies.labels import COLUMNS, variables_for
from twin.studies.plan import Axis, Study
from twin.studies.questions import QUESTIONS

REPLICATIONS = 5

_EXAMPLES = {
    "slots": "8, 10, 12, 14",
    "sequence_buffer.slots": "6, 9, 12",
    "primer_lanes": "3, 6, 9",
    "primer_lane_slots": "3, 6, 9",
    "repaint_rate": "0%, 10%, 20%",
    "availability": "90%, 95%, 100%",
    "kind": "lanes, store, none",
    "sequence_buffer.kind": "lanes, store, none",
}
_RACK_SHARES = (0.5, 1, 1.5, 2)


def usual_values(name: str, plant: Plant) -> str:
    """The values that the page suggests for a setting, as they would be typed."""
    if name in dial_names() and name not in QUESTIONS:
        dial = dial_for(name)
        return ", ".join(map(dial.text, dial.first_tries))
    if name.endswith("places"):
        slots = (plant.body_buffer if name == "places" else plant.sequence_buffer).slots
        sizes = {min(max(round(share * slots), 1), MAX_SLOTS) for share in _RACK_SHARES}
        return ", ".join(map(str, sorted(sizes)))
    asked: dict[str, list[object]] = {}
    for question in QUESTIONS.values():
        asked = question.varied(plant) | asked  # the first question about a setting counts
    return _EXAMPLES.get(name) or ", ".join(map(str, asked.get(name, ())))


class StudyLink(PageLink, page="study"):
    strategy = Repeated()
    sequence = Parameters()
    vary = Repeated(has_control=False)
    """The varied settings, as in `lanes:8, 10`. The page joins each from two controls."""
    replications = Parameter(int, REPLICATIONS)
    kpi = Parameter(str, "aabs")
    run = Parameter(is_on, False, has_control=False)
    rates = Parameters(*YEAR_FIELDS, has_control=False)


@dataclass(frozen=True)
class StudyView:
    common: RunRequest
    strategies: tuple[Strategy, ...]
    varied: tuple[tuple[str, str], ...]
    """Each setting's name, and its values as typed."""
    replications: int
    column: str
    runs: bool
    """Whether the missing runs are to be made."""

    @classmethod
    def parse(cls, query: Query) -> Self:
        link, catalog = StudyLink(query), services().catalog
        common = RunRequest.parse({name: query.get(name) for name in ("scenario", "sequence")})
        replay = catalog.choice(common.scenario).replay
        plant, keys = catalog.load(common.scenario).plant, link.strategy or []
        if "strategy" not in query:
            usual = Steering.of(plant, None, common.sequence_strategy)
            keys = [usual.strategy.key]
            common = replace(common, sequence_strategy=usual.sequence_strategy)
        first = next(iter(variables_for(plant, replay)))
        varied = tuple(text.partition(":")[::2] for text in link.vary or ())
        if len(varied) > 2 or link.kpi not in COLUMNS:
            raise InputError(
                f"The page varies one or two settings, and shows {', '.join(COLUMNS)}."
            )
        return cls(
            replace(common, steer=leaves_no_choice(catalog.load(common.scenario))),
            tuple(dict.fromkeys(map(Strategy.parse, keys))),
            varied or ((first, usual_values(first, plant)),),
            link.replications,
            link.kpi,
            link.run,
        )

    def study(self) -> Study:
        return Study(
            services().catalog.load(self.common.scenario),
            tuple(Axis.parse(*each) for each in self.varied),
            self.strategies,
            self.replications,
            self.common.sequence_strategy,
            self.common.steer,
        )
