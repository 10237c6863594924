"""What a link to the study page asks for."""

from dataclasses import dataclass, replace
from typing import Self

from twin.base.errors import InputError
from twin.base.limits import MAX_SLOTS
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.plant.settings.plant import Plant
from twin.server.run_request import Query, RunRequest, all_of, one_of, parsed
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
    if name.endswith("places"):
        slots = (plant.body_buffer if name == "places" else plant.sequence_buffer).slots
        sizes = {min(max(round(share * slots), 1), MAX_SLOTS) for share in _RACK_SHARES}
        return ", ".join(map(str, sorted(sizes)))
    asked = {key: its for each in QUESTIONS.values() for key, its in each.varied(plant).items()}
    return _EXAMPLES.get(name) or ", ".join(map(str, asked.get(name, ())))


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
        named = {name: query.get(name) for name in ("scenario", "sequence")}
        common, catalog = RunRequest.parse(named), services().catalog
        replay = catalog.choice(common.scenario).replay
        plant, keys = catalog.load(common.scenario).plant, all_of(query, "strategy")
        if "strategy" not in query:
            its = Steering.of(plant, None, common.sequence_strategy)
            keys = [its.strategy.key]
            common = replace(common, sequence_strategy=its.sequence_strategy)
        first = next(iter(variables_for(plant, replay)))
        varied = tuple(text.partition(":")[::2] for text in all_of(query, "vary"))
        column = one_of(query, "kpi", "aabs")
        if len(varied) > 2 or column not in COLUMNS:
            raise InputError(
                f"The page varies one or two settings, and shows {', '.join(COLUMNS)}."
            )
        replications = parsed(query, "replications", int)
        return cls(
            common,
            tuple(dict.fromkeys(map(Strategy.parse, keys))),
            varied or ((first, usual_values(first, plant)),),
            REPLICATIONS if replications is None else replications,
            column,
            one_of(query, "run") == "1",
        )

    def study(self) -> Study:
        return Study(
            services().catalog.load(self.common.scenario),
            tuple(Axis.parse(*each) for each in self.varied),
            self.strategies,
            self.replications,
            self.common.sequence_strategy,
        )
