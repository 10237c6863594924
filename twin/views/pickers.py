"""Controls that several pages share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dash import dcc, html

from twin.views.components import field


@dataclass(frozen=True)
class ScenarioChoice:
    key: str
    name: str
    synthetic: bool
    replay: bool

    @property
    def label(self) -> str:
        return f"{self.name} (synthetic)" if self.synthetic else self.name


def select(control_id: Any, options: dict[str, str], value: Any, **more: Any) -> dcc.Dropdown:
    """`options` maps each value to its label."""
    return dcc.Dropdown(
        [{"value": key, "label": label} for key, label in options.items()],
        value,
        id=control_id,
        **{"clearable": False, "searchable": len(options) > 12, "maxHeight": 420, **more},
    )


def number(control_id: Any, value: float | str | None, **more: Any) -> dcc.Input:
    return dcc.Input(value, id=control_id, type="number", debounce=True, **more)


def scenario_picker(control_id: str, choices: Sequence[ScenarioChoice], key: str) -> html.Div:
    options = {choice.key: choice.label for choice in choices}
    options.setdefault(key, options.get(key.partition("@")[0], key))
    return field("Scenario", select(control_id, options, key), width=230)
