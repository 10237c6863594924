"""A finding in the plant's words, and as recommendation.json."""

from collections.abc import Iterator
from itertools import filterfalse
from typing import Any

import pandas as pd

from twin.analysis.kpis import ALL_KPIS, SUMS, Kpis
from twin.analysis.savings import Savings, signed
from twin.analysis.steady import cars_inside
from twin.analysis.trade import catch_in_numbers, clear_changes, credit, figure, gains_in_numbers
from twin.base.wording import counted
from twin.control.plain_names import (
    plain_label,
    plain_name,
    plain_sequence_label,
    plain_sequence_name,
)
from twin.control.steering import Steering
from twin.plant.settings.assumptions import assumed_note, assumptions
from twin.plant.settings.plant import Rates
from twin.studies.recommend.finding import Finding
from twin.studies.recommend.limits import Limit

_TRUSTED_FROM = 2_000  # cars in the search
_FAR_MORE = 1.5  # times the color changes: a saving there can exceed all that the table shows


def shown_keys(finding: Finding) -> list[str]:
    choice, wish = finding.choice, finding.wish
    limited = (limit.key for limit in wish.limits)
    return list(dict.fromkeys(["aabs", choice.paint, wish.goal, *choice.cared, *limited]))


def verdict(finding: Finding) -> str:
    ours, today = finding.recommended, finding.today
    if ours == today:
        opening = (
            "Keep what you have" if finding.kept else "Nothing comes nearer than what you have"
        )
        return f"{opening}."
    parts = []
    if ours.strategy != today.strategy:
        parts.append(f"the Body Buffer by “{plain_label(ours.strategy)}”")
    if ours.sequence_strategy and ours.sequence_strategy != today.sequence_strategy:
        parts.append(f"the Sequence Buffer by “{plain_sequence_label(ours.sequence_strategy)}”")
    opening = "Steer" if finding.kept else "Not all limits were kept. The nearest is to steer"
    if finding.missed and all(finding.choice.slack(ours, each) >= 0 for each in finding.missed):
        opening = "Not all limits were kept on later cars. The search chose to steer"
    return f"{opening} {', and '.join(parts)}."


def dials_explained(finding: Finding) -> str:
    """Those that the names of today's control and the recommended one show."""
    strategies = (finding.recommended.strategy, finding.today.strategy)
    meanings = (dial.meaning for strategy in strategies for dial in strategy.named_dials)
    return " ".join(dict.fromkeys(meanings))


def today_is(finding: Finding) -> str:
    today, plant = finding.today, finding.scenario.plant
    if finding.today_is_measured:
        is_modeled = finding.recommended.strategy != today.strategy
        return (
            "Today is measured, not modeled: the log has the cars as they reached Final Assembly. "
            "Only its color changes are the model's."
            + " The recommended control paints other cars, so its figures are modeled."
            * is_modeled
        )
    parts = [f"“{plain_name(today.strategy.name)}” before paint"] * plant.body_buffer.exists
    if today.sequence_strategy:
        parts.append(f"“{plain_sequence_name(today.sequence_strategy)}” after paint")
    if not parts:
        return "The line has no buffer to steer."
    return f"Today is {'taken to be ' * finding.today_is_assumed}{' and '.join(parts)}."


def gains(finding: Finding) -> str:
    before, after, better, _ = _changes(finding)
    if finding.recommended == finding.today:
        if len(finding.choice.tried) == 1:
            return "There is nothing else to try."
        goal = ALL_KPIS[finding.wish.goal].label.lower()
        choice = finding.choice
        bold = choice.bolder_than(finding.today)
        beyond = choice.better_than(finding.today, filterfalse(choice.is_safe, choice.tried))
        return (
            f"Of {_tried(finding)}, none is clearly better in {goal} and safely within the limits."
            + (f" {bold.label} looked better, but keeps them without a margin." if bold else "")
            + " Looser limits would allow a gain." * bool(beyond)
        )
    return f"It brings {gains_in_numbers(before, after, better)}."


def catch(finding: Finding) -> str | None:
    before, after, _, worse = _changes(finding)
    if finding.recommended == finding.today:
        return None
    if worse:
        return f"The catch: {catch_in_numbers(before, after, worse)}."
    _, slight = clear_changes(before, after, _told_keys(finding), slight_too=True)
    if slight:
        return f"Only a slight catch: {catch_in_numbers(before, after, slight)}."
    return "No catch: nothing in the table gets worse than today."


