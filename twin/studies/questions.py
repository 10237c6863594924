"""Ready-made studies, each with what it varies and how it is answered."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from twin.base.limits import MAX_LANES, MAX_SLOTS
from twin.files.setting_text import variant_value
from twin.plant.settings.dials import DIALS, Dial, DialQuestion
from twin.plant.settings.plant import Plant
from twin.studies import answers
from twin.studies.answers import Answer, Results
from twin.studies.labels import variables_for
from twin.studies.plan import Axis, Study

_MOST_LANE_COUNTS = 25


class Question(NamedTuple):
    """A ready-made study: what it varies, and how its results are put into an answer."""

    title: str
    varied: Callable[[Plant], dict[str, list[Any]]]
    today: Callable[[Plant], Any]
    column: str
    """The KPI that shows the answer best."""
    answer: Callable[[Results, Any], Answer]
    named: Callable[[Results, Any], Any]
    """The value that the answer sets against today's."""
    strategy: str | None = None
    """A strategy that heeds what is varied, for a question that others cannot answer."""

    def axes(self, plant: Plant) -> tuple[Axis, ...]:
        varied = self.varied(plant)
        return tuple(Axis(name, tuple(map(str, values))) for name, values in varied.items())


def _kinds(plant: Plant) -> dict[str, str]:
    buffers = {"kind": plant.body_buffer, "sequence_buffer.kind": plant.sequence_buffer}
    return {name: buffer.kind for name, buffer in buffers.items()}


def _around(today: int, whole: int, *shares: float) -> list[int]:
    return sorted({today, *(max(1, round(share * whole)) for share in shares)})


def _lanes(plant: Plant) -> int:
    return len(plant.body_buffer.lanes)


def _few_to_many_lanes(plant: Plant) -> list[int]:
    """Even steps from a third of today's lanes to twice as many, as far as the limits allow."""
    today, sizes = _lanes(plant), plant.body_buffer.lanes
    possible = min(MAX_LANES, today + (MAX_SLOTS - sum(sizes)) // sizes[-1])
    fewest, most = max(today // 3, 1), min(max(2 * today, today + 6), possible)
    step = math.ceil((most - fewest + 1) / _MOST_LANE_COUNTS)
    return [count for count in range(fewest, most + 1) if (count - today) % step == 0]


def _sequence_lanes(plant: Plant) -> int:
    return len(plant.sequence_buffer.lanes)


def _about_dial(dial: Dial, asked: DialQuestion) -> Question:
    return Question(
        asked.title,
        lambda _: {dial.name: list(asked.values)},
        lambda _: variant_value(dial.name, dial.text(dial.default)),
        "aabs",
        answers.dial_turned,
        lambda results, _: max(results),
        asked.strategy,
    )


QUESTIONS = {
    "lane": Question(
        "What would another lane bring?",
        lambda plant: {
            "lanes": [n for n in range(_lanes(plant) - 2, _lanes(plant) + 4) if 1 <= n <= MAX_LANES]
        },
        _lanes,
        "aabs",
        answers.another_lane,
        lambda _, lanes: lanes + 1,
    ),
    "enough": Question(
        "How many lanes are enough?",
        lambda plant: {"lanes": _few_to_many_lanes(plant)},
        _lanes,
        "aabs",
        answers.enough_lanes,
        answers.where_more_stops_paying,
    ),
    "rack": Question(
        "Lanes or a rack?",
        lambda plant: {
            name: ["none"] if kind == "none" else ["lanes", "store"]
            for name, kind in _kinds(plant).items()
        },
        lambda plant: tuple(_kinds(plant).values()),
        "aabs",
        answers.lanes_or_a_rack,
        lambda _, today: answers.with_the_other_kind(today, 0),
    ),
    "fill": Question(
        "Which fill is best, given our stops?",
        lambda plant: {
            "fill": _around(
                plant.body_buffer.fill_level, plant.body_buffer.slots, 0.3, 0.45, 0.6, 0.85, 0.95
            )
        },
        lambda plant: plant.body_buffer.fill_level,
        "lost_cars",
        answers.best_fill,
        answers.fewest_lost,
    ),
    "sequence": Question(
        "How small may the Sequence Buffer be?",
        lambda plant: {
            "sequence_buffer.lanes": _around(
                _sequence_lanes(plant), _sequence_lanes(plant), 0.3, 0.5, 0.7, 0.8, 0.9
            )
        },
        _sequence_lanes,
        "assembly_violation_weight",
        answers.smallest_sequence_buffer,
        lambda *_: None,  # paint stays as it is
    ),
    "announced": Question(
        "What would knowing the cars earlier bring?",
        lambda plant: {"announced": sorted({plant.body_buffer.announced, 0, 3, 6, 10, 20, 40})},
        lambda plant: plant.body_buffer.announced,
        "aabs",
        answers.known_earlier,
        answers.enough_announced,
        "foresight",
    ),
    "k": Question(
        "Which k suits our colors?",
        lambda _: {"k": list(range(7))},
        lambda _: 3,
        "aabs",
        answers.best_k,
        answers.longest_batches,
        "last-k",
    ),
    **{dial.name: _about_dial(dial, dial.question) for dial in DIALS if dial.question},
}


def questions_for(plant: Plant, replay: bool) -> list[Question]:
    """The questions about parts that the line has."""
    possible = variables_for(plant, replay).keys()
    return [
        question
        for question in QUESTIONS.values()
        for varied in [question.varied(plant)]
        if varied.keys() <= possible and any(len(values) > 1 for values in varied.values())
    ]


def question_of(study: Study) -> Question | None:
    """The ready-made question that a study answers, if it varies just what that one does."""
    plant = study.scenario.plant
    return next((each for each in QUESTIONS.values() if study.axes == each.axes(plant)), None)
