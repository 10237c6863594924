"""Controls that several pages share."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from dash import ClientsideFunction, Input, clientside_callback, dcc, html

from twin.base.errors import InputError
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
from twin.control.strategies import Strategy
from twin.dashboard.components.blocks import field
from twin.plant.settings.buffers import SequenceStrategy
from twin.plant.settings.dials import DIALS, Dial, dial_for
from twin.plant.settings.plant import Plant
from twin.server.scenario_choice import ScenarioChoice
from twin.tables.values.numbers import whole_number
from twin.tables.values.typed import typed_number, without_doubt

DIAL_FIELDS = {
    dial.name if dial is dial_for(dial.name) else f"{dial.name}-{dial.strategies[0]}": dial
    for dial in DIALS
}
"""Each dial by the end of its field's id. Dials that share a name have a field each."""
LEANS = dial_for("lean").offered
_DIAL_WIDTH, _LETTER_WIDTH = 130, 6  # pixels
_USUAL_SEQUENCE = (
    "The plant's own setting, unless the strategy controls both buffers, or a log recorded both."
)


def select(control_id: Any, options: dict[str, str], value: Any, **more: Any) -> dcc.Dropdown:
    """A drop-down list. `options` maps each value to its label."""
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
    """A field for a number, as text: a browser's number field reads 1,5 as 15, or drops it."""
    text = "" if value is None else without_doubt(f"{value:.12g}")
    return dcc.Input(text, id=control_id, debounce=True, **more)


def scenario_picker(control_id: str, choices: Sequence[ScenarioChoice], key: str) -> html.Div:
    options = {choice.key: choice.label for choice in choices}
    options.setdefault(key, options.get(key.partition("@")[0], key))
    return field("Scenario", select(control_id, options, key), width=230)


def strategy_options(replay: bool) -> dict[str, str]:
    """Every strategy's label by its key, with the values that its dials offer."""
    strategies = []
    for plain in map(Strategy, listed_names(replay)):
        if not plain.named_dials:
            strategies.append(plain)
        for dial in plain.dials:
            strategies += [plain.turned(**{dial.name: value}) for value in dial.offered]
        strategies.append(plain)
    return {strategy.key: plain_label(strategy) for strategy in strategies}


def under_headings(options: dict[str, str]) -> dict[str, dict[str, str]]:
    """The options grouped by heading. The first heading is empty, and also takes non-strategies."""
    groups: dict[str, dict[str, str]] = {MAIN: {}, USERS: {}, PAPER: {}}
    for key, label in options.items():
        strategy = _strategy_of(key)
        groups[heading_of(strategy.name) if strategy else MAIN][key] = label
    return {heading: group for heading, group in groups.items() if group}


def strategy_select(
    control_id: Any, options: dict[str, str], value: Any, **more: Any
) -> dcc.Dropdown:
    """A drop-down list with the strategies under their headings."""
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
    """For each of `DIAL_FIELDS`, whether it changes anything."""
    steers = plant is None or plant.body_buffer.exists
    return {key: steers and dial in strategy.dials for key, dial in DIAL_FIELDS.items()}


def picked_strategy(name: str, fields: Mapping[str, Any]) -> Strategy:
    """The strategy that a `strategy_picker` shows, from the values of its `DIAL_FIELDS`."""
    plain, values = Strategy(name), {}
    for key, dial in DIAL_FIELDS.items():
        if dial not in plain.dials:
            continue
        values[dial.name] = _typed_dial(dial, fields[key]) if dial.is_whole else fields[key]
    return plain.turned(**values)


def _typed_dial(dial: Dial, typed: object) -> int:
    """The whole number in a dial's field. Raises InputError unless the dial can have it."""
    text = typed_number(str(typed))
    with suppress(ValueError):
        if dial.least <= (value := whole_number(text)) <= dial.most:
            return value
    words = dial.name.capitalize() if len(dial.name) > 1 else dial.name
    raise InputError(f"{words} must be {dial.allowed}.")


def _dial_field(control_id: str, dial: Dial, value: float) -> html.Div:
    label = dial.field_label or dial.label
    if dial.is_whole:
        control: Any = number(control_id, value, inputMode="numeric")
    else:
        look: dict[str, Any] = {"id": control_id, "marks": None, "allow_direct_input": False}
        control = dcc.Slider(dial.least, dial.most, dial.step, value=value, **look)
    return field(label, control, dial.meaning, max(_DIAL_WIDTH, _LETTER_WIDTH * len(label) + 3))


def strategy_picker(
    prefix: str, strategy: Strategy, replay: bool, plant: Plant | None = None
) -> list[html.Div]:
    """The fields `<prefix>-name` and `<prefix>-<dial>`, each in a box `<id>-field`."""
    names = {name: plain_label(name) for name in listed_names(replay)}
    name_list = strategy_select(f"{prefix}-name", names, strategy.name)
    fields = {"name": field("Body Buffer strategy", name_list, width=285)}
    for key, dial in DIAL_FIELDS.items():
        value = strategy.value(dial.name) if dial in strategy.dials else dial.default
        fields[key] = _dial_field(f"{prefix}-{key}", dial, value)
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
