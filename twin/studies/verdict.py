"""A finished study in a few sentences: the answer, the trade, and what it is worth."""

from typing import Any

from twin.analysis.savings import Savings
from twin.analysis.trade import cared_for, clear_changes, trade
from twin.files.setting_text import variant_value
from twin.plant.settings.plant import Plant, Rates
from twin.studies.labels import COLUMNS, variable_label
from twin.studies.plan import Study
from twin.studies.questions import Question, question_of
from twin.studies.results import Result, kpi_of

_KINDS = {"store": "a rack", "none": "no buffer"}


def study_verdict(
    study: Study, results: list[Result], column: str, rates: Rates | None = None
) -> tuple[str, list[str]]:
    """The answer, and the facts that go with it. `rates` take the place of the plant's."""
    rates = rates or study.scenario.plant.rates
    question, possible = question_of(study), [each for each in results if not each.gap]
    if not possible:
        return f"No run could finish. {results[0].gap}", []
    if question and (answered := _answer(study, question, possible, rates)):
        return answered
    kpi = kpi_of(column)
    worst, *_, best = sorted(
        possible * 2, key=lambda r: r.mean(column), reverse=kpi.better == "lower"
    )
    if not best.differs(worst, column):
        return f"{COLUMNS[column]}: no combination differs from another by more than noise.", []
    ends = (f"{_name(study, r)} ({kpi.format(r.mean(column))} {kpi.unit})" for r in (best, worst))
    answer = "{}: best with {}, and worst with {}.".format(COLUMNS[column], *ends)
    # Under one strategy, so that the trade is that of the varied settings alone.
    own = [each for each in possible if each.point.strategy == best.point.strategy]
    own.sort(key=lambda r: r.mean(column), reverse=kpi.better == "lower")
    today = next((each for each in own if _is_today(study, each) and each is not best), None)
    other = today or (worst if own[0] is best else own[0])
    keys = ["aabs", kpi.key, *cared_for(study.scenario)]
    keys = [key for key in keys if best.differs(other, best.column_of(key))]
    against = "today's " * bool(today) + _name(study, other)
    brings = trade(other.figures, best.figures, keys)
    return answer, [
        f"Against {against}, the best brings {brings}.",
        *(f"That is {each}" for each in _worth(study, other, best, rates)),
    ]


def _answer(
    study: Study, question: Question, results: list[Result], rates: Rates
) -> tuple[str, list[str]] | None:
    def value(result: Result) -> Any:
        values = tuple(map(variant_value, (axis.name for axis in study.axes), result.point.texts))
        return values if len(values) > 1 else values[0]

    strategy, today = study.strategies[0], question.today(study.scenario.plant)
    own = {value(each): each for each in results if each.point.strategy == strategy}
    if today not in own:
        return None
    facts = [f"{question.title} Asked of {study.label(strategy)}."]
    if named := own.get(question.named(own, today)):
        facts += [
            f"With {_name(study, named)}: {each}"
            for each in _worth(study, own[today], named, rates)
        ]
    return question.answer(own, today), facts


def _worth(study: Study, before: Result, after: Result, rates: Rates) -> list[str]:
    changes = clear_changes(before.figures, after.figures, ("changeovers", "changeover_cost"))
    if not (any(changes) and after.differs(before, "changeovers")):
        return []
    return [Savings.between(before.figures, after.figures, study.scenario, rates).in_words()]


def _is_today(study: Study, result: Result) -> bool:
    task = result.point.tasks[0]
    is_same = _as_modeled(task.plant) == _as_modeled(study.scenario.plant)
    return is_same and task.strategy == result.point.strategy


def _as_modeled(plant: Plant) -> dict[str, Any]:
    settings = plant.model_dump()
    for name in ("body_buffer", "sequence_buffer"):
        buffer = getattr(plant, name)
        settings[name] |= {"lanes": buffer.capacities, "places": None, "fill": buffer.fill_level}
    return settings


def _value_words(name: str, text: str) -> str:
    if name.rpartition(".")[2] == "kind":
        where = "after" if name.startswith("sequence_buffer") else "before"
        return f"{_KINDS.get(text, text)} {where} paint"
    label = variable_label(name).partition(",")[0]
    return f"{label if 'Buffer' in label else label.lower()} {text}"


def _name(study: Study, result: Result) -> str:
    names = ", ".join(map(_value_words, (axis.name for axis in study.axes), result.point.texts))
    return names + f" under {study.label(result.point.strategy)}" * (len(study.strategies) > 1)
