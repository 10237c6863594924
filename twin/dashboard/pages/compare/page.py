"""Strategies side by side: a scorecard, the trade-off, two twins, and the study of k."""

from dataclasses import replace
from typing import Any

import dash
from dash import ClientsideFunction, Input, Output, State, callback, dcc, html, no_update

from twin.control.strategies import Strategy
from twin.dashboard.components import pickers
from twin.dashboard.components.blocks import error_page, field, page, toolbar
from twin.dashboard.pages.compare.report import Comparison, compare_report
from twin.dashboard.player.mount import player, player_settings
from twin.dashboard.reports.delivery import keep_report_shown, report_area
from twin.files.setting_text import setting_text
from twin.plant.errors import InputError
from twin.server.run_request import Query, one_of, parsed
from twin.server.services import services

_SETTINGS = ("strategy", "baseline", "steer", "lanes", "fill", "repaint", "studies")


def layout(**query: Any) -> html.Div:
    catalog = services().catalog
    try:
        wanted = Comparison.parse(query)
        event = parsed(query, "event", int)
        usual = catalog.load(wanted.common.scenario).plant
    except InputError as error:
        return error_page(error)
    common = wanted.common
    replay = catalog.choice(common.scenario).replay
    chosen = {strategy.key: strategy.label for strategy in wanted.strategies}
    strategies = pickers.select(
        "compare-strategy", pickers.strategy_options(replay) | chosen, list(chosen), multi=True
    )
    lanes = dcc.Input(
        setting_text(list(common.lanes or ())),
        id="compare-lanes",
        placeholder=setting_text(list(usual.body_buffer.lanes)),
        debounce=True,
    )
    fill = pickers.number("compare-fill", common.fill, placeholder="usual")
    repaint = pickers.number(
        "compare-repaint",
        None if common.repaint is None else round(100 * common.repaint, 6),
        placeholder=f"{100 * usual.paint_shop.repaint_rate:g}",
    )
    return page(
        toolbar(
            pickers.scenario_picker("compare-scenario", catalog.choices(), common.scenario),
            field("Strategies", strategies, width=310),
            field(
                "Baseline",
                pickers.select("compare-baseline", chosen, wanted.baseline.key),
                width=170,
            ),
            pickers.steer_picker("compare-steer", common.steer, replay),
            html.Div(
                [
                    field("Slots per lane", lanes, "Such as 12, 12, 11 or 5x12, 8x11.", width=130),
                    field(
                        "Fill, cars",
                        fill,
                        "How many cars the buffer holds while it runs.",
                        width=120,
                    ),
                ],
                className="toolbar",
                hidden=replay,
            ),
            field("Repainted, %", repaint, width=110),
            _studies(wanted),
        ),
        report_area("compare"),
        html.Div(
            [
                html.H1("Side by side"),
                html.Label("The baseline beside", htmlFor="compare-beside", className="note"),
                html.Div(
                    pickers.select("compare-beside", chosen, one_of(query, "beside")),
                    style={"width": "17rem"},
                ),
            ],
            className="row section",
        ),
        player("compare-player"),
        dcc.Store("compare-start", data=event),
        name="compare-page",
    )


def _studies(wanted: Comparison) -> dcc.Checklist:
    options = {"study": "Study k = 0 to 5", "front": "Draw balanced's front"}
    ticked = [name for name, on in (("study", wanted.k_study), ("front", wanted.front)) if on]
    return dcc.Checklist(options, ticked, id="compare-studies", className="studies")


def write_address(*values: Any) -> tuple[Query, list[dict[str, str]], str | None]:
    query = dict(zip((*_SETTINGS, "scenario"), values, strict=True))
    keys, studies = query["strategy"] or [], query.pop("studies")
    query |= {
        "baseline": query["baseline"] if query["baseline"] in keys else next(iter(keys), None),
        "steer": 1 if query["steer"] == "1" else None,
        "repaint": query["repaint"].strip(" %") and f"{query['repaint'].strip(' %')}%",
        **{name: 1 if name in studies else None for name in ("study", "front")},
    }
    return query, _options(keys), query["baseline"]


def pick_twins(query: Query, beside: str | None, event: int | None) -> tuple[Any, Any, Any]:
    try:
        wanted = Comparison.parse(query)
    except InputError:
        return no_update, no_update, no_update  # the report above names the cause
    others = [each.key for each in wanted.strategies if each != wanted.baseline]
    if not others:
        return no_update, [], None
    other = Strategy.parse(beside if beside in others else others[-1])
    runs = [
        (each.label, replace(wanted.common, strategy=each).query)
        for each in (wanted.baseline, other)
    ]
    return (
        player_settings(runs, panels=["colors", "kpis", "why"], event=event, remember=True),
        _options(others),
        other.key,
    )


def _options(keys: list[str]) -> list[dict[str, str]]:
    return [{"value": key, "label": Strategy.parse(key).label} for key in keys]


def register_callbacks() -> None:
    callback(
        Output("compare-address", "data"),
        Output("compare-baseline", "options"),
        Output("compare-baseline", "value"),
        *(Input(f"compare-{name}", "value") for name in _SETTINGS),
        State("compare-scenario", "value"),
    )(write_address)
    callback(
        Output("compare-player", "data-player"),
        Output("compare-beside", "options"),
        Output("compare-beside", "value"),
        Input("compare-pinned", "data"),
        Input("compare-beside", "value"),
        State("compare-start", "data"),
        prevent_initial_call=True,
    )(pick_twins)
    keep_report_shown("compare", compare_report)
    dash.clientside_callback(
        ClientsideFunction("shell", "rememberBeside"), Input("compare-beside", "value")
    )
    dash.clientside_callback(
        ClientsideFunction("shell", "remember"), Input("compare-address", "data")
    )
    dash.clientside_callback(
        ClientsideFunction("shell", "openScenario"),
        Input("compare-scenario", "value"),
        prevent_initial_call=True,
    )
