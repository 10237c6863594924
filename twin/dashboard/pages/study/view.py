"""What a link to the study page asks for."""

from dataclasses import dataclass
from typing import Self

from twin.control.strategies import DEFAULT_STRATEGY, Strategy
from twin.plant.errors import InputError
from twin.plant.settings import Plant
from twin.server.run_request import Query, RunRequest, all_of, one_of, parsed
from twin.server.services import services
from twin.study.plan import Axis, Study
from twin.study.questions import QUESTIONS, Question

VARIABLES = {
    "lanes": "Lanes",
    "slots": "Slots per lane",
    "fill": "Fill, cars",
    "sequence_buffer.lanes": "Sequence Buffer's lanes",
    "sequence_buffer.slots": "Sequence Buffer's slots per lane",
    "primer_lanes": "Primer Buffer's lanes",
    "primer_lane_slots": "Primer Buffer's slots per lane",
    "repaint_rate": "Repaint rate",
    "availability": "Availability of both shops",
    "k": "Last colors, k",
    "lean": "Lean toward paint",
}
COLUMNS = {
    "aabs": "Cars per paint batch",
    "assembly_violation_weight": "Rule breaks at assembly",
    "assembly_in_sequence": "Cars in sequence",
    "assembly_late_p99": "Delay of the latest cars",
    "lost_cars": "Cars lost to stops",
    "starved_minutes": "Paint Shop without cars",
    "held_minutes": "Body Shop without room",
    "changeovers": "Color changes",
    "changeover_cost": "Cost of color changes",
    "violation_weight": "Rule breaks at the Body Buffer's exit",
}
REPLICATIONS = 5

_EXAMPLES = {
    "slots": "8, 10, 12, 14",
    "sequence_buffer.slots": "6, 9, 12",
    "primer_lanes": "3, 6, 9",
    "primer_lane_slots": "3, 6, 9",
    "repaint_rate": "0%, 10%, 20%",
    "availability": "90%, 95%, 100%",
    "lean": "-1, -0.5, 0, 0.5, 1",
}


def usual_values(name: str, plant: Plant) -> str:
    asked = next((each for each in QUESTIONS.values() if each.name == name), None)
    return ", ".join(map(str, asked.values(plant))) if asked else _EXAMPLES.get(name, "")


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
        catalog.choice(common.scenario)
        keys = all_of(query, "strategy") if "strategy" in query else [DEFAULT_STRATEGY]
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
            varied or (("lanes", usual_values("lanes", catalog.load(common.scenario).plant)),),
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


def question_of(study: Study) -> Question | None:
    """The ready-made question that a study answers, if it varies just what that one does."""
    plant = study.scenario.plant
    for question in QUESTIONS.values():
        if study.axes == (Axis(question.name, tuple(map(str, question.values(plant)))),):
            return question
    return None
