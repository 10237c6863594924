"""What the editor shows of a checked draft, in the words of its own forms."""

from dataclasses import replace
from typing import Any

from dash import html

from twin.base.errors import Problem
from twin.dashboard.components.blocks import card, notice
from twin.dashboard.components.rule_editor import fault_words
from twin.dashboard.pages.data.forms import RULES, setting_fault, setting_place
from twin.dashboard.pages.data.line_drawing import line_drawing
from twin.dashboard.pages.data.preview import preview
from twin.dashboard.pages.data.questions import question_of, question_status
from twin.files.draft import PLANT_FORM, RULES_FORM, Outcome, Texts

FEEDBACK_KINDS = ("plant-fault", "rule-status", "question-status", "drawing")
_PROBLEMS_SHOWN = 20


def feedback(kind: str, key: Any, outcome: Outcome, rules: list[Texts]) -> Any:
    """What stands in the place of this kind and key."""
    if kind == "plant-fault":
        return (
            setting_fault(key, outcome.plant_faults[key]) if key in outcome.plant_faults else None
        )
    if kind == "question-status":
        return question_status(key, outcome)
    if kind == "drawing":
        return line_drawing(outcome.plant) if outcome.plant else None
    faults = {name: cause for (at, name), cause in outcome.constraint_faults.items() if at == key}
    matches, doubts = outcome.matches.get(key, (None, []))
    return RULES.status(rules[key] if key < len(rules) else {}, faults, matches, doubts)


def checked_preview(outcome: Outcome) -> list[Any]:
    """The preview of a draft. A problem in a form names its question, setting or rule."""
    in_forms = [each for each in outcome.problems if each.file in (PLANT_FORM, RULES_FORM)]
    in_files = [each for each in outcome.problems if each.file not in (PLANT_FORM, RULES_FORM)]
    lines = [notice(_reworded(each), "error") for each in in_forms[:_PROBLEMS_SHOWN]]
    forms = card("To mend in the forms" if in_files else "Not ready yet", *lines) if lines else None
    return [forms, *preview(replace(outcome, problems=in_files))]


def _reworded(problem: Problem) -> list[Any]:
    key = problem.column or ""
    if problem.file == RULES_FORM:
        place, words = f"Rule {problem.row}", fault_words(key, problem.cause)
    else:
        place, words = question_of(key) or setting_place(key), setting_fault(key, problem.cause)
    return [html.Strong(f"{place}: "), words]
