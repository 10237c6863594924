"""The twin: one run in the player, or a what-if beside its original."""

from dataclasses import replace
from datetime import datetime
from typing import Any

import dash
from dash import ClientsideFunction, Input, Output, State, callback, ctx, dcc, html, no_update

from twin.control.strategies import DEFAULT_STRATEGY, RECORDED, Strategy, strategy_kinds
from twin.dashboard.components import pickers
from twin.dashboard.components.blocks import badge, error_page, page, toolbar
from twin.dashboard.pages.twin.welcome import welcome
from twin.dashboard.pages.twin.what_if_report import what_if_report
from twin.dashboard.player.mount import player, player_settings
from twin.dashboard.reports.delivery import keep_report_shown, report_area
from twin.plant import clock
from twin.plant.errors import InputError
from twin.plant.limits import MAX_COLORS, MAX_ORDERS
from twin.server.live_plants import SIMULATED
from twin.server.run_request import Query, RunRequest, one_of, parsed
from twin.server.scenario_choice import ScenarioChoice
from twin.server.services import services
from twin.simulation.built_in.troubled_month import WITH_STOPS
from twin.simulation.sequence_run import parse_sequence_strategy


def layout(**query: Any) -> html.Div:
    is_bare, query = not query, query or {"scenario": WITH_STOPS}
    try:
        request = services().catalog.request(query)
        choice = services().catalog.choice(request.scenario)
        start = _start(query)
    except InputError as error:
        return error_page(error)
    if request.what_if:
        return _what_if_page(request, start, choice)
    return page(
        welcome() if is_bare else None,
        toolbar(
            pickers.scenario_picker(
                "twin-scenario", services().catalog.choices(), request.scenario
            ),
            *pickers.strategy_picker("twin", request.strategy, choice.replay),
            pickers.sequence_picker("twin-sequence", request.sequence_strategy),
            pickers.steer_picker("twin-steer", request.steer, choice.replay),
            html.Div(id="twin-about", className="row about"),
        ),
        player("twin-player"),
        dcc.Store("twin-start", data={"query": request.query, "player": start}),
        dcc.Store("twin-address"),
        name="twin-page fills-window",
    )


def _what_if_page(request: RunRequest, start: dict[str, Any], choice: ScenarioChoice) -> html.Div:
    assert request.what_if
    original = replace(request, what_if=None)
    runs = [(f"Original: {request.strategy.label}", original.query), ("What-if", request.query)]
    start |= {"event": start["event"] or request.what_if.at, "autoplay": False}
    back = f"/?{original.query}&event={request.what_if.at}"
    return page(
        html.Div(
            [
                html.H1(f"What if {request.what_if}?"),
                html.Span(f"{choice.label}, after event {request.what_if.at:,}", className="note"),
                html.A("Back to the original", href=back, className="button push"),
                _export_link(request),
            ],
            className="row",
        ),
        report_area(
            "what-if",
            player(
                "what-if-player",
                player_settings(runs, **start, remember=True, panels=["colors", "kpis", "why"]),
            ),
            address=request.values,
        ),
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
    return {
        "event": event,
        "time": time and clock.to_ticks(time),
        "autoplay": event is None and time is None,
        "look": one_of(query, "look", "paint"),
        "view": one_of(query, "view", "body"),
    }


def pick_run(
    key: str,
    name: str,
    k: int | None,
    lean: float,
    patience: int | None,
    steer: str,
    sequence: str,
    start: dict[str, Any],
) -> dict[str, Any]:
    catalog = services().catalog
    try:
        choice = catalog.choice(key)
        kinds = strategy_kinds(choice.replay)
        wanted = RECORDED if choice.replay and ctx.triggered_id == "twin-scenario" else name
        strategy = Strategy(wanted if wanted in kinds else DEFAULT_STRATEGY, lean=lean)
        if strategy.kind.uses_k:
            if k is None:
                raise InputError(f"k must be a whole number from 0 to {MAX_COLORS}.")
            strategy = replace(strategy, k=k)
        if strategy.kind.uses_patience:
            if patience is None:
                raise InputError(f"Patience must be a whole number from 0 to {MAX_ORDERS:,}.")
            strategy = replace(strategy, patience=patience)
    except InputError as error:
        unchanged = dict.fromkeys(("settings", "address", "names", "name"), no_update)
        return {**unchanged, "hidden": [no_update] * 4, "about": badge(str(error), "error")}
    linked = RunRequest.parse(start["query"])
    request = linked if linked.scenario == key else RunRequest(key)
    request = replace(request, strategy=strategy, steer=choice.replay and steer == "1")
    request = replace(request, sequence_strategy=parse_sequence_strategy(sequence or None))
    pinned = replace(request, scenario=catalog.pin(key))
    what_if = None if choice.replay else list(pickers.strategy_options(replay=False).items())
    return {
        "settings": player_settings(
            [(strategy.label, pinned.query)], **start["player"], remember=True, whatIf=what_if
        ),
        "address": request.values,
        "about": [
            html.Span(strategy.kind.description, className="note"),
            badge(f"Changed: {request.plant_changes}") if request.changes_plant else None,
            badge("Synthetic data", "warning") if choice.synthetic else None,
            *_way_back_to_live(key),
            _export_link(pinned),
        ],
        "names": list(kinds),
        "name": no_update if name == strategy.name else strategy.name,
        "hidden": [
            not strategy.kind.uses_k,
            not strategy.kind.uses_lean,
            not strategy.kind.uses_patience,
            not choice.replay or strategy.is_recorded,
        ],
    }


def register_callbacks() -> None:
    callback(
        output={
            "settings": Output("twin-player", "data-player"),
            "address": Output("twin-address", "data"),
            "about": Output("twin-about", "children"),
            "names": Output("twin-name", "options"),
            "name": Output("twin-name", "value"),
            "hidden": [
                Output(f"twin-{each}-field", "hidden")
                for each in ("k", "lean", "patience", "steer")
            ],
        },
        inputs=[
            Input(f"twin-{each}", "value")
            for each in ("scenario", "name", "k", "lean", "patience", "steer", "sequence")
        ],
        state=[State("twin-start", "data")],
    )(pick_run)
    keep_report_shown("what-if", what_if_report)
    dash.clientside_callback(ClientsideFunction("shell", "remember"), Input("twin-address", "data"))
