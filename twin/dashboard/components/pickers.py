"""Controls that several pages share."""

from collections.abc import Sequence
from typing import Any

from dash import ClientsideFunction, Input, clientside_callback, dcc, html

from twin.control.sequence.controller import DESCRIPTIONS
from twin.control.strategies import Strategy, strategy_kinds
from twin.dashboard.components.blocks import field
from twin.plant.limits import MAX_COLORS, MAX_ORDERS
from twin.server.scenario_choice import ScenarioChoice

LEANS = (-1.0, -0.5, 0.0, 0.5, 1.0)
_USUAL_SEQUENCE = "The plant's own setting, unless the strategy controls both buffers."


def select(control_id: Any, options: dict[str, str], value: Any, **more: Any) -> dcc.Dropdown:
    """`options` maps each value to its label."""
    return dcc.Dropdown(
        [{"value": key, "label": label} for key, label in options.items()],
        value,
        id=control_id,
        **{"clearable": False, "searchable": len(options) > 12, "maxHeight": 420, **more},
    )


def tabs(control_id: str, options: dict[str, str], value: str) -> dcc.RadioItems:
    listed: Any = [{"value": key, "label": label} for key, label in options.items()]
    return dcc.RadioItems(listed, value, id=control_id, inline=True, className="tabs")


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
    """Every strategy by its key, with each k of the paper's study and five leans."""
    strategies = []
    for name, kind in strategy_kinds(replay).items():
        if kind.uses_k:
            strategies += [Strategy(name, k) for k in range(1, 6)]
        else:
            strategies += [Strategy(name, lean=lean) for lean in LEANS]
    return {strategy.key: strategy.label for strategy in strategies}


def strategy_picker(prefix: str, strategy: Strategy, replay: bool) -> list[html.Div]:
    """The fields `<prefix>-name`, and `-k`, `-lean` and `-patience` in `<id>-field` boxes."""
    k = dcc.Input(
        strategy.k, id=f"{prefix}-k", type="number", min=0, max=MAX_COLORS, step=1, debounce=True
    )
    lean = dcc.Slider(
        -1, 1, 0.25, value=strategy.lean, marks=None, allow_direct_input=False, id=f"{prefix}-lean"
    )
    patience = dcc.Input(
        strategy.patience,
        id=f"{prefix}-patience",
        type="number",
        min=0,
        max=MAX_ORDERS,
        step=1,
        debounce=True,
    )
    name = select(f"{prefix}-name", {name: name for name in strategy_kinds(replay)}, strategy.name)
    return [
        field("Strategy", name, width=170),
        html.Div(
            field("Last colors, k", k, "How many recent colors are preferred.", width=110),
            id=f"{prefix}-k-field",
            hidden=not strategy.kind.uses_k,
        ),
        html.Div(
            field("Lean: constraints ↔ paint", lean, width=180),
            id=f"{prefix}-lean-field",
            hidden=not strategy.kind.uses_lean,
        ),
        html.Div(
            field(
                "Patience, places", patience, "How far the oldest car may fall behind.", width=130
            ),
            id=f"{prefix}-patience-field",
            hidden=not strategy.kind.uses_patience,
        ),
    ]


def sequence_picker(control_id: str, chosen: str | None) -> html.Div:
    options = [{"value": "", "label": "as usual", "title": _USUAL_SEQUENCE}]
    options += [
        {"value": name, "label": name, "title": does} for name, does in DESCRIPTIONS.items()
    ]
    control = dcc.Dropdown(options, chosen or "", id=control_id, clearable=False, searchable=False)
    return field("Sequence Buffer", control, "How it sorts the painted cars.", width=125)


def steer_picker(control_id: str, steer: bool, replay: bool) -> html.Div:
    options = {"0": "only the orders", "1": "lanes and exits too"}
    control = select(control_id, options, "1" if steer else "0")
    hint = (
        "With lanes and exits too, cars still move at the recorded times, under the recorded locks."
    )
    return html.Div(
        field("In this replay it chooses", control, hint, width=180),
        id=f"{control_id}-field",
        hidden=not replay,
    )
