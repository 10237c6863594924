"""The rates for money and solvent: kept with the plant, or for the moment in a link."""

import math
import re
from typing import Any

from dash import Input, Output, State, callback, dcc, html, no_update

from twin.base.errors import InputError
from twin.base.limits import MAX_ORDERS
from twin.dashboard.components import pickers
from twin.dashboard.components.blocks import field, link_to
from twin.dashboard.reports.plant_keeping import keep_plant
from twin.plant.settings.plant import Plant, Rates
from twin.server.run_request import Query, decimal, one_of, parsed
from twin.server.services import services

RATE_FIELDS = ("cost", "currency", "liters")
YEAR_FIELDS = (*RATE_FIELDS, "cars_a_day")
_LOOKS_GROUPED = re.compile(r"\d+[.,]\d{3}")


def rates_of(query: Query, plant: Plant) -> Rates:
    given = {
        "money": parsed(query, "cost", _rate),
        "currency": one_of(query, "currency")[:8] or None,
        "solvent_liters": parsed(query, "liters", _rate),
        "cars_a_day": parsed(query, "cars_a_day", _cars),
    }
    return plant.rates.model_copy(update={k: v for k, v in given.items() if v is not None})


def _rate(text: str) -> float:
    if not 0 <= decimal(text) < math.inf:
        raise InputError(f"A rate must be 0 or more, not {text}.")
    return decimal(text)


def _cars(text: str) -> float:
    if not 1 <= decimal(text) <= MAX_ORDERS or _LOOKS_GROUPED.fullmatch(text.strip()):
        raise InputError(
            f"Write the cars a day as a plain number from 1 on, such as 1200, not {text}."
        )
    return decimal(text)


def rate_fields(page: str, rates: Rates, plant: Plant, with_year: bool = False) -> list[Any]:
    """The controls `<page>-cost` and so on, and the button that keeps them."""
    per = "unit of changeovers.csv" if plant.changeovers else "color change"
    currency = dcc.Input(rates.currency or "", id=f"{page}-currency", debounce=True, maxLength=8)
    liters = pickers.number(f"{page}-liters", rates.solvent_liters)
    cars = pickers.number(f"{page}-cars_a_day", rates.cars_a_day)
    return [
        field(
            f"Cost per {per}",
            pickers.number(f"{page}-cost", rates.money),
            width=200 if plant.changeovers else 135,
        ),
        field("Currency", currency, width=70),
        field("Solvent per change, L", liters, width=135),
        *[field("Cars a day", cars, "For a year's figures.", width=80)] * with_year,
        html.Button("Keep these rates", id=f"{page}-keep-rates"),
        html.Span(id=f"{page}-rates-fault", className="fault", role="alert"),
        dcc.Store(f"{page}-visit"),
    ]


def register_rate_keeping(page: str, fields: tuple[str, ...] = RATE_FIELDS) -> None:
    """Afterwards the page opens again, on the saved scenario, by way of `<page>-visit`."""

    @callback(
        Output(f"{page}-rates-fault", "children"),
        Output(f"{page}-visit", "data", allow_duplicate=True),
        Input(f"{page}-keep-rates", "n_clicks"),
        *(State(f"{page}-{name}", "value") for name in fields),
        State(f"{page}-address", "data"),
        prevent_initial_call=True,
    )
    def keep(_: int, *values: Any) -> tuple[Any, Any]:
        *typed, address = values
        try:
            plant = services().catalog.load(address["scenario"]).plant
            rates = rates_of(dict(zip(fields, typed, strict=True)), plant)
            key = keep_plant(address["scenario"], plant.model_copy(update={"rates": rates}))
        except InputError as error:
            return str(error), no_update
        kept = {name: value for name, value in address.items() if value and name not in fields}
        return None, link_to(f"/{page}", kept | {"scenario": key})
