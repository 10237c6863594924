"""Strategies side by side: the verdict, two twins, and then the scorecard and the charts."""

from typing import Any

import dash
from dash import ClientsideFunction, Input, Output, State, callback, dcc, html, no_update

from twin.dashboard.components import pickers
from twin.dashboard.components.blocks import error_page, field, fold, page, toolbar
from twin.dashboard.pages.compare.comparison import TODAY, Comparison, contender_label
from twin.dashboard.pages.compare.report import compare_report
from twin.dashboard.player.mount import player, player_settings
from twin.dashboard.reports.along_the_line import along_key, along_picker
from twin.dashboard.reports.delivery import keep_report_shown, report_area
from twin.dashboard.reports.rates import RATE_FIELDS, rate_fields, rates_of, register_rate_keeping
from twin.files.setting_text import setting_text
from twin.plant.errors import InputError
from twin.plant.settings import Plant
from twin.server.run_request import Query, RunRequest, one_of, parsed
from twin.server.services import services

_SIZES = ("lanes", "slots")
_SETTINGS = (
    "strategy", "baseline", "sequence", "steer", *_SIZES, "fill", "repaint", "judge", "along",
    "studies", *RATE_FIELDS,
)  # fmt: skip
_PLACES = {"assembly": "at Final Assembly", "leaving": "out of the Body Buffer, as in the paper"}
_STUDIES = {"study": "Which k suits these colors?", "front": "What does leaning toward paint cost?"}


def layout(**query: Any) -> html.Div:
    catalog = services().catalog
    try:
        wanted, along = Comparison.parse(query), along_key(query)
        event = parsed(query, "event", int)
        usual = catalog.load(wanted.common.scenario).plant
        rates = rates_of(query, usual)
    except InputError as error:
        return error_page(error)
    common = wanted.common
    replay = catalog.choice(common.scenario).replay
    chosen = {strategy.key: strategy.label for strategy in wanted.strategies}
    options = pickers.strategy_options(replay) | chosen
    baselines = {key: contender_label(key) for key in wanted.contenders}
    ticked = [name for name, on in (("study", wanted.k_study), ("front", wanted.front)) if on]
    other_changes = [":".join(each) for each in common.changes if each[0] not in _SIZES]
    return page(
        toolbar(
            pickers.scenario_picker("compare-scenario", catalog.choices(), common.scenario),
            field(
                "Strategies",
                pickers.select("compare-strategy", options, list(chosen), multi=True),
                width=330,
            ),
            field(
                "Baseline",
                pickers.select("compare-baseline", baselines, wanted.baseline),
                width=150,
            ),
            field(
                "Twin beside it",
                pickers.select("compare-beside", chosen, one_of(query, "beside")),
                width=150,
            ),
            pickers.sequence_picker("compare-sequence", common.sequence_strategy),
            pickers.steer_picker("compare-steer", common.steer, replay),
            fold(
                "Change the plant",
                *_plant_fields(common, usual, replay),
                is_open=common.changes_plant,
            ),
        ),
        report_area(
            "compare",
            player("compare-player"),
            toolbar(
                field(
                    "Judge rules and delay",
                    pickers.tabs("compare-judge", _PLACES, wanted.judged_at),
                ),
                along_picker("compare-along", along),
                dcc.Checklist(_STUDIES, ticked, id="compare-studies", className="studies"),
                fold("Money and solvent", *rate_fields("compare", rates, usual)),
            ),
        ),
        dcc.Store("compare-start", data=event),
        dcc.Store("compare-changes", data=other_changes),
        name="compare-page",
    )


def _plant_fields(common: RunRequest, usual: Plant, replay: bool) -> list[html.Div]:
    buffer, sizes = usual.body_buffer, dict(common.changes)
    if common.lanes:  # a link's `lanes` are capacities, even if there is only one
        sizes.setdefault(
            "lanes", "1x" * (len(common.lanes) == 1) + setting_text(list(common.lanes))
        )
    least, most = min(buffer.lanes), max(buffer.lanes)
    usual_sizes = {
        "lanes": f"{len(buffer.lanes)}",
        "slots": f"{least}" + f" to {most}" * (most > least),
    }
    lanes, slots = (
        dcc.Input(
            sizes.get(name, ""), id=f"compare-{name}", placeholder=usual_sizes[name], debounce=True
        )
        for name in _SIZES
    )
    fill = pickers.number("compare-fill", common.fill, placeholder="usual")
    repaint = pickers.number(
        "compare-repaint",
        None if common.repaint is None else round(100 * common.repaint, 6),
        placeholder=f"{100 * usual.paint_shop.repaint_rate:g}",
    )
    buffer_fields = [
        field("Lanes", lanes, "Their number; or uneven ones, such as 5x12, 8x11.", width=100),
        field("Slots per lane", slots, width=100),
        field("Fill, cars", fill, "How many cars the buffer holds while it runs.", width=90),
    ]
    return [
        html.Div(buffer_fields, className="toolbar", hidden=replay),
        field("Repainted, %", repaint, width=100),
    ]


def write_address(*values: Any) -> tuple[Query, list[dict[str, str]], str | None]:
    query = dict(zip((*_SETTINGS, "scenario", "set"), values, strict=True))
    studies, repaint = query.pop("studies"), query["repaint"].strip(" %")
    sizes = [f"{name}:{text}" for name in _SIZES if (text := query.pop(name).strip())]
    changed = bool(sizes or query["set"] or query["fill"].strip() or repaint)
    keys = [*(query["strategy"] or []), *[TODAY] * changed]
    query |= {
        "baseline": query["baseline"] if query["baseline"] in keys else next(iter(keys), None),
        "steer": 1 if query["steer"] == "1" else None,
        "lanes": None,
        "set": [*sizes, *query["set"]],
        "repaint": repaint and f"{repaint}%",
        **{name: 1 if name in studies else None for name in _STUDIES},
    }
    return query, _options(keys), query["baseline"]


def pick_twins(
    query: Query, beside: str | None, shown: str, event: int | None
) -> tuple[Any, Any, Any]:
    try:
        wanted = Comparison.parse(query)
    except InputError:
        return no_update, no_update, no_update  # the report above names the cause
    contenders = wanted.contenders
    others = list(contenders)[1:]
    if not others:
        return no_update, [], None
    other = beside if beside in others else others[-1]
    runs = [(wanted.label(key), contenders[key].query) for key in (wanted.baseline, other)]
    panels = ["colors", "kpis", "why"]
    settings = player_settings(runs, panels=panels, folded=True, event=event, remember=True)
    return no_update if settings == shown else settings, _options(others), other


def _options(keys: list[str]) -> list[dict[str, str]]:
    return [{"value": key, "label": contender_label(key)} for key in keys]


def register_callbacks() -> None:
    callback(
        Output("compare-address", "data"),
        Output("compare-baseline", "options"),
        Output("compare-baseline", "value"),
        *(Input(f"compare-{name}", "value") for name in _SETTINGS),
        State("compare-scenario", "value"),
        State("compare-changes", "data"),
    )(write_address)
    callback(
        Output("compare-player", "data-player"),
        Output("compare-beside", "options"),
        Output("compare-beside", "value"),
        Input("compare-pinned", "data"),
        Input("compare-beside", "value"),
        State("compare-player", "data-player"),
        State("compare-start", "data"),
        prevent_initial_call=True,
    )(pick_twins)
    keep_report_shown("compare", compare_report)
    register_rate_keeping("compare")
    pickers.keep_in_address("compare")
    dash.clientside_callback(
        ClientsideFunction("shell", "rememberBeside"), Input("compare-beside", "value")
    )
