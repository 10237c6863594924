"""The twin: one run in the player, or a what-if beside its original."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from dash import Input, Output, State, callback, dcc, html, no_update

from twin.base import clock
from twin.base.errors import InputError
from twin.control.plain_names import plain_label
from twin.control.replays import leaves_no_choice
from twin.control.sequence.controller import DESCRIPTIONS
from twin.control.steering import Steering
from twin.dashboard.components import pickers
from twin.dashboard.components.blocks import badge, error_page, page, toolbar
from twin.dashboard.components.rule_editor import offers_of
from twin.dashboard.pages.twin.cautions import cautions
from twin.dashboard.pages.twin.lesson_editor import lesson_button, lesson_editor
from twin.dashboard.pages.twin.welcome import welcome
from twin.dashboard.pages.twin.what_if_report import question, what_if_report
from twin.dashboard.player.mount import player, player_settings
from twin.dashboard.reports.delivery import keep_report_shown, report_area
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant
from twin.server.live_plants import SIMULATED
from twin.server.run_request import Query, RunRequest, one_of, parsed
from twin.server.scenario_choice import ScenarioChoice
from twin.server.services import services
from twin.simulation.sequence_run import parse_sequence_strategy

_OPTIONAL = (*pickers.DIAL_FIELDS, "steer")


def layout(**query: Any) -> html.Div:
    if one_of(query, "lesson") and one_of(query, "strategy"):
        # A lesson's moment is played unsteered unless it says otherwise, and is edited so too.
        query = {"steer": "0", **query}
    try:
        request = services().catalog.request(query)
        choice = services().catalog.choice(request.scenario)
        start, plant = _start(query), _scenario(request).plant
        editor = lesson_editor(request.scenario, one_of(query, "lesson"))
        if request.what_if:
            return _what_if_page(request, start, choice, plant, editor)
    except InputError as error:
        bare = {name: query.get(name) for name in ("scenario", "lesson")}
        # A lesson whose run has become impossible must still open, to be mended.
        return layout(**bare) if bare["lesson"] and bare != query else error_page(error)
    return page(
        None if query else welcome(),
        toolbar(
            pickers.scenario_picker(
                "twin-scenario", services().catalog.choices(), request.scenario
            ),
            *pickers.strategy_picker("twin", request.strategy, choice.replay, plant),
            pickers.sequence_picker("twin-sequence", request.sequence_strategy, plant),
            pickers.steer_picker("twin-steer", request.steer, choice.replay, plant),
            html.Div(id="twin-about", className="row about"),
        ),
        html.Div(id="twin-warning", className="stack"),
        player("twin-player"),
        editor,
        dcc.Store("twin-start", data={"query": request.query, "player": start}),
        dcc.Store("twin-address"),
        dcc.Store("twin-visit"),
        name="twin-page fills-window",
    )


def _scenario(request: RunRequest) -> Scenario:
    usual = services().catalog.load(request.scenario)
    return replace(usual, plant=request.plant(usual.plant))


def _what_if_page(
    request: RunRequest, start: dict[str, Any], choice: ScenarioChoice, plant: Plant, editor: Any
) -> html.Div:
    assert request.what_if
    title = question(request.what_if, plant)
    original = replace(request, what_if=None)
    steered = f": {plain_label(request.strategy)}" if plant.body_buffer.exists else ""
    runs = [(f"Original{steered}", original.query), ("What-if", request.query)]
    start |= {"event": start["event"] or request.what_if.at, "autoplay": False}
    panels = ["colors", "constraints", "kpis", "why"]
    back = f"/?{original.query}&event={request.what_if.at}"
    return page(
        html.Div(
            [
                html.H1(title),
                html.Span(f"{choice.label}, after event {request.what_if.at:,}", className="note"),
                html.A("Back to the original", href=back, className="button push"),
                lesson_button(),
            ],
            className="row",
        ),
        report_area(
            "what-if",
            player(
                "what-if-player",
                player_settings(runs, **start, remember=True, panels=panels),
            ),
            address=request.values,
        ),
        editor,
        name="twin-page what-if-page",
    )


def _export_link(request: RunRequest) -> html.A:
    hint = "A scenario with this run's log. Replayed as recorded, it gives the same KPIs."
    address = f"/_twin/download/run.zip?{request.query}"
    return html.A("Export run", href=address, title=hint, className="button")


def _way_back_to_live(key: str) -> list[Any]:
    if not services().live.plant_at(key):
        return []
    address = "/live?feed=simulated" if key.startswith(SIMULATED) else "/live"
    return [
        badge("The past, not live", "warning"),
        html.A("Back to live", href=address, className="button"),
    ]


def _start(query: Query) -> dict[str, Any]:
    event, time = parsed(query, "event", int), parsed(query, "time", datetime.fromisoformat)
    after_paint = parsed(query, "sequence_event", int)
    return {
        "event": event,
        "sequenceEvent": after_paint,
        "time": time and clock.to_ticks(time),
        "autoplay": event is None and time is None and after_paint is None,
        "look": one_of(query, "look", "paint"),
        "view": one_of(query, "view", "body"),
        "details": one_of(query, "details") == "1",
    }


def _what_it_does(steering: Steering, plant: Plant) -> str:
    if plant.body_buffer.exists:
        return steering.strategy.kind.description
    after_paint = steering.sequence_strategy
    return DESCRIPTIONS[after_paint] if after_paint else "This line has no buffer to steer."


def _what_if_choices(scenario: Scenario) -> dict[str, Any]:
    takers = pickers.under_headings(pickers.strategy_options(replay=False))
    return {
        "strategies": [(heading, list(group.items())) for heading, group in takers.items()],
        "parts": [
            (heading, [(formula, name) for name, formula in offers])
            for heading, offers in offers_of(scenario.orders).items()
        ],
    }


def pick_run(
    name: str, dials: dict[str, Any], steer: str, sequence: str, start: dict[str, Any]
) -> dict[str, Any]:
    catalog, request = services().catalog, RunRequest.parse(start["query"])
    try:
        choice, strategy = catalog.choice(request.scenario), pickers.picked_strategy(name, dials)
        scenario = _scenario(request)
    except InputError as error:
        unchanged = dict.fromkeys(("settings", "address", "warning"), no_update)
        hidden = dict.fromkeys(_OPTIONAL, no_update)
        return {**unchanged, "hidden": hidden, "about": badge(str(error), "error")}
    request = replace(
        request,
        strategy=strategy,
        steer=choice.replay and steer == "1",
        declines_to_steer=steer != "1" and leaves_no_choice(catalog.load(request.scenario)),
        sequence_strategy=parse_sequence_strategy(sequence or None, recorded=True),
    )
    pinned = replace(request, scenario=catalog.pin(request.scenario))
    plant = scenario.plant
    steering = Steering(strategy, request.sequence_strategy).in_scenario(scenario)
    does = html.Span(_what_it_does(steering, plant), className="note")
    steers = choice.replay and plant.body_buffer.exists and not strategy.is_recorded
    shown = pickers.dials_in_use(strategy, plant) | {"steer": steers}
    return {
        "settings": player_settings(
            [(strategy.label, pinned.query)],
            **start["player"],
            brief=True,
            remember=True,
            whatIf=None if choice.replay else _what_if_choices(scenario),
        ),
        "address": request.values,
        "about": [
            html.Div(does, className="does"),
            badge(f"Changed: {request.plant_changes}") if request.changes_plant else None,
            badge("Synthetic data", "warning") if choice.synthetic else None,
            *_way_back_to_live(request.scenario),
            lesson_button(),
            _export_link(pinned),
        ],
        "warning": cautions(scenario, steering),
        "hidden": {each: not shown[each] for each in _OPTIONAL},
    }


def register_callbacks() -> None:
    callback(
        output={
            "settings": Output("twin-player", "data-player"),
            "address": Output("twin-address", "data"),
            "about": Output("twin-about", "children"),
            "warning": Output("twin-warning", "children"),
            "hidden": {each: Output(f"twin-{each}-field", "hidden") for each in _OPTIONAL},
        },
        inputs={
            **{each: Input(f"twin-{each}", "value") for each in ("name", "steer", "sequence")},
            "dials": {dial: Input(f"twin-{dial}", "value") for dial in pickers.DIAL_FIELDS},
            "start": State("twin-start", "data"),
        },
    )(pick_run)
    keep_report_shown("what-if", what_if_report)
    pickers.keep_in_address("twin")
