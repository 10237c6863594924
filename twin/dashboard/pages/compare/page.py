"""Which control pays: the recommendation, two twins side by side, and the scorecard."""

from typing import Any

from dash import ALL, Input, Output, State, callback, dcc, html

from twin.base.errors import InputError
from twin.dashboard.components import pickers
from twin.dashboard.components.blocks import attributes, error_page, field, fold, page, toolbar
from twin.dashboard.pages.compare import recommendation, wish
from twin.dashboard.pages.compare.report import compare_report
from twin.dashboard.pages.compare.view import (
    RECOMMENDED,
    TABS,
    TODAY,
    CompareLink,
    CompareView,
    contender_label,
    sequence_buffer_alone,
    usual_keys,
)
from twin.dashboard.player.mount import player
from twin.dashboard.reports.along_the_line import along_key, along_picker
from twin.dashboard.reports.delivery import keep_report_shown, offer_downloads, report_area
from twin.dashboard.reports.plant_keeping import BEGAN
from twin.dashboard.reports.rates import (
    YEAR_FIELDS,
    rate_fields,
    register_rate_keeping,
    typed_rates,
)
from twin.files.setting_text import setting_text
from twin.files.write.versions import Version
from twin.plant.settings.plant import Plant
from twin.server.run_request import RunRequest
from twin.server.services import services
from twin.studies.recommend.limits import Wish
from twin.tables.values.typed import without_doubt

_SIZES = ("lanes", "slots", "places")
_PLACES = {"assembly": "at Final Assembly", "leaving": "out of the Body Buffer"}
_SEARCHING = (
    "Controls for both buffers are being tried on these cars. A month takes about half a minute."
)


def layout(**query: Any) -> html.Div:
    try:
        wanted, along = CompareView.parse(query), along_key(query)
        link = CompareLink(query)
        event = link.event
        plant = wanted.scenario.plant
        rates = rate_fields("compare", query, plant, with_year=True)
        aims = wish.wish_controls(query, wanted.scenario)
    except InputError as error:
        return error_page(error)
    common, tab = wanted.common, wanted.tab if wanted.tab in TABS else "scorecard"
    others = [":".join(each) for each in common.changes if each[0] not in _SIZES]
    money = [
        html.Div(id="compare-kept"),
        toolbar(*rates, _on(html.Div(id="compare-files", className="row"), "recommendation")),
    ]
    frame = [
        toolbar(
            pickers.scenario_picker(
                "compare-scenario", services().catalog.choices(), common.scenario
            ),
            html.Div(pickers.tabs("compare-tab", TABS, tab), className="page-tabs"),
            _on(_contender_controls(wanted, along), "twins", "scorecard"),
        ),
        _on(aims, "recommendation"),
        report_area(
            "compare",
            _on(html.P(_SEARCHING, className="note searching"), "recommendation"),
            _on(html.Div(money, className="money"), "recommendation", "scorecard"),
            _on(player("compare-player"), "twins"),
        ),
    ]
    return page(
        html.Div(frame, id="compare-frame", className="stack", **attributes(data_tab=tab)),
        link.store(event=event, set=others),
        name="compare-page",
    )


def _on(content: Any, *tabs: str) -> html.Div:
    """Wraps content that assets/reports.css shows on these tabs only."""
    return html.Div(content, className=" ".join(["only", *(f"on-{tab}" for tab in tabs)]))


def _contender_controls(wanted: CompareView, along: str) -> html.Div:
    common, scenario = wanted.common, wanted.scenario
    plant, replay = scenario.plant, scenario.events is not None
    options = pickers.strategy_options(replay) if plant.body_buffer.exists else {}
    more = (*sequence_buffer_alone(scenario), RECOMMENDED, *wanted.keys)
    options |= {key: contender_label(key) for key in more if key not in options}
    baselines = {key: contender_label(key) for key in (*wanted.keys, wanted.baseline)}
    strategies = pickers.strategy_select("compare-strategy", options, list(wanted.keys), multi=True)
    beside = pickers.select("compare-beside", baselines, wanted.beside)
    judge = pickers.select("compare-judge", _PLACES, wanted.judged_at)
    return toolbar(
        _on(field("Strategies", strategies, width=250), "scorecard"),
        field(
            "Baseline", pickers.select("compare-baseline", baselines, wanted.baseline), width=215
        ),
        _on(field("Twin beside it", beside, width=215), "twins"),
        pickers.steer_picker("compare-steer", common.steer, replay, plant),
        fold(
            "Change the plant", *_plant_fields(common, plant, replay), is_open=common.changes_plant
        ),
        fold(
            "More",
            pickers.sequence_picker("compare-sequence", common.sequence_strategy, plant),
            html.Div(
                field("Judge rules and delay", judge, "The paper judges before paint.", width=210),
                hidden=not plant.body_buffer.exists,
            ),
            _on(along_picker("compare-along", along), "scorecard"),
            is_open=bool(common.sequence_strategy) or wanted.judged_at != "assembly",
        ),
    )


