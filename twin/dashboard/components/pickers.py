"""Controls that several pages share."""

from collections.abc import Sequence
from typing import Any

from dash import ClientsideFunction, Input, clientside_callback, dcc, html

from twin.base.errors import InputError
from twin.base.limits import MAX_COLORS, MAX_ORDERS
from twin.control.plain_names import (
    MAIN,
    PAPER,
    SEQUENCE_ORDER,
    USERS,
    heading_of,
    listed_names,
    plain_label,
    plain_sequence_label,
)
from twin.control.sequence.controller import DESCRIPTIONS
from twin.control.steering import DIALS, dials_of
from twin.control.strategies import Strategy
from twin.dashboard.components.blocks import field
from twin.plant.settings.buffers import SequenceStrategy
from twin.plant.settings.plant import Plant
from twin.server.scenario_choice import ScenarioChoice

_DISCIPLINES = (0.5, 1.0)
LEANS = (-1.0, -0.5, 0.0, 0.5, 1.0)
_USUAL_SEQUENCE = (
    "The plant's own setting, unless the strategy controls both buffers, or a log recorded both."
)


def select(control_id: Any, options: dict[str, str], value: Any, **more: Any) -> dcc.Dropdown:
    """`options` maps each value to its label."""
    return _dropdown(control_id, _listed(options), value, more)


def _listed(options: dict[str, str]) -> list[Any]:
    return [{"value": key, "label": label} for key, label in options.items()]


def _dropdown(control_id: Any, listed: list[Any], value: Any, more: dict[str, Any]) -> dcc.Dropdown:
    usual: dict[str, Any] = {"clearable": False, "searchable": len(listed) > 12, "maxHeight": 420}
    return dcc.Dropdown(listed, value, id=control_id, **usual | more)


def tabs(control_id: str, options: dict[str, str], value: str) -> dcc.RadioItems:
    return dcc.RadioItems(_listed(options), value, id=control_id, inline=True, className="tabs")


def keep_in_address(page: str) -> None:
    """Register what pages with `<page>-address`, `-visit` and `-scenario` have in common."""
    for function, source in (("remember", "address"), ("visit", "visit")):
        clientside_callback(
            ClientsideFunction("shell", function), Input(f"{page}-{source}", "data")
        )
    clientside_callback(
        ClientsideFunction("shell", "openScenario"),
        Input(f"{page}-scenario", "value"),
        prevent_initial_call=True,
    )


def number(control_id: str, value: float | None, **more: Any) -> dcc.Input:
    """Its value is text: a browser's number field would read 1,5 as 15, or drop it in silence."""
    text = "" if value is None else f"{value:.12g}"
    return dcc.Input(text, id=control_id, debounce=True, **more)


def scenario_picker(control_id: str, choices: Sequence[ScenarioChoice], key: str) -> html.Div:
    options = {choice.key: choice.label for choice in choices}
    options.setdefault(key, options.get(key.partition("@")[0], key))
    return field("Scenario", select(control_id, options, key), width=230)


def strategy_options(replay: bool) -> dict[str, str]:
    """Every strategy by its key, with each k of the paper's study and some steps of its dials."""
    strategies = []
    for name in listed_names(replay):
        strategies += [Strategy(name, k) for k in range(1, 6)]
        strategies += [Strategy(name, lean=lean) for lean in LEANS]
        strategies += [Strategy(name, discipline=dial) for dial in _DISCIPLINES]
    return {strategy.key: plain_label(strategy) for strategy in strategies}


def under_headings(options: dict[str, str]) -> dict[str, dict[str, str]]:
    """Strategies by their keys. The first heading is empty, and takes what is no strategy too."""
    groups: dict[str, dict[str, str]] = {MAIN: {}, USERS: {}, PAPER: {}}
    for key, label in options.items():
        strategy = _strategy_of(key)
        groups[heading_of(strategy.name) if strategy else MAIN][key] = label
    return {heading: group for heading, group in groups.items() if group}