def credit_due(finding: Finding) -> str | None:
    steerings = (finding.today, finding.alone, finding.recommended)
    if not finding.scenario.plant.sequence_buffer.exists:
        return None
    return credit(steerings, list(map(finding.kpis, steerings)), _told_keys(finding)) or None


def _told_keys(finding: Finding) -> list[str]:
    """The color changes only mirror the batches, and have a sentence of their own."""
    return [key for key in shown_keys(finding) if key != "changeovers"]


def _changes(finding: Finding) -> tuple[Kpis, Kpis, list[str], list[str]]:
    before, after = finding.kpis(finding.today), finding.kpis(finding.recommended)
    return before, after, *clear_changes(before, after, _told_keys(finding))


def _tried(finding: Finding) -> str:
    return f"the {len(finding.choice.tried)} controls that were tried"


def doubts(finding: Finding, as_typed: bool = True) -> Iterator[str]:
    """The limits that were missed, each with its cause; and whatever else calls for care."""
    choice, ours = finding.choice, finding.recommended

    def name(limit: Limit) -> str:
        words = f"{ALL_KPIS[limit.key].label.lower()} {limit.words(finding.kpis(finding.today))}"
        return f"{words} ({limit})" if as_typed else words

    for limit in finding.missed:
        reached = figure(limit.key, finding.kpis(ours)[limit.key])
        nearest = max(choice.tried, key=lambda each: choice.slack(each, limit))
        if choice.slack(nearest, limit) < 0:
            best = figure(limit.key, choice.tried[nearest].kpis[limit.key])
            cause = f"None of {_tried(finding)} meets it: in the search the nearest had {best}."
        elif choice.slack(ours, limit) < 0:
            cause = f"It can be met, by {nearest.label}, but not together with the other limits."
        else:
            cause = "It held on the searched cars, but not on the held-out ones."
        yield f"Not kept: {name(limit)}, where it has {reached}. {cause}"
    unsafe = [each for each in finding.wish.limits if choice.safe_slack(ours, each) < 0]
    for limit in (each for each in unsafe if each not in finding.missed):
        yield f"Kept without a margin, so it may not hold next month: {name(limit)}."
    yield from ours.hard_rules(finding.scenario)[1]
    if finding.scenario.sequence_log and not finding.today_is_measured:
        yield "The Sequence Buffer's log has too few of the cars, or gaps: today is modeled there."
    if len(finding.searched) < _TRUSTED_FROM:
        filling = finding.searched.start < cars_inside(finding.scenario.plant)
        yield (
            f"Only {len(finding.searched):,} cars were there to search on"
            f"{', and the buffers were still filling' * filling}. Give it some weeks of orders."
        )


def year_range(finding: Finding, rates: Rates) -> tuple[str, str]:
    """The saving in a few words, and what it rests on."""
    savings = finding.savings(rates)
    years = [each.a_year for each in savings if each.a_year]
    low, its, high = years or savings
    span = "a year" if years else f"in {its.cars:,.0f} cars"

    def between(amount: Any, unit: str) -> str:
        ends = dict.fromkeys(signed(_rounded(amount(each))) for each in (low, high))
        return f"{' to '.join(ends)} {unit} {span}".replace("  ", " ")

    facts = [f"Expected: {abs(its.saved):,} {'fewer' if its.saved >= 0 else 'more'} color changes"]
    headline = between(lambda each: each.saved, "fewer color changes")
    if its.money is not None:
        headline = "Saves " + between(lambda each: each.money, rates.currency or "")
        facts.append(f"{signed(its.money)} {rates.currency or 'in money'} {_money_rate(its)}")
    if its.liters is not None:
        facts.append(f"{signed(its.liters)} L of solvent at {rates.solvent_liters:g} L a change")
    shops = (finding.held[finding.today].shops or {})["changeovers"]
    others = f", and {len(shops)} Paint Shops that yours might be" * (len(shops) > 1)
    if max(shops) >= _FAR_MORE * shops[0] > 0:
        others += f", one with {max(shops) / shops[0]:.1f} times as many color changes today"
    basis = (
        f"{', '.join(facts)}. {its.year_basis} The range covers the chance in the orders{others}."
    )
    return headline, basis + " At its low end it is a loss." * (low.saved < 0 <= its.saved)


