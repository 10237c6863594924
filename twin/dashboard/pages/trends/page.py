"""KPIs over time, savings, and the paper's before/after analysis."""

from datetime import date
from typing import Any

import dash
import numpy as np
from dash import ALL, ClientsideFunction, Input, Output, State, callback, ctx, dcc, html, no_update

from twin.analysis.periods import production_days
from twin.control.strategies import RECORDED
from twin.dashboard.components import pickers
from twin.dashboard.components.blocks import error_page, field, page, toolbar
from twin.dashboard.pages.trends.report import (
    DATES,
    SEQUEL_TITLE,
    DateRange,
    TrendsView,
    trends_report,
)
from twin.dashboard.pages.trends.trend_charts import TREND_CHART
from twin.dashboard.reports.delivery import keep_report_shown, report_area
from twin.plant import clock
from twin.plant.errors import InputError
from twin.plant.scenario import Scenario
from twin.server.run_request import Query
from twin.server.services import services

_RANGES = [prefix + end for prefix in ("", "before_", "after_") for end in ("from", "to")]
_SETTINGS = ("strategy", "steer", "per", "cost", "currency", "liters", "before", *_RANGES)


def layout(**query: Any) -> html.Div:
    catalog = services().catalog
    try:
        view = TrendsView.parse(query)
        days = _days(catalog.load(view.request.scenario))
    except InputError as error:
        return error_page(error)
    request, rates = view.request, view.rates
    replay = catalog.choice(request.scenario).replay
    strategies = pickers.strategy_options(replay)
    strategies |= {each.key: each.label for each in (request.strategy, view.before) if each}
    befores = {DATES: "two date ranges"} | {
        key: f"with {name} as before" for key, name in strategies.items()
    }
    before = pickers.select("trends-before", befores, view.before.key if view.before else DATES)
    periods = pickers.select("trends-per", {"day": "day", "shift": "shift"}, view.period)
    currency = dcc.Input(rates.currency, id="trends-currency", debounce=True, maxLength=8)
    return page(
        toolbar(
            pickers.scenario_picker("trends-scenario", catalog.choices(), request.scenario),
            field(
                "Strategy",
                pickers.select("trends-strategy", strategies, request.strategy.key),
                width=170,
            ),
            pickers.steer_picker("trends-steer", request.steer, replay),
            field("Per", periods, width=85),
            *_range_fields("", ("From", "To"), days, view.dates, ("first day", "last day")),
            toolbar(
                field("Cost a changeover", pickers.number("trends-cost", rates.cost), width=110),
                field("Currency", currency, width=70),
                field("Solvent, L each", pickers.number("trends-liters", rates.liters), width=95),
            ),
        ),
        report_area(
            "trends",
            html.H1(SEQUEL_TITLE, className="section"),
            toolbar(
                field("Compare", before, width=230),
                html.Div(
                    [
                        *_range_fields(
                            "before_",
                            ("Before, from", "to"),
                            days,
                            view.before_dates,
                            ("first day", "halfway"),
                        ),
                        *_range_fields(
                            "after_",
                            ("After, from", "to"),
                            days,
                            view.after_dates,
                            ("halfway", "last day"),
                        ),
                    ],
                    id="trends-ranges",
                    className="toolbar",
                ),
            ),
        ),
        dcc.Store("trends-visit"),
        name="trends-page",
    )


def _days(scenario: Scenario) -> dict[str, str]:
    times = scenario.arrivals if scenario.events is None else scenario.events["time"]
    days = map(clock.to_date, np.unique(production_days(times, scenario.plant)))
    return {day.isoformat(): day.isoformat() for day in days}


def _range_fields(
    prefix: str,
    labels: tuple[str, str],
    days: dict[str, str],
    dates: DateRange,
    unset: tuple[str, str],
) -> list[html.Div]:
    def picker(end: str, chosen: date | None, placeholder: str) -> dcc.Dropdown:
        value = chosen and chosen.isoformat()
        options = days | {str(value): str(value)} if value else days
        return pickers.select(
            f"trends-{prefix}{end}", options, value, clearable=True, placeholder=placeholder
        )

    controls = map(picker, ("from", "to"), dates, unset)
    return [field(label, each, width=160) for label, each in zip(labels, controls, strict=True)]


def write_address(*values: Any) -> tuple[Query, bool, bool]:
    query = dict(zip((*_SETTINGS, "scenario"), values, strict=True))
    query["steer"] = 1 if query["steer"] == "1" else None
    return query, query["before"] != DATES, query["strategy"] == RECORDED


def open_twin(_: list[Any], query: Query) -> Any:
    click = next((each["value"] for each in ctx.triggered if each["value"]), None)
    if click is None:
        return no_update
    return f"/?{TrendsView.parse(query).request.query}&time={click['points'][0]['customdata']}"


def register_callbacks() -> None:
    callback(
        Output("trends-address", "data"),
        Output("trends-ranges", "hidden"),
        Output("trends-steer", "disabled"),
        *(Input(f"trends-{name}", "value") for name in _SETTINGS),
        State("trends-scenario", "value"),
    )(write_address)
    callback(
        Output("trends-visit", "data"),
        Input({"type": TREND_CHART, "key": ALL}, "clickData"),
        State("trends-address", "data"),
        prevent_initial_call=True,
    )(open_twin)
    keep_report_shown("trends", trends_report)
    dash.clientside_callback(
        ClientsideFunction("shell", "remember"), Input("trends-address", "data")
    )
    dash.clientside_callback(ClientsideFunction("shell", "visit"), Input("trends-visit", "data"))
    dash.clientside_callback(
        ClientsideFunction("shell", "openScenario"),
        Input("trends-scenario", "value"),
        prevent_initial_call=True,
    )
