"""KPIs over time against one baseline: an overview, every KPI, and the paper's statistics."""

from datetime import date
from typing import Any, get_args

import numpy as np
from dash import ALL, Input, Output, State, callback, dcc, html, no_update

from twin.analysis.periods import production_days
from twin.analysis.trends import Period
from twin.base import clock
from twin.base.errors import InputError
from twin.control.plain_names import plain_label
from twin.control.replays import leaves_no_choice
from twin.control.steering import Steering
from twin.control.strategies import RECORDED
from twin.dashboard.components import charts, pickers
from twin.dashboard.components.blocks import error_page, field, fold, page, toolbar
from twin.dashboard.pages.trends.report import trends_report
from twin.dashboard.pages.trends.trend_charts import TREND_CHART
from twin.dashboard.pages.trends.view import (
    DATES,
    PILOT,
    PRESETS,
    TODAY,
    DateRange,
    TrendsLink,
    TrendsView,
    tabs_for,
)
from twin.dashboard.reports.along_the_line import along_key, along_picker
from twin.dashboard.reports.delivery import keep_report_shown, report_area
from twin.dashboard.reports.plant_keeping import BEGAN
from twin.dashboard.reports.rates import rate_fields, register_rate_keeping, typed_rates
from twin.files.write.versions import Version
from twin.plant.scenario import Scenario
from twin.server.run_request import Query
from twin.server.services import services

_SINCE_HINT = "A day such as 2024-05-13, or a time such as 2024-05-13 14:00."


def layout(**query: Any) -> html.Div:
    catalog = services().catalog
    try:
        view, along = TrendsView.parse(query), along_key(query)
        scenario = catalog.load(view.request.scenario)
        days, rates = _days(scenario), rate_fields("trends", query, scenario.plant)
    except InputError as error:
        return error_page(error)
    request, replay = view.request, catalog.choice(view.request.scenario).replay
    strategies = pickers.strategy_options(replay)
    strategies |= {request.strategy.key: plain_label(request.strategy)}
    plant = scenario.plant
    shown = pickers.strategy_select("trends-strategy", strategies, request.strategy.key)
    baselines = {TODAY: f"today: {Steering.today(scenario).label_in(plant)}", **PRESETS}
    if not replay:
        del baselines[PILOT]
    if plant.body_buffer.exists:
        baselines |= strategies
    if view.before not in baselines:
        baselines[view.before] = Steering.parse(view.before).label
    baseline = pickers.strategy_select("trends-before", baselines, view.before)
    chose_to_steer = request.steer and not leaves_no_choice(scenario)
    periods = pickers.select("trends-per", {each: each for each in get_args(Period)}, view.period)
    ranges = [
        *_range_fields(
            "before_", ("Earlier, from", "to"), days, view.before_dates, ("first day", "halfway")
        ),
        *_range_fields(
            "after_", ("Later, from", "to"), days, view.after_dates, ("halfway", "last day")
        ),
    ]
    since = dcc.Input(view.since, id="trends-since", debounce=True, placeholder="found by itself")
    day = pickers.select(
        "trends-day",
        days,
        view.day and view.day.isoformat(),
        clearable=True,
        placeholder="the worst",
    )
    return page(
        toolbar(
            pickers.scenario_picker("trends-scenario", catalog.choices(), request.scenario),
            html.Div(field("Strategy", shown, width=300), hidden=not plant.body_buffer.exists),
            field("Baseline", baseline, width=280),
            fold(
                "Dates and more",
                html.Div(field("Live since", since, _SINCE_HINT, width=190), id="trends-go-live"),
                *_range_fields("", ("From", "To"), days, view.dates, ("first day", "last day")),
                html.Div(ranges, id="trends-ranges", className="toolbar"),
                pickers.sequence_picker("trends-sequence", request.sequence_strategy, plant),
                pickers.steer_picker("trends-steer", request.steer, replay, plant),
                is_open=any((*view.dates, *view.before_dates, *view.after_dates, chose_to_steer)),
            ),
            fold("Money and solvent", *rates),
        ),
        report_area(
            "trends",
            toolbar(
                pickers.tabs("trends-tab", tabs_for(scenario.plant), view.tab),
                html.Button("Last week", id="trends-last-week", title=PRESETS["week"]),
                html.Span("A click on a point opens the twin.", className="note grows"),
                field("Per", periods, width=90),
                html.Div(
                    [
                        field("Look into the day", day, width=160),
                        along_picker("trends-along", along),
                    ],
                    id="trends-overview",
                    className="toolbar",
                ),
            ),
        ),
        TrendsLink(request.values).store(),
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


def write_address(link: dict[str, Any], began: Version) -> tuple[Query, bool, bool, bool, bool]:
    query = TrendsLink.address(link)
    query |= typed_rates(query, began)
    if query["steer"] != "1" and not leaves_no_choice(services().catalog.load(query["scenario"])):
        query["steer"] = None
    hidden = query["before"] != DATES, query["before"] != PILOT, query["tab"] != "overview"
    return query, *hidden, query["strategy"] == RECORDED


def open_twin(_: list[Any], query: Query) -> Any:
    time = charts.clicked()
    return f"/?{TrendsView.parse(query).request.query}&time={time}" if time else no_update


def register_callbacks() -> None:
    callback(
        output=[
            Output("trends-address", "data"),
            Output("trends-ranges", "hidden"),
            Output("trends-go-live", "hidden"),
            Output("trends-overview", "hidden"),
            Output("trends-steer", "disabled"),
        ],
        inputs={"link": TrendsLink.callback_arguments(), "began": BEGAN},
    )(write_address)
    callback(
        Output("trends-visit", "data"),
        Input({"type": TREND_CHART, "key": ALL}, "clickData"),
        State("trends-address", "data"),
        prevent_initial_call=True,
    )(open_twin)
    callback(
        Output("trends-before", "value"),
        Input("trends-last-week", "n_clicks"),
        prevent_initial_call=True,
    )(lambda _: "week")
    keep_report_shown("trends", trends_report)
    register_rate_keeping("trends")
    pickers.keep_in_address("trends")
