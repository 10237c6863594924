"""Keeps settings that a page has found or been told with their plant.

A page that keeps any has `plant_keeping` in its layout, and its callback takes `BEGAN`. So a save
knows the settings that the page was opened with, and asks before it replaces a newer one.
"""

from dataclasses import replace
from functools import cache
from typing import Any

from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    dcc,
    html,
    no_update,
    set_props,
)

from twin.base.errors import InputError
from twin.base.wording import listed, sentence_case
from twin.dashboard.components.blocks import notice
from twin.files.write.versions import (
    Version,
    changed_parts,
    clashes_in,
    plant_of,
    settings_version,
    with_parts,
)
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant
from twin.server.access import require_permission
from twin.server.services import services
from twin.simulation.built_in.names import BUILT_IN

BEGAN = State("keeping-began", "data")
"""The version of the settings that the page shows."""


def plant_keeping(plant: Plant) -> html.Div:
    """What a page needs to keep settings: their version, and the question about a newer one."""
    return html.Div(
        [
            dcc.Store("keeping-began", data=settings_version(plant)),
            dcc.Store("keeping-asked"),
            dcc.Store("keeping-visit"),
            dcc.ConfirmDialog(id="keeping-question"),
            html.Div(id="keeping-fault"),
        ]
    )


def keep_plant(key: str, plant: Plant, began: Version) -> str:
    """Saves a scenario with these settings, and returns its key. A built-in one is copied.

    If that would replace what somebody has saved since the page `began`, it raises InputError,
    and the page asks whether to replace it.
    """
    require_permission()
    if services().live.plant_at(key):
        raise InputError("The live plant's settings are in the plant.toml of `serve --plant`.")
    if key in BUILT_IN:
        copy = replace(services().catalog.load(key), plant=plant)
        store = services().store
        return store.key_of_same(copy) or store.save(replace(copy, name=f"{copy.name} (copy)"))
    mine = settings_version(plant)
    replaced: list[str] = []

    def change(saved: Scenario) -> Scenario:
        theirs = settings_version(saved.plant)
        replaced.extend(changed_parts(theirs, mine))
        if clashing := [part for part in replaced if part in changed_parts(began, theirs)]:
            _ask(key, clashing, theirs, mine)
            raise InputError(f"Nothing was saved: somebody has changed {listed(clashing)}.")
        return replace(saved, plant=plant_of(mine, saved.plant))

    services().store.change(key, change)
    # The page still shows the other parts as they were when it was opened.
    set_props("keeping-began", {"data": with_parts(began, replaced, mine)})
    return key


def _ask(key: str, clashing: list[str], theirs: Version, mine: Version) -> None:
    lines = [
        f"{sentence_case(clash.part)} is now: {clash.theirs}. Yours is: {clash.mine}."
        for clash in clashes_in(clashing, theirs, mine)
    ]
    opening = "Somebody has saved this scenario since you opened the page."
    question = "\n\n".join([opening, *lines, "Replace that with yours?"])
    set_props("keeping-asked", {"data": {"key": key, "theirs": theirs, "mine": mine}})
    set_props("keeping-question", {"message": question, "displayed": True})


def _replace_theirs(_: int, asked: dict[str, Any]) -> tuple[Any, Any]:
    """Makes the save that was asked about, and opens the page again with what is saved now."""
    theirs, mine = asked["theirs"], asked["mine"]
    try:
        saved = services().catalog.load(asked["key"]).plant
        settings = with_parts(settings_version(saved), changed_parts(theirs, mine), mine)
        keep_plant(asked["key"], plant_of(settings, saved), began=theirs)
    except InputError as error:
        return notice(str(error), "error"), no_update
    return None, True


@cache
def register_plant_keeping() -> None:
    """Registers the callbacks of `plant_keeping`. Each page that has it asks; the first counts."""
    callback(
        Output("keeping-fault", "children"),
        Output("keeping-visit", "data"),
        Input("keeping-question", "submit_n_clicks"),
        State("keeping-asked", "data"),
        prevent_initial_call=True,
    )(_replace_theirs)
    clientside_callback(
        ClientsideFunction("shell", "reload"),
        Input("keeping-visit", "data"),
        prevent_initial_call=True,
    )