def _money_rate(savings: Savings) -> str:
    rate = savings.rates.money
    if savings.cost_units is None:
        return f"at {rate:,.12g} a change"
    return "by changeovers.csv" + ("" if rate is None else f", at {rate:,.12g} a unit")


def _rounded(amount: float) -> float:
    """To three digits: more would claim what nobody knows."""
    return float(f"{amount:.3g}")


def method(finding: Finding) -> str:
    ours, cars = finding.recommended, finding.kpis(finding.today)["cars"] or 0
    split = (
        f"The search tried {counted(len(finding.choice.tried), 'control')} on "
        f"{len(finding.searched):,} cars. The figures are from the {len(finding.held_out):,} later "
        f"cars, which it never saw, with counts scaled to all {cars:,.0f}. The first and last "
        f"{finding.searched.start:,}, which fill and drain the buffers, are left out."
    )
    binding = ours.hard_rules(finding.scenario)[0]
    other = ["If today is steered otherwise, give that as [control] in plant.toml."]
    other *= finding.today_is_assumed and finding.scenario.plant.body_buffer.exists
    return " ".join([split, *binding, *other])


def columns(finding: Finding) -> dict[str, Steering]:
    """By title. One that repeats another is left out. The advised one is last, by its limits."""
    titles = {finding.alone: "Sequence Buffer alone", finding.recommended: "Recommended"}
    titles = {finding.today: "Today"} | {s: t for s, t in titles.items() if s != finding.today}
    return {titles[its]: its for its in sorted(titles, key=lambda its: its == finding.recommended)}


def figures_frame(finding: Finding) -> pd.DataFrame:
    """As it is shown: a row for each KPI that matters, with its limits."""
    today = finding.kpis(finding.today)

    def limits(key: str) -> str:
        own = [each for each in finding.wish.limits if each.key == key]
        marks = (f"{'✗' if each in finding.missed else '✓'} {each.words(today)}" for each in own)
        return ", ".join(["the goal"] * (key == finding.wish.goal) + [*marks])

    return pd.DataFrame(
        {
            "KPI": ALL_KPIS[key].label,
            **{name: figure(key, finding.kpis(its)[key]) for name, its in columns(finding).items()},
            "Limit": limits(key),
        }
        for key in shown_keys(finding)
    )


def summary(finding: Finding) -> str:
    """All of it as plain text."""
    scenario, lines = finding.scenario, [verdict(finding), today_is(finding), gains(finding)]
    lines += filter(None, (catch(finding), credit_due(finding), dials_explained(finding)))
    if finding.recommended.strategy != finding.today.strategy:
        lines.append("{}. {}".format(*year_range(finding, scenario.plant.rates)))
    lines += ["", figures_frame(finding).to_string(index=False), "", *doubts(finding)]
    assumed = assumed_note(scenario.plant, scenario.events is not None)
    return "\n".join([*lines, method(finding), *[assumed] * bool(assumed)])


def as_json(finding: Finding) -> dict[str, Any]:
    scenario, today = finding.scenario, finding.kpis(finding.today)
    years = [each.a_year for each in finding.savings(scenario.plant.rates)]
    return {
        "kept": finding.kept,
        "verdict": verdict(finding),
        "goal": finding.wish.goal,
        "limits": [
            {"limit": str(each), "bound": each.threshold(today), "kept": each not in finding.missed}
            for each in finding.wish.limits
        ],
        "doubts": list(doubts(finding)),
        "control": finding.recommended.control.model_dump(exclude_none=True),
        "today_control": finding.today.control.model_dump(exclude_none=True),
        "today_is_measured": finding.today_is_measured,
        "today": today,
        "sequence_buffer_alone": finding.kpis(finding.alone),
        "recommended": finding.kpis(finding.recommended),
        "scaled_to_all_cars": list(SUMS),
        "searched_cars": len(finding.searched),
        "held_out_cars": len(finding.held_out),
        "saved_a_year": {
            name: its and {"changeovers": its.saved, "money": its.money, "liters": its.liters}
            for name, its in zip(("low", "expected", "high"), years, strict=True)
        },
        "assumed": [
            each.words for each in assumptions(scenario.plant, scenario.events is not None)
        ],
        "synthetic": scenario.synthetic,
    }
