"""The data page while it fits a scenario's Paint Shop: /data?fit=KEY."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import quote

from dash import Input, Output, State, callback, dcc, html

from twin.analysis.fit.fitting import PaintShopFit, fit_paint_shop
from twin.base.errors import InputError
from twin.dashboard.components.blocks import field, notice, page
from twin.dashboard.pages.data.fit_report import fit_report
from twin.dashboard.reports.delivery import keep_report_shown, report_area
from twin.dashboard.reports.plant_keeping import (
    BEGAN,
    keep_plant,
    plant_keeping,
    register_plant_keeping,
)
from twin.dashboard.reports.report import PageReport
from twin.files.write.versions import Version
from twin.live.journal.database import JournalError
from twin.live.plant_view import WatchedPlant
from twin.live.rules.edits import Edit
from twin.plant.buffer.body_buffer import ContradictionError
from twin.server.access import require_permission, vouched_name
from twin.server.jobs import PendingError
from twin.server.run_request import Query, one_of
from twin.server.services import Services, services

_FITS_KEPT = 8


class Fits:
    """The latest fits, by the content that they were made of."""

    def __init__(self, server: Services) -> None:
        self._catalog, self._jobs = server.catalog, server.jobs
        self._done: dict[str, PaintShopFit] = {}

    def of(self, key: str, wait: float) -> PaintShopFit:
        scenario = self._catalog.load(key)
        fit = self._done.get(scenario.fingerprint)
        if fit is None:
            work = partial(fit_paint_shop, scenario)
            fit = self._jobs.result(f"fit {scenario.fingerprint}", work, wait)
            self._done = dict([*self._done.items(), (scenario.fingerprint, fit)][-_FITS_KEPT:])
        return replace(fit, scenario=scenario)


def fit_layout(key: str) -> html.Div:
    is_live = services().live.plant_at(key) is not None
    name = vouched_name()
    who = dcc.Input(name, id="fit-who", maxLength=200, disabled=bool(name))
    bar = [
        html.H1(f"Fit the Paint Shop of {services().catalog.choice(key).label}"),
        html.A("Back to the scenarios", href="/data", className="button push"),
        html.Div(field("Your name, for the journal", who, width=200), hidden=not is_live),
        html.Button("Use the fitted settings", id="fit-keep", className="primary"),
    ]
    return page(
        html.Div(bar, className="row"),
        html.Div(id="fit-message", className="stack"),
        plant_keeping(services().catalog.load(key).plant),
        report_area("fit", address={"scenario": key}),
        name="fit-page",
    )


def _build(query: Query, link: Callable[[str], str], wait: float) -> PageReport:
    return fit_report(services().attached(Fits).of(one_of(query, "scenario"), wait), link)


def _use_live(plant: WatchedPlant, fit: PaintShopFit, who: str | None) -> html.Div:
    """Gives a running plant the fitted Paint Shop, as an edit in its journal."""
    require_permission()
    if not (operator := vouched_name() or (who or "").strip()):
        raise InputError("Give your name: it goes into the journal.")
    shop = fit.plant.paint_shop.model_dump(exclude_unset=True)
    reason = f"Fitted to the paint events. The fit is {fit.grade}."
    plant.edit(Edit.of({"operator": operator, "reason": reason, "paint_shop": shop}))
    return notice(
        "The live twin now has the fitted Paint Shop, and keeps it when it restarts.", "good"
    )


def _keep(_: int, query: Query, began: Version, who: str | None = None) -> Any:
    key = one_of(query, "scenario")
    try:
        fit = services().attached(Fits).of(key, 0)
        if plant := services().live.plant_at(key):
            return _use_live(plant, fit, who)
        saved = keep_plant(key, fit.plant, began)
    except PendingError:
        return notice("The fit is still running.", "warning")
    except (InputError, ContradictionError, JournalError) as error:
        return notice(str(error), "error")
    link = html.A("Compare strategies in it", href=f"/compare?scenario={quote(saved)}")
    name = services().catalog.choice(saved).name
    return notice([f"“{name}” now has the fitted Paint Shop. ", link], "good")


def register_fit_callbacks() -> None:
    keep_report_shown("fit", _build)
    register_plant_keeping()
    callback(
        Output("fit-message", "children"),
        Input("fit-keep", "n_clicks"),
        State("fit-pinned", "data"),
        BEGAN,
        State("fit-who", "value"),
        prevent_initial_call=True,
    )(_keep)