def _plant_fields(common: RunRequest, usual: Plant, replay: bool) -> list[html.Div]:
    buffer, sizes = usual.body_buffer, dict(common.changes)
    if common.lanes:  # a link's `lanes` are capacities, even if there is only one
        capacities = setting_text(list(common.lanes))
        sizes.setdefault("lanes", f"1x{capacities}" if len(common.lanes) == 1 else capacities)
    least, most = min(buffer.lanes), max(buffer.lanes)
    usual_sizes = {
        "lanes": f"{len(buffer.lanes)}",
        "slots": f"{least} to {most}" if most > least else f"{least}",
        "places": f"{buffer.slots}",
    }
    lanes, slots, places = (
        dcc.Input(
            without_doubt(sizes.get(name, "")),
            id=f"compare-{name}",
            placeholder=usual_sizes[name],
            debounce=True,
        )
        for name in _SIZES
    )
    fill = pickers.number("compare-fill", common.fill, placeholder="usual")
    repaint = pickers.number(
        "compare-repaint",
        None if common.repaint is None else round(100 * common.repaint, 6),
        placeholder=f"{100 * usual.paint_shop.repaint_rate:g}",
    )
    lane_fields = [
        field("Lanes", lanes, "Their number; or uneven ones, such as 5x12, 8x11.", width=100),
        field("Slots per lane", slots, width=100),
    ]
    shows_lanes = buffer.has_lanes or bool(sizes.keys() & {"lanes", "slots"})
    buffer_fields = [
        html.Div(lane_fields, className="toolbar", hidden=not shows_lanes),
        html.Div(
            field("Places", places, width=100), hidden=not (buffer.is_store or "places" in sizes)
        ),
        field("Fill, cars", fill, "How many cars the buffer holds while it runs.", width=90),
    ]
    return [
        html.Div(buffer_fields, className="toolbar", hidden=replay or not (buffer.exists or sizes)),
        field("Repainted, %", repaint, width=100),
    ]


def choose_aim(aim: str, key: str) -> list[str]:
    return wish.limit_texts(Wish.aiming(services().catalog.load(key), aim))


def write_address(link: dict[str, Any], limits: list[str], began: Version) -> tuple[Any, ...]:
    """The page's address for its fields, and the choices that go with them.

    Usual values stay out of the address, so that a link follows the plant's control.
    """
    query = CompareLink.address(link)
    query |= typed_rates(query, began)
    scenario = services().catalog.load(query["scenario"])
    repaint, picked = query["repaint"].strip(" %"), query["strategy"] or []
    sizes = [f"{name}:{text}" for name in _SIZES if (text := query.pop(name).strip())]
    changes_plant = sizes or query["set"] or query["fill"].strip() or repaint
    keys = [*picked, TODAY] if changes_plant else picked
    baseline = query["baseline"] if query["baseline"] in keys else next(iter(keys), None)
    others = [each for each in picked if each != baseline]
    beside = query["beside"] if query["beside"] in others else next(reversed(others), None)
    query |= {
        "keep": wish.keep_values(limits, Wish.aiming(scenario, query["aim"])),
        "strategy": None if picked == usual_keys(scenario) else picked,
        "baseline": None if [baseline] == keys[:1] else baseline,
        "beside": None if [beside] == others[-1:] else beside,
        "steer": None if scenario.events is None else query["steer"],
        "lanes": None,
        "set": [*sizes, *query["set"]],
        "repaint": repaint and f"{repaint}%",
    }
    meaning = wish.OWN_LIMITS if query["keep"] else wish.MEANINGS[query["aim"]]
    return query, query["tab"], meaning, _options(keys), baseline, _options(others), beside


def _options(keys: list[str]) -> list[dict[str, str]]:
    return [{"value": key, "label": contender_label(key)} for key in keys]


def register_callbacks() -> None:
    limits = [f"compare-limit-{key}" for key in wish.LIMITED]
    callback(
        *(Output(each, "value") for each in limits),
        Input("compare-aim", "value"),
        State("compare-scenario", "value"),
        prevent_initial_call=True,
    )(choose_aim)
    callback(
        output=[
            Output("compare-address", "data"),
            Output("compare-frame", "data-tab"),
            Output("compare-meaning", "children"),
            *(
                Output(f"compare-{n}", p)
                for n in ("baseline", "beside")
                for p in ("options", "value")
            ),
        ],
        inputs={
            "link": CompareLink.callback_arguments(),
            "limits": [Input(each, "value") for each in limits],
            "began": BEGAN,
        },
    )(write_address)
    callback(
        Output("compare-kept", "children"),
        Output("compare-visit", "data", allow_duplicate=True),
        Input({"type": recommendation.KEEP_BUTTON, "key": ALL}, "n_clicks"),
        State("compare-pinned", "data"),
        State("compare-address", "data"),
        BEGAN,
        prevent_initial_call=True,
    )(recommendation.keep_control)
    keep_report_shown("compare", compare_report)
    offer_downloads(recommendation.DOWNLOADS, recommendation.directors_report)
    register_rate_keeping("compare", YEAR_FIELDS)
    pickers.keep_in_address("compare")
