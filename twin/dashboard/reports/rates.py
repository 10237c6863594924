"""The rates for money and solvent: kept with the plant, or for the moment in a link."""

import json
import math
from collections.abc import Callable
from typing import Any

from dash import Input, Output, State, callback, dcc, html, no_update

from twin.base.errors import InputError
from twin.base.limits import MAX_ORDERS
from twin.dashboard.components import pickers
from twin.dashboard.components.blocks import field, link_to
from twin.dashboard.reports.plant_keeping import (
    BEGAN,
    keep_plant,
    plant_keeping,
    register_plant_keeping,
)
from twin.files.write.versions import Version
from twin.plant.settings.plant import Plant, Rates
from twin.server.run_request import Query, decimal, one_of, parsed
from twin.server.services import services
from twin.tables.values.typed import doubt_warning, marked_if_doubtful

RATE_FIELDS = ("cost", "currency", "liters")
YEAR_FIELDS = (*RATE_FIELDS, "cars_a_day")
_CLEARED = "none"
"""In a link, a rate that the plant has and that the user has cleared."""


def _rate(text: str) -> float:
    if not 0 <= decimal(text) < math.inf:
        raise InputError(f"A rate must be 0 or more, not {text}.")
    return decimal(text)


def _cars(text: str) -> float:
    cars = decimal(marked_if_doubtful(text))  # no plant builds 1.2 cars a day
    if not 1 <= cars <= MAX_ORDERS:
        raise InputError(f"The cars a day must be from 1 to {MAX_ORDERS:,}, not {text}.")
    return cars


_SETTINGS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "cost": ("money", _rate),
    "currency": ("currency", lambda text: text[:8]),
    "liters": ("solvent_liters", _rate),
    "cars_a_day": ("cars_a_day", _cars),
}
"""For each link parameter, its setting under [rates] and how its text is read."""


def rates_of(query: Query, plant: Plant) -> Rates:
    """The plant's rates, with those that a link gives or clears."""
    given = {
        setting: None if one_of(query, name) == _CLEARED else parsed(query, name, read)
        for name, (setting, read) in _SETTINGS.items()
        if one_of(query, name)
    }
    return plant.rates.model_copy(update=given)


def typed_rates(fields: Query, began: Version) -> dict[str, str | None]:
    """The rates' fields as a link's values. One that is as the plant had it stays out of the link.

    So only what the user has typed goes on to other pages and scenarios, and is kept.
    """
    typed: dict[str, str | None] = {}
    for name in fields.keys() & _SETTINGS.keys():
        setting, read = _SETTINGS[name]
        kept = json.loads(began.get(f"rates.{setting}", "null"))
        text = marked_if_doubtful(one_of(fields, name).strip())
        try:
            is_as_kept = (read(text) if text else None) == kept
        except ValueError:  # the report names the fault
            is_as_kept = False
        typed[name] = None if is_as_kept else text or _CLEARED
    return typed


def rate_fields(page: str, query: Query, plant: Plant, with_year: bool = False) -> list[Any]:
    """The controls `<page>-cost` and so on, and the button that keeps them."""
    rates = rates_of(query, plant)
    per = "unit of changeovers.csv" if plant.changeovers else "color change"
    cost = pickers.number(f"{page}-cost", rates.money)
    currency = dcc.Input(rates.currency or "", id=f"{page}-currency", debounce=True, maxLength=8)
    liters = pickers.number(f"{page}-liters", rates.solvent_liters)
    fields = [
        field(f"Cost per {per}", cost, width=200 if plant.changeovers else 135),
        field("Currency", currency, width=70),
        field("Solvent per change, L", liters, width=135),
    ]
    if with_year:
        cars = pickers.number(f"{page}-cars_a_day", rates.cars_a_day)
        fields.append(field("Cars a day", cars, "For a year's figures.", width=80))
    doubt = doubt_warning(one_of(query, "cost")) or doubt_warning(one_of(query, "liters"))
    warning = doubt and f"The link's {doubt}"
    return [
        *fields,
        html.Button("Keep these rates", id=f"{page}-keep-rates"),
        html.Span(
            warning, id=f"{page}-rates-doubt", className="notice warning", hidden=not warning
        ),
        html.Span(id=f"{page}-rates-fault", className="fault", role="alert"),
        dcc.Store(f"{page}-visit"),
        plant_keeping(plant),
    ]


def register_rate_keeping(page: str, fields: tuple[str, ...] = RATE_FIELDS) -> None:
    """Lets the page's button keep the rates. The page then opens again, on the saved scenario."""
    register_plant_keeping()

    @callback(
        Output(f"{page}-rates-doubt", "hidden"),
        Input(f"{page}-cost", "value"),
        Input(f"{page}-liters", "value"),
        prevent_initial_call=True,
    )
    def hide_the_links_warning(*_: str) -> bool:
        return True

    @callback(
        Output(f"{page}-rates-fault", "children"),
        Output(f"{page}-visit", "data", allow_duplicate=True),
        Input(f"{page}-keep-rates", "n_clicks"),
        *(State(f"{page}-{name}", "value") for name in fields),
        State(f"{page}-address", "data"),
        BEGAN,
        prevent_initial_call=True,
    )
    def keep(_: int, *values: Any) -> tuple[Any, Any]:
        *texts, address, began = values
        try:
            plant = services().catalog.load(address["scenario"]).plant
            rates = rates_of(typed_rates(dict(zip(fields, texts, strict=True)), began), plant)
            key = keep_plant(address["scenario"], plant.model_copy(update={"rates": rates}), began)
        except InputError as error:
            return str(error), no_update
        kept = {name: value for name, value in address.items() if value and name not in fields}
        return None, link_to(f"/{page}", kept | {"scenario": key})
