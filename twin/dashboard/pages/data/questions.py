"""The seven questions about a plant's line, under a drawing that follows the answers."""

import json
from collections.abc import Mapping
from typing import Any

from dash import dcc, html, set_props

from twin.analysis.usual_hours import calendar_of
from twin.analysis.working_day import usual_day
from twin.base.wording import counted
from twin.control.plain_names import plain_name
from twin.control.today import AS_THEY_COME, BY_COLOR, today_source
from twin.dashboard.components.blocks import attributes, card
from twin.dashboard.components.entries import action, sentence
from twin.dashboard.pages.data.controls import control_id, text_box
from twin.files.answers import ANNOUNCED, TODAY
from twin.files.draft import Outcome, Texts
from twin.plant.scenario import Scenario
from twin.plant.settings.assumptions import assumptions, assumptions_in
from twin.plant.settings.calendar import days_in_words
from twin.plant.settings.plant import MAX_PAINT_LANES, Plant

TODAY_ANSWERS = {AS_THEY_COME: "As they come", BY_COLOR: "Same color where we can"}
"""The plain words for how a plant steers its Body Buffer, by the strategy that stands for it."""

_TODAY = "Every saving is measured against this."
_HOURS = "For breaks, list the periods between them: 06:00-10:00, 10:30-14:00."
_UNKNOWN = {"": "I don't know"}
_KINDS = {"lanes": "Lanes", "store": "A rack", "none": "Nothing"}
_LANES = "Cars leave a lane in the order in which they entered it. From a rack, any car can leave."
_SWAPS = "Yes, if an unpainted body can be given another order for the same body type."
_ANNOUNCED = (
    "How many cars has the conveyor read before they reach the buffer? Without a Primer Buffer, "
    "knowing them saves color changes."
)
_UNEVEN = "For lanes of several lengths, list them: 12, 12, 11 or 5x12, 8x11."
_TITLES = {
    "before_paint": "What stands between the Body Shop and paint?",
    "paint_shop": "How many paint lanes, and is there a Primer Buffer?",
    "after_paint": "What stands between paint and Final Assembly?",
    "swaps": "Can unpainted bodies swap their orders?",
    "cars_a_day": "How many cars do you build a day?",
    "today": "How do cars leave the buffer before paint today?",
    "calendar": "When does the plant work?",
}
_PARTS = {
    TODAY: "today",
    ANNOUNCED: "paint_shop",
    "calendar.days": "calendar",
    "calendar.hours": "calendar",
    "body_buffer.swaps": "swaps",
    "rates.cars_a_day": "cars_a_day",
    **{
        f"{section}.{name}": part
        for section, part in (("body_buffer", "before_paint"), ("sequence_buffer", "after_paint"))
        for name in ("kind", "lanes", "lane_count", "lane_slots", "places", "fill")
    },
    **{
        f"paint_shop.{name}": "paint_shop"
        for name in (
            "paint_lanes",
            "repaint_rate",
            "primer_lanes",
            "primer_lane_slots",
            "primer_fill",
        )
    },
}


def questions_card(answers: Texts) -> html.Section:
    form = _AnswerFields(answers)
    paint_lanes = {str(number): str(number) for number in range(1, MAX_PAINT_LANES + 1)}
    primer = [
        form.box("paint_shop.primer_lanes", "", "lanes of"),
        form.box("paint_shop.primer_lane_slots", "", "cars,"),
        form.box("paint_shop.primer_fill", "usually holding", "cars"),
    ]
    announced = form.box(
        ANNOUNCED, "The next", "cars are known before they arrive", hint=_ANNOUNCED
    )
    todays = dict(TODAY_ANSWERS)
    if answers[TODAY] not in ("", *todays):  # a plant.toml or an earlier control has another
        todays[answers[TODAY]] = plain_name(answers[TODAY])
    controls = {
        "today": [_line(form.choice(TODAY, todays), hint=_TODAY)],
        "calendar": [
            _line(
                form.box("calendar.days", "On", "", "such as Mon-Fri"),
                form.box("calendar.hours", "at", "", "such as 06:00-22:00", hint=_HOURS),
            )
        ],
        "before_paint": form.buffer("body_buffer"),
        "paint_shop": [
            _line(
                form.choice("paint_shop.paint_lanes", paint_lanes, "Paint lanes"),
                form.box("paint_shop.repaint_rate", "with", "% of the cars repainted"),
            ),
            _line(
                form.choice("paint_shop.primer", {"yes": "Yes", "no": "No"}, "Primer Buffer"),
                _only_if("yes", *primer),
                announced if answers[ANNOUNCED] else _only_if("no", announced),
                hint="A Primer Buffer sorts the cars by color between primer and top coat.",
            ),
        ],
        "after_paint": form.buffer("sequence_buffer"),
        "swaps": [
            _line(form.choice("body_buffer.swaps", {"true": "Yes", "false": "No"}), hint=_SWAPS)
        ],
        "cars_a_day": [_line(form.box("rates.cars_a_day", "", "cars", "I don't know"))],
    }
    questions = [
        html.Li(
            [
                html.H3(title),
                *controls[part],
                html.Div(id=control_id("question-status", part), className="status"),
            ],
            **attributes(aria_label=title, data_name=part),
        )
        for part, title in _TITLES.items()
    ]
    return card(
        "Your line, in seven questions",
        html.Div(id=control_id("drawing", ""), className="line-drawing"),
        html.Ol(questions, className="questions", id="setup"),
    )


