"""A finding as plain text for a terminal, and as files."""

import json
import textwrap
from typing import Any

from twin.analysis.kpis import SUMS
from twin.analysis.measured_paint import measured_fact
from twin.analysis.savings import Savings
from twin.files.write.export import plant_bytes
from twin.plant.settings.assumptions import assumed_note, assumptions_in
from twin.studies.recommend import words
from twin.studies.recommend.choice import OptionKind
from twin.studies.recommend.finding import Finding, Option

PLANT_FILES: dict[OptionKind, str] = {
    "sure": "plant.toml",
    "likely": "plant-likely.toml",
    "one-limit": "plant-one-limit.toml",
    "more-limits": "plant-more-limits.toml",
}
"""For each kind of option, the file that holds the plant with that option kept."""


def summary(finding: Finding) -> str:
    """The verdict, each option, the table of figures, and the method."""
    scenario = finding.scenario
    opening = " ".join(filter(None, [words.verdict(finding), words.in_force(finding)]))
    opening = f"{opening} {measured_fact(scenario)}".strip()
    today = words.today_is(finding)
    if finding.other_today:
        today += " Tell it under [today] in plant.toml."
    notes = [
        *words.doubts(finding),
        words.credit_due(finding),
        words.range_basis(finding),
        words.method(finding),
        assumed_note(scenario),
    ]
    blocks = [
        f"{opening}\n{today}",
        *(_option_text(finding, option) for option in words.columns(finding).values()),
        words.figures_frame(finding).to_string(index=False),
        "\n".join(filter(None, notes)),
    ]
    return "\n\n".join(blocks)


def _option_text(finding: Finding, option: Option) -> str:
    gain = [" ".join(words.gain(finding, option)), words.saving_range(finding, option)]
    lines = [
        f"{'. '.join(filter(None, gain))}.",
        words.catch(finding, option),
        *words.details(finding, option),
    ]
    heading = f"{words.title(finding, option)}: {words.what_it_does(finding, option.steering)}"
    return "\n".join([heading, textwrap.indent("\n".join(lines), "  ")])


def files(finding: Finding) -> dict[str, bytes]:
    """A plant.toml for each option, and recommendation.json."""
    plants = {
        PLANT_FILES[option.kind]: plant_bytes(finding.plant_with(option))
        for option in finding.options
    }
    return plants | {"recommendation.json": f"{json.dumps(as_json(finding), indent=2)}\n".encode()}


def as_json(finding: Finding) -> dict[str, Any]:
    """The content of recommendation.json."""
    scenario, today = finding.scenario, finding.kpis(finding.today)
    sure, *alternatives = (option_as_json(finding, option) for option in finding.options)
    assumed = assumptions_in(scenario)
    return {
        "kept": finding.kept,
        "verdict": words.verdict(finding),
        "goal": finding.wish.goal,
        "limits": [
            {"limit": str(each), "bound": each.threshold(today), "kept": each not in finding.missed}
            for each in finding.wish.limits
        ],
        "doubts": list(words.doubts(finding)),
        "control": sure["control"],
        "in_force": sure["in_force"],
        "today_control": finding.today.control.model_dump(exclude_none=True),
        "today_is_measured": finding.today_is_measured,
        "today": today,
        "sequence_buffer_alone": finding.kpis(finding.alone),
        "recommended": sure["kpis"],
        "scaled_to_all_cars": list(SUMS),
        "searched_cars": len(finding.searched),
        "held_out_cars": len(finding.held_out),
        "saved_a_year": sure["saved_a_year"],
        "saved_a_year_with_overrides": sure["saved_a_year_with_overrides"],
        "alternatives": alternatives,
        "assumed": [each.words for each in assumed],
        "synthetic": scenario.synthetic,
    }


def option_as_json(finding: Finding, option: Option) -> dict[str, Any]:
    """One of `alternatives` in recommendation.json."""
    return {
        "kind": option.kind,
        "control": option.steering.control.model_dump(exclude_none=True),
        "in_force": finding.is_in_force(option),
        "kpis": dict(option.kpis),
        "saved_a_year": {name: _a_year(each) for name, each in option.savings._asdict().items()},
        "saved_a_year_with_overrides": _a_year(option.overridden),
        "misses": [str(limit) for limit in option.missed],
    }


def _a_year(savings: Savings | None) -> dict[str, float | None] | None:
    year = savings.a_year if savings else None
    if year is None:
        return None
    return {"changeovers": year.saved, "money": year.money, "liters": year.liters}
