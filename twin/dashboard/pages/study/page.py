"""Vary one or two settings, and see what each value brings."""

from contextlib import suppress
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update

from twin.base.errors import InputError
from twin.control.plain_names import plain_label
from twin.control.strategies import Strategy
from twin.dashboard.components import charts, pickers
from twin.dashboard.components.blocks import error_page, field, fold, link_to, page, toolbar
from twin.dashboard.pages.study.charts import STUDY_CHART
from twin.dashboard.pages.study.report import study_report
from twin.dashboard.pages.study.studies import Studies
from twin.dashboard.pages.study.view import StudyLink, StudyView, usual_values
from twin.dashboard.reports.delivery import keep_report_shown, report_area
from twin.dashboard.reports.rates import YEAR_FIELDS, rates_of
from twin.plant.settings.plant import Plant
from twin.server.run_request import Query, RunRequest
from twin.server.services import services
from twin.simulation.built_in.names import DEMO
from twin.simulation.built_in.troubled_month import WITH_STOPS
from twin.studies.labels import COLUMNS, variable_label, variables_for
from twin.studies.plan import MAX_RUNS
from twin.studies.questions import questions_for
from twin.tables.values.typed import marked_in_list, without_doubt

_AXES = ("first", "second")
_VALUES = f"Such as 8, 10, 12, or 8..16 by 2; uneven lanes as 5x12 8x11. At most {MAX_RUNS:,} runs."


def layout(**query: Any) -> html.Div:
    catalog, query = services().catalog, {"scenario": WITH_STOPS if query else DEMO, **query}
    try:
        view = StudyView.parse(query)
        plant = catalog.load(view.common.scenario).plant
        rates_of(query, plant)
    except InputError as error:
        return error_page(error)
    key, rates = view.common.scenario, {name: query.get(name) for name in YEAR_FIELDS}
    chosen = {strategy.key: plain_label(strategy) for strategy in view.strategies}
    replay = catalog.choice(key).replay
    options, names = pickers.strategy_options(replay) | chosen, variables_for(plant, replay)
    strategies = pickers.strategy_select("study-strategy", options, list(chosen), multi=True)
    varied, questions = (*view.varied, ("", "")), _question_links(view, plant, replay, rates)
    return page(
        html.Div([html.B("Ask:"), *questions], className="row questions"),
        toolbar(
            pickers.scenario_picker("study-scenario", catalog.choices(), key),
            html.Div(
                field("Strategies", strategies, width=300), hidden=not plant.body_buffer.exists
            ),
            *_axis_fields("first", "Vary", names, *varied[0]),
            *_axis_fields("second", "And", {"": "nothing else"} | names, *varied[1]),
            html.Button("Start", id="study-start", className="primary"),
            html.Button("Cancel", id="study-cancel"),
        ),
        report_area(
            "study",
            toolbar(
                field("Show first", pickers.select("study-kpi", COLUMNS, view.column), width=250),
                html.Div(
                    html.Span("A click on a point opens its first run.", className="note"),
                    id="study-point",
                    className="row grows about",
                ),
                fold(
                    "More settings",
                    field(
                        "Replications",
                        pickers.number("study-replications", view.replications),
                        width=90,
                    ),
                    pickers.sequence_picker("study-sequence", view.common.sequence_strategy, plant),
                ),
            ),
        ),
        StudyLink(query).store(),
        dcc.Store("study-visit"),
        name="study-page",
    )


def _question_links(view: StudyView, plant: Plant, replay: bool, rates: Query) -> list[html.A]:
    links = []
    for question in questions_for(plant, replay):
        axes, strategies = question.axes(plant), view.strategies
        if question.strategy:
            usual = Strategy(question.strategy)
            usual = Strategy("balanced") if usual.misfit(plant) else usual
            able = (s for s in strategies if s.has(axes[0].name) or s.name == question.strategy)
            strategies = tuple(able) or (usual,)
        query = {
            "scenario": view.common.scenario,
            "strategy": [each.key for each in strategies],
            "sequence": view.common.sequence_strategy,
            "vary": [f"{axis.name}:{', '.join(axis.texts)}" for axis in axes],
            "kpi": question.column,
            "run": 1,
            **rates,
        }
        links.append(html.A(question.title, href=link_to("/study", query), className="button"))
    return links


def _axis_fields(
    axis: str, label: str, names: dict[str, str], name: str, values: str
) -> list[html.Div]:
    names = names | ({name: variable_label(name)} if name else {})
    box = dcc.Input(without_doubt(values), id=f"study-{axis}-values", debounce=True)
    return [
        field(label, pickers.select(f"study-{axis}", names, name, searchable=False), width=175),
        field("Values", box, _VALUES, width=185 if axis == "first" else 140),
    ]


def suggest_values(name: str, key: str) -> str:
    return usual_values(name, services().catalog.load(key).plant)


def write_address(
    link: dict[str, Any], axes: list[tuple[str, str]], buttons: list[int], former: Query | None
) -> Query:
    """The page's address. A change to a running study stops it, and `run` leaves the address."""
    query = StudyLink.address(link)
    query["vary"] = [f"{name}:{marked_in_list(values)}" for name, values in axes if name]
    if former is None:
        return query | {"run": 1 if StudyLink(query).run else None}
    goes_on = ctx.triggered_id == "study-kpi" and former["run"]
    starts = "study-start.n_clicks" in ctx.triggered_prop_ids
    if former["run"] and not (goes_on or starts):
        with suppress(InputError):
            services().attached(Studies).cancel(StudyView.parse(former).study())
    return query | {"run": 1 if starts or goes_on else None}


def offer_point(_: list[Any], linked: Query) -> Any:
    if not (query := charts.clicked()):
        return no_update
    rates = {name: linked[name] for name in YEAR_FIELDS}
    request = RunRequest.parse(query)
    rivals = {"baseline": "today"} if request.changes_plant else {"strategy": request.strategy.name}
    return [
        html.B(", ".join(filter(None, (request.strategy.label, request.plant_changes)))),
        html.A("Open it in the twin", href=f"/?{query}", className="button"),
        html.A(
            "Set it beside today's plant",
            href=f"{link_to('/compare', {**rivals, **rates})}&{query}",
            className="button",
        ),
    ]


def register_callbacks() -> None:
    for axis in _AXES:
        callback(
            Output(f"study-{axis}-values", "value"),
            Input(f"study-{axis}", "value"),
            State("study-scenario", "value"),
            prevent_initial_call=True,
        )(suggest_values)
    callback(
        output=Output("study-address", "data"),
        inputs={
            "link": StudyLink.callback_arguments(),
            "axes": [
                [Input(f"study-{axis}", "value"), Input(f"study-{axis}-values", "value")]
                for axis in _AXES
            ],
            "buttons": [Input("study-start", "n_clicks"), Input("study-cancel", "n_clicks")],
            "former": State("study-address", "data"),
        },
    )(write_address)
    callback(
        Output("study-point", "children"),
        Input({"type": STUDY_CHART, "key": ALL}, "clickData"),
        State("study-linked", "data"),
        prevent_initial_call=True,
    )(offer_point)
    keep_report_shown("study", study_report)
    pickers.keep_in_address("study")
