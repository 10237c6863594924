"""A finished study in a few sentences: the answer, the trade, and what it is worth."""

from typing import Any, NamedTuple

from twin.analysis.comparing import words
from twin.analysis.comparing.record import Comparison
from twin.analysis.kpis import Place
from twin.analysis.savings import Savings
from twin.files.setting_text import variant_value
from twin.plant.settings.plant import Plant, Rates
from twin.studies.labels import COLUMNS, variable_label
from twin.studies.plan import Study
from twin.studies.questions import Question, question_of
from twin.studies.results import StudyResult, column_of, compare_results, kpi_of

_KINDS = {"store": "a rack", "none": "no buffer"}


class StudyVerdict(NamedTuple):
    headline: str
    facts: list[str]
    """Sentences that stand beside the headline."""
    comparison: Comparison | None = None
    """The comparison of the two combinations that the headline is about."""
    savings: Savings | None = None

    @property
    def details(self) -> list[str]:
        """The comparison in figures, and what it is worth."""
        if self.comparison is None:
            return []
        before, after = self.comparison.before.label, self.comparison.after.label
        figures = f"Against {before}, {after} brings {words.describe(self.comparison)}."
        worth = words.worth(self.comparison, self.savings)
        return [figures, worth] if worth else [figures]


def study_verdict(
    study: Study, results: list[StudyResult], column: str, rates: Rates | None = None
) -> StudyVerdict:
    """The answer to the study's question, or else which combination is best at `column`.

    `rates` take the place of the plant's.
    """
    question, possible = question_of(study), [each for each in results if not each.gap]
    if not possible:
        return StudyVerdict("No run could finish.", [results[0].gap or ""])
    verdict = question and _answer(study, question, possible)
    verdict = verdict or _best(study, possible, column)
    if verdict.comparison is None:
        return verdict
    before, after = verdict.comparison.before.kpis, verdict.comparison.after.kpis
    savings = Savings.between(before, after, study.scenario, rates or study.scenario.plant.rates)
    return verdict._replace(savings=savings)


def _answer(study: Study, question: Question, results: list[StudyResult]) -> StudyVerdict | None:
    """The answer to a ready-made question. None if today's own run could not finish."""

    def value(result: StudyResult) -> Any:
        values = tuple(map(variant_value, (axis.name for axis in study.axes), result.point.texts))
        return values if len(values) > 1 else values[0]

    strategy, today = study.strategies[0], question.today(study.scenario.plant)
    own = {value(each): each for each in results if each.point.strategy == strategy}
    if today not in own:
        return None
    headline, *facts = question.answer(own, today)
    facts.append(f"{question.title} Asked of {study.label(strategy)}.")
    named = own.get(question.named(own, today))
    if named is None or named is own[today]:
        return StudyVerdict(headline, facts)
    labels = _name(study, own[today]), _name(study, named)
    return StudyVerdict(headline, facts, compare_results(own[today], named, labels))


def _best(study: Study, results: list[StudyResult], column: str) -> StudyVerdict:
    """The best combination, against today's or else against the worst of the same strategy."""
    kpi = kpi_of(column)
    judged_at: Place = "assembly" if column == column_of(kpi) else "leaving"

    def against(baseline: StudyResult, label: str) -> Comparison:
        return compare_results(baseline, best, (label, _name(study, best)), judged_at, [kpi.key])

    ranked = sorted(results, key=lambda each: kpi.gain(0, each.mean(column)))
    worst, best = ranked[0], ranked[-1]
    ends = [f"{_name(study, r)} ({kpi.format(r.mean(column))} {kpi.unit})" for r in (best, worst)]
    widest = against(worst, _name(study, worst))
    if widest[kpi.key].verdict != "better":
        headline = f"{COLUMNS[column]}: no combination is clearly better than another."
        return StudyVerdict(headline, ["The two ends are {} and {}.".format(*ends)], widest)
    facts = ["{}: best with {}, and worst with {}.".format(COLUMNS[column], *ends)]
    # Under one strategy, so that the trade is that of the varied settings alone.
    own = [each for each in ranked[:-1] if each.point.strategy == best.point.strategy]
    if today := next((each for each in own if _is_today(study, each)), None):
        comparison = against(today, f"today's {_name(study, today)}")
        lead = "The best against today's plant"
    else:
        other = own[0] if own else worst
        comparison = against(other, _name(study, other))
        is_today = _is_today(study, best)
        lead = "Today's is best. Against the worst" if is_today else "The best against the worst"
    return StudyVerdict(words.headline(comparison, lead=lead), facts, comparison)


def _is_today(study: Study, result: StudyResult) -> bool:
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


def _name(study: Study, result: StudyResult) -> str:
    names = ", ".join(map(_value_words, (axis.name for axis in study.axes), result.point.texts))
    if len(study.strategies) == 1:
        return names
    return f"{names} under {study.label(result.point.strategy)}"