def strategy_select(
    control_id: Any, options: dict[str, str], value: Any, **more: Any
) -> dcc.Dropdown:
    """As `select`, with the strategies under their headings."""
    listed: list[Any] = []
    for heading, group in under_headings(options).items():
        if heading:
            listed.append({"value": f"heading:{heading}", "label": heading, "disabled": True})
        listed += [each | {"title": _description(each["value"])} for each in _listed(group)]
    return _dropdown(control_id, listed, value, more)


def _description(key: str) -> str:
    strategy = _strategy_of(key)
    return strategy.kind.description if strategy else ""


def _strategy_of(key: str) -> Strategy | None:
    try:
        return Strategy.parse(key)
    except InputError:
        return None


def dials_in_use(strategy: Strategy, plant: Plant | None = None) -> dict[str, bool]:
    """For each of `DIALS`, whether it changes anything."""
    steers = plant is None or plant.body_buffer.exists
    return {dial: steers and dial in dials_of(strategy) for dial in DIALS}


def strategy_picker(
    prefix: str, strategy: Strategy, replay: bool, plant: Plant | None = None
) -> list[html.Div]:
    """The fields `<prefix>-name` and `<prefix>-<dial>`, each in a box `<id>-field`."""

    def whole(dial: str, most: int) -> dcc.Input:
        value = getattr(strategy, dial)
        limits: dict[str, Any] = {"min": 0, "max": most, "step": 1}
        return dcc.Input(value, id=f"{prefix}-{dial}", type="number", debounce=True, **limits)

    def slider(dial: str, least: float, step: float) -> dcc.Slider:
        plain: dict[str, Any] = {"marks": None, "allow_direct_input": False}
        value = getattr(strategy, dial)
        return dcc.Slider(least, 1, step, value=value, id=f"{prefix}-{dial}", **plain)

    names = {name: plain_label(name) for name in listed_names(replay)}
    fields = {
        "name": field(
            "Body Buffer strategy",
            strategy_select(f"{prefix}-name", names, strategy.name),
            width=285,
        ),
        "k": field(
            "Last colors, k", whole("k", MAX_COLORS), "How many recent colors are preferred.", 110
        ),
        "lean": field("Lean: rules ↔ paint", slider("lean", -1, 0.25), width=130),
        "patience": field(
            "Patience, places",
            whole("patience", MAX_ORDERS),
            "How far the oldest car may fall behind.",
            130,
        ),
        "discipline": field(
            "Paint first ↔ keep the plan",
            slider("discipline", 0, 0.05),
            "Sequence discipline: to the right, more cars stay in sequence, in shorter batches.",
            165,
        ),
    }
    shown = {"name": plant is None or plant.body_buffer.exists} | dials_in_use(strategy, plant)
    return [
        html.Div(each, id=f"{prefix}-{name}-field", hidden=not shown[name])
        for name, each in fields.items()
    ]


def sequence_picker(
    control_id: str, chosen: SequenceStrategy | None, plant: Plant | None = None
) -> html.Div:
    options = [{"value": "", "label": "As usual", "title": _USUAL_SEQUENCE}]
    options += [
        {"value": name, "label": plain_sequence_label(name), "title": DESCRIPTIONS[name]}
        for name in dict.fromkeys(filter(None, (*SEQUENCE_ORDER, chosen)))
    ]
    control = _dropdown(control_id, options, chosen or "", {})
    return html.Div(
        field("Sequence Buffer strategy", control, "How it sorts the painted cars.", width=225),
        hidden=plant is not None and not plant.sequence_buffer.exists,
    )


def steer_picker(
    control_id: str, steer: bool, replay: bool, plant: Plant | None = None
) -> html.Div:
    moves = "lanes and exits" if plant is None or plant.body_buffer.has_lanes else "the exits"
    control = select(control_id, {"0": "only the orders", "1": f"{moves} too"}, str(int(steer)))
    hint = f"With {moves} too, cars still move at the recorded times, under the recorded locks."
    return html.Div(
        field("In this replay it chooses", control, hint, width=180),
        id=f"{control_id}-field",
        hidden=not replay or (plant is not None and not plant.body_buffer.exists),
    )
