"""The controls that are kept with saved scenarios: their today, their promise, and taking back."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from dash import html

from twin.base.errors import InputError
from twin.base.wording import roughly
from twin.control.plain_names import plain_label, plain_sequence_name
from twin.control.steering import Steering
from twin.control.today import taken_back
from twin.dashboard.components.blocks import attributes, badge, table
from twin.dashboard.components.entries import action
from twin.dashboard.pages.data.questions import TODAY_ANSWERS
from twin.files.write.store import SavedScenario
from twin.files.write.versions import settings_version, stamp_of
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import STEERING_SECTIONS, Control, Plant, Promise
from twin.server.access import require_permission
from twin.server.services import services

ASK, TAKE_BACK = "ask-take-back", "take-back"


def kept_controls(saved: list[SavedScenario], asked_key: str) -> list[Any]:
    """A table of the scenarios that have a control. The one of `asked_key` asks to take it back."""
    rows = []
    for entry in saved:
        with suppress(InputError):  # opening the scenario names the fault
            plant = services().store.plant(entry.key)
            if plant.control != Control():
                rows.append(_row(entry, plant, entry.key == asked_key))
    if not rows:
        return []
    header = ["Scenario", "Control", "Measured against", "Promise", html.Span("Undo", hidden=True)]
    listed = html.Div(table(header, rows, text_columns=4), className="kept-controls")
    return [html.H3("Kept controls"), listed]


def take_back(button_key: str) -> str:
    """Takes back the control that a button was drawn for, and returns the scenario's key."""
    require_permission()
    key, stamp = json.loads(button_key)

    def change(scenario: Scenario) -> Scenario:
        plant = scenario.plant
        if _steering_stamp(plant) != stamp:
            raise InputError(
                "Nothing was taken back: somebody has changed this control meanwhile. "
                "The list shows it as it is now."
            )
        if plant.promise == Promise():  # an earlier release kept it, or a file gave it
            return replace(scenario, plant=plant.model_copy(update={"control": Control()}))
        return replace(scenario, plant=taken_back(plant))

    services().store.change(key, change)
    return key


def _steering_stamp(plant: Plant) -> str:
    version = settings_version(plant)
    return stamp_of({key: version[key] for key in version if key.startswith(STEERING_SECTIONS)})


def _row(entry: SavedScenario, plant: Plant, is_asked: bool) -> list[Any]:
    label = attributes(aria_label=f"Take back the control of {entry.name}")
    buttons: list[Any] = [action("Take back", ASK, entry.key, **label)]
    if is_asked:
        key = json.dumps([entry.key, _steering_stamp(plant)])
        buttons = [
            action("Take it back", TAKE_BACK, key, "danger"),
            action("Keep", "list", autoFocus=True),
        ]
    link = html.A(entry.name, href=f"/compare?scenario={quote(entry.key)}")
    return [
        html.Div([link, badge("synthetic") if entry.synthetic else None], className="row name"),
        _steering_cell(Steering.of(plant), plant),
        _today_cell(entry, plant),
        _promise_cell(plant.promise),
        html.Div(buttons, className="actions"),
    ]


def _cell(words: str, note: str = "") -> list[Any]:
    return [html.Div(words), html.Div(note, className="note") if note else None]


def _steering_cell(steering: Steering, plant: Plant, words: str | None = None) -> list[Any]:
    """How both buffers are steered. `words` stand in for the name of the first strategy."""
    after_paint = steering.within(plant).sequence_strategy
    second = f"After paint: {plain_sequence_name(after_paint).lower()}" if after_paint else ""
    if not plant.body_buffer.exists:
        return _cell(second or "The line as it is")
    return _cell(words or plain_label(steering.strategy), second)


def _today_cell(entry: SavedScenario, plant: Plant) -> list[Any]:
    if entry.replay:
        return _cell("What the log recorded")
    if plant.today.strategy is None:
        return _cell("Not known", "Edit the scenario to say how it was steered before.")
    today = Steering.of_section(plant.today, "today")
    words = None if plant.today.dials else TODAY_ANSWERS.get(today.strategy.name)
    if words and plant.promise.today_source == "assumed":
        words += " (assumed)"
    return _steering_cell(today, plant, words)


def _promise_cell(promise: Promise) -> list[Any]:
    saved, low, high = (
        promise.changeovers_a_year,
        promise.changeovers_a_year_low,
        promise.changeovers_a_year_high,
    )
    if saved is not None:
        words = f"{roughly(abs(saved))} {'more' if saved < 0 else 'fewer'} color changes a year"
        if low is None or high is None:
            return _cell(words)
        return _cell(words, f"A saving of {roughly(low)} to {roughly(high)}")
    if promise.cpc is not None and promise.cpc_today is not None:
        words = f"{promise.cpc:.2f} color changes a car, against {promise.cpc_today:.2f}"
        return _cell(words, "A year's figure needs the cars a day.")
    return _cell("None was noted")
