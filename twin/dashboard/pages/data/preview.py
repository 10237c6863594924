"""What was understood of a draft, or what stands in the way."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html

from twin.base import clock
from twin.base.errors import Problem
from twin.base.wording import counted
from twin.dashboard.components.blocks import Tone, attributes, badge, card, notice, table
from twin.dashboard.components.entries import action
from twin.dashboard.components.paint import backgrounds, known_swatch
from twin.dashboard.pages.data.account import accounts_part, guess_notice
from twin.dashboard.pages.data.wording import for_the_page, names_a_field
from twin.files.draft import Outcome
from twin.files.read.log.raw import MEND
from twin.files.read.rows.accounting import accounts_note
from twin.files.read.scenario import NO_PLANT
from twin.plant.orders import NO_DUE_DATE, Labels, split_features
from twin.plant.rules.formula import formula_name
from twin.plant.scenario import Scenario

_PROBLEMS_SHOWN = 100
_INFERENCES_SHOWN = 2_000
_NAMES_SHOWN = 24
_VALUE_SHOWN = 60
_NOTES_OPEN = 4


def preview(outcome: Outcome) -> list[html.Section | None]:
    problems, scenario = outcome.problems, outcome.understood
    # A fault may come of a guess, or be settled by leaving out its rows.
    reading = [] if scenario else [*_warnings((), outcome), *_accounts(outcome)]
    faults = [_offer_to_mend(problems), *_problems(problems), *reading] if problems else []
    return [
        card("Not ready yet", *faults) if faults else None,
        _understood(scenario, outcome) if scenario else None,
    ]


def _understood(scenario: Scenario, outcome: Outcome) -> html.Section:
    orders = scenario.orders
    ignored, guesses = outcome.reading.ignored_columns, outcome.reading.guesses.values()
    # The questions say what is assumed of the plant.
    shown = {NO_PLANT, accounts_note(scenario.accounts), *ignored, *map(str, guesses)}
    return card(
        "What was understood",
        _figures(scenario),
        *_warnings(scenario.warnings, outcome),
        _leading_to_fields(" ".join(dict.fromkeys(ignored)), "info") if ignored else None,
        _inferences(scenario.inferences),
        *_accounts(outcome),
        html.H3("Color mix"),
        *_color_mix(orders.color),
        html.H3("Body types"),
        _chips(_most_first(orders.body)),
        *_features(orders.features),
        _notes([note for note in scenario.notes if note not in shown]),
    )


def _warnings(warnings: Sequence[str], outcome: Outcome) -> list[html.Div]:
    guesses = sorted(outcome.reading.guesses.values(), key=lambda each: each.is_answered)
    others = [each for each in warnings if each not in map(str, guesses)]
    return [*map(_warning, others), *map(guess_notice, guesses)]


def _leading_to_fields(message: str, tone: Tone) -> html.Div:
    """A notice with a button that unfolds the fields which settle it."""
    parts = [html.P(for_the_page(message)), action("Show the fields", "show-reading")]
    return notice(html.Div(parts, className="guess"), tone)


def _warning(warning: str) -> html.Div:
    if names_a_field(warning):
        return _leading_to_fields(warning, "warning")
    return notice(for_the_page(warning), "warning")


def _accounts(outcome: Outcome) -> list[Any]:
    reading = outcome.reading
    return accounts_part(list(reading.accounts.values()), outcome.options, set(reading.guesses))


def _notes(notes: Sequence[str]) -> html.Details | None:
    if not notes:
        return None
    title = html.Summary(html.Strong("Notes on the reading"))
    items = html.Ul([html.Li(for_the_page(note)) for note in notes], className="notes")
    return html.Details([title, items], open=len(notes) <= _NOTES_OPEN)


def _offer_to_mend(problems: Sequence[Problem]) -> html.Div | None:
    if not any(MEND in each.cause for each in problems):
        return None
    words = html.Span("If events were lost, they can be inferred.")
    return html.Div([words, action("Mend the log", "mend", look="primary push")], className="row")


def _inferences(inferences: Sequence[str]) -> html.Details | None:
    if not inferences:
        return None
    items = [html.Li(each) for each in inferences[:_INFERENCES_SHOWN]]
    if len(inferences) > len(items):
        items.append(html.Li("The rest are in scenario.toml, in the saved scenario's download."))
    title = html.Summary(html.Strong(f"Mended with {counted(len(inferences), 'inference')}"))
    return html.Details([title, html.Ul(items, className="notes inferences")], open=len(items) < 6)


def verdict(outcome: Outcome, is_kept: bool) -> list[html.Span | None]:
    scenario = outcome.scenario
    fleeting = None if is_kept else badge("this draft would not outlast a restart", "warning")
    if scenario is None:
        return [badge(counted(len(outcome.problems), "problem"), "error"), fleeting]
    warnings = len(scenario.warnings)
    return [
        badge(f"ready: {'simulation' if scenario.events is None else 'replay'}", "good"),
        badge(counted(warnings, "warning"), "warning") if warnings else None,
        badge(counted(len(scenario.inferences), "inference")) if scenario.inferences else None,
        badge("synthetic") if scenario.synthetic else None,
        fleeting,
    ]


def _problems(problems: Sequence[Problem]) -> list[Any]:
    if len(problems) == 1:
        return [notice(for_the_page(str(problems[0])), "error")]
    rows = [
        [
            each.file,
            each.row,
            each.column,
            (each.value or "")[:_VALUE_SHOWN],
            for_the_page(each.cause),
        ]
        for each in problems[:_PROBLEMS_SHOWN]
    ]
    rest = f" The first {_PROBLEMS_SHOWN} are listed." if len(problems) > _PROBLEMS_SHOWN else ""
    advice = "Mend them in the forms, or in the file and drop it here again."
    return [
        notice(f"{len(problems):,} problems. {advice}{rest}", "error"),
        table(["File", "Row", "Column", "Value", "Cause"], rows, text_columns=5),
    ]


def _figures(scenario: Scenario) -> html.Div:
    orders, log = scenario.orders, scenario.events
    days = np.unique(orders.due)
    has_due_dates = days.tolist() != [clock.to_day_number(NO_DUE_DATE)]
    times = scenario.arrivals if log is None or not len(log) else log["time"]
    counts = [
        (len(orders), "car"),
        (len(days) if has_due_dates else 0, "due date"),
        (len(orders.color.names), "color"),
        (len(orders.body.names), "body type"),
        (len(scenario.constraints), "rule"),
        *([] if log is None else [(len(log), "event")]),
    ]
    tiles = [
        html.Div([html.Strong(number), html.Span(noun, className="note")])
        for number, noun in (counted(*each).split(" ", 1) for each in counts)
    ]
    first, last = (str(np.datetime64(int(t), "ms"))[:16] for t in (times.min(), times.max()))
    span = (
        f"{'Cars arrive' if log is None else 'The log runs'} from {first.replace('T', ' ')} to "
        f"{last.replace('T', ' ')}."
    )
    if log is None and orders.arrival is None:
        span = "No arrival times: cars are taken to come a takt apart, in working time."
    if not has_due_dates:
        span += " No due dates."
    elif len(days) == 1:
        span += f" All orders are due on {_day(days[0])}."
    else:
        span += f" Orders are due from {_day(days[0])} to {_day(days[-1])}."
    return html.Div([html.Div(tiles, className="figures"), html.P(span, className="note")])


def _day(number: int) -> str:
    """A day with its month in words, so that a wrong order of day and month shows."""
    day = clock.to_date(number)
    return f"{day.day} {day:%b} {day.year}"


def _most_first(labels: Labels) -> dict[str, int]:
    return dict(labels.tally().most_common())


def _color_mix(colors: Labels) -> list[html.Div]:
    paints = backgrounds(colors.names)
    counts = _most_first(colors)
    shares = [
        html.Span(
            style={"flexGrow": count, "background": paints[name]},
            title=f"{name}: {count / len(colors.codes):.1%}",
        )
        for name, count in counts.items()
    ]
    bar = html.Div(shares, className="mix", **attributes(aria_hidden="true"))
    if all(map(known_swatch, counts)):
        return [bar, _chips(counts, paints)]
    note = "Stripes mark a name that tells no color."
    return [bar, _chips(counts, paints), html.Div(note, className="note")]


def _features(features: Labels) -> list[Any]:
    counts: dict[str, int] = {}
    for text, count in _most_first(features).items():
        for name in split_features(text):
            counts[name] = counts.get(name, 0) + count
    by_count = {
        formula_name(name): counts[name] for name in sorted(counts, key=lambda n: -counts[n])
    }
    return [html.H3("Options"), _chips(by_count)] if counts else []


def _chips(counts: dict[str, int], paints: dict[str, str] | None = None) -> html.Div:
    chips = [
        html.Span(
            [
                html.Span(className="swatch", style={"background": paints[name]})
                if paints
                else None,
                name[:_VALUE_SHOWN],
                html.Span(f"×\u2009{count:,}", className="note"),
            ],
            className="chip",
        )
        for name, count in list(counts.items())[:_NAMES_SHOWN]
    ]
    if len(counts) > _NAMES_SHOWN:
        chips.append(html.Span(f"and {len(counts) - _NAMES_SHOWN:,} more", className="note"))
    return html.Div(chips, className="chips")