def question_of(key: str) -> str | None:
    """The question that asks for a setting or an answer, such as "Question 2", or None."""
    return f"Question {list(_TITLES).index(_PARTS[key]) + 1}" if key in _PARTS else None


def question_status(part: str, outcome: Outcome) -> list[html.P]:
    """What is wrong with an answer, or else what is assumed for want of one."""
    if faults := [cause for key, cause in outcome.plant_faults.items() if _PARTS.get(key) == part]:
        return [html.P(sentence(cause), className="fault", role="alert") for cause in faults]
    plant, scenario = outcome.plant, outcome.understood
    if plant is None:
        return []
    if part == "calendar":
        return _assumed_calendar(plant, scenario)
    if part == "cars_a_day":
        words = "" if plant.rates.cars_a_day else _assumed_day(outcome)
    elif part == "today":
        words = _assumed_today(scenario) if scenario else ""
    elif part == "swaps" and not plant.body_buffer.exists:
        words = "Without a buffer before paint, no orders are swapped."
    else:
        assumed = assumptions(plant, scenario is not None and scenario.events is not None)
        untold = [each.words for each in assumed if each.part == part]
        asks_announced = part == _PARTS[ANNOUNCED] and plant.feeds_paint_lanes
        if asks_announced and not plant.body_buffer.is_told("announced"):
            untold.append("that no car is known before it arrives")
        words = f"Assumed: {'; '.join(untold)}." if untold else ""
    return [html.P(words, className="untold")] if words else []


def _assumed_day(outcome: Outcome) -> str:
    scenario = outcome.understood
    if scenario is None or (scenario.events is not None and not len(scenario.events)):
        return ""
    day = usual_day(scenario, scenario.plant.rates)
    words = f"For savings: {day}."
    if day is None:
        words = "Your orders do not show it: a year's savings need it."
    takt = [each.words for each in assumptions_in(scenario) if each.part == "cars_a_day"]
    return f"{words} Until you answer, the clock assumes {takt[0]}." if takt else words


def _assumed_calendar(plant: Plant, scenario: Scenario | None) -> list[html.P]:
    """What is assumed for want of days or hours, or else the calendar that the times suggest."""
    if plant.calendar.days and plant.calendar.hours:
        return []
    offer = calendar_of(scenario.own_times) if scenario else None
    if offer is None:
        return [html.P(f"Assumed: {plant.calendar.in_words}.", className="untold")]
    words = offer.in_words
    if offer.holidays:
        words += f", and {counted(len(offer.holidays), 'holiday')}"
    take = action("Use these", "take-calendar", offer.model_dump_json(), "offer")
    return [html.P([f"Your cars' times show {words}. ", take], className="untold")]


def take_calendar(offered: str, has_holidays: bool) -> None:
    """Fill in the fields with an offered calendar, as JSON. Holidays that were typed stay."""
    calendar = Plant.parse({"calendar": json.loads(offered)}).calendar
    set_props(control_id("answer", "calendar.days"), {"value": days_in_words(calendar.days or ())})
    set_props(control_id("answer", "calendar.hours"), {"value": ", ".join(calendar.hours or ())})
    if calendar.holidays and not has_holidays:
        holidays = ", ".join(map(str, calendar.holidays))
        set_props(control_id("plant", "calendar.holidays"), {"value": holidays})


def _assumed_today(scenario: Scenario) -> str:
    if not scenario.plant.body_buffer.exists:
        return "Without a buffer before paint, cars go on as they come."
    source = today_source(scenario)
    if source == "log":
        return "Your log shows this, so the answer counts only without the log."
    if source == "control":
        return "Taken to be the control that this scenario has."
    if source == "assumed":
        return (
            "Assumed: as they come. If you pick colors already, the saving is smaller than shown."
        )
    return ""


def _line(*parts: Any, hint: str | None = None) -> html.Div:
    return html.Div(list(parts), className="answer", title=hint)


def _only_if(values: str, *parts: Any) -> html.Div:
    """Fields that the stylesheet shows only while their line's choice is one of `values`."""
    return html.Div(list(parts), className="follow-up", **attributes(data_if=values))


class _AnswerFields:
    def __init__(self, answers: Texts) -> None:
        self._answers = answers

    def choice(self, key: str, choices: Mapping[str, str], label: str = "") -> html.Div:
        text = self._answers[key]
        choices = {**choices, **_UNKNOWN}
        choices.setdefault(text, text)  # what a draft says stays, so that its fault can be shown
        options: Any = [{"value": value, "label": words} for value, words in choices.items()]
        control = dcc.RadioItems(
            options, text, id=control_id("answer", key), inline=True, className="tabs"
        )
        return html.Div(
            [html.Span(label) if label else None, control],
            className="choice",
            **attributes(data_name=key),
        )

    def box(
        self, key: str, before: str, after: str, placeholder: str = "?", hint: str | None = None
    ) -> html.Label:
        control = text_box("answer", key, self._answers[key], placeholder, autoComplete="off")
        return html.Label(
            [before, control, after], className="entry", title=hint, **attributes(data_name=key)
        )

    def buffer(self, section: str) -> list[html.Div]:
        line = _line(
            self.choice(f"{section}.kind", _KINDS),
            _only_if(
                "lanes",
                self.box(f"{section}.lane_count", "", "lanes of"),
                self.box(f"{section}.lane_slots", "", "cars,", hint=_UNEVEN),
            ),
            _only_if("store", self.box(f"{section}.places", "with", "places,")),
            _only_if("lanes store", self.box(f"{section}.fill", "usually holding", "cars")),
            hint=_LANES,
        )
        return [line]
