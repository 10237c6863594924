"""Bring your own plant: upload, map, edit, save and download scenarios."""

import secrets
from contextlib import suppress
from dataclasses import replace
from typing import Any

import dash
from dash import ALL, ClientsideFunction, Input, Output, State, callback, ctx, dcc, html, set_props
from dash.exceptions import PreventUpdate

from twin.base import wording
from twin.base.errors import InputError
from twin.dashboard.components.blocks import card, error_page, grid, notice, page
from twin.dashboard.components.entries import sentence
from twin.dashboard.components.rule_editor import offers_of
from twin.dashboard.pages.data import actions, kept_controls
from twin.dashboard.pages.data.account import CHOICES, TYPED_ROWS, choices_text, settled
from twin.dashboard.pages.data.columns import columns_card, mapping_words, needs_its_fields
from twin.dashboard.pages.data.controls import control_id
from twin.dashboard.pages.data.drafts import open_drafts
from twin.dashboard.pages.data.editor import FORM_KINDS, Values, editor, edits_of
from twin.dashboard.pages.data.feedback import FEEDBACK_KINDS, checked_preview, feedback
from twin.dashboard.pages.data.fit_page import fit_layout, register_fit_callbacks
from twin.dashboard.pages.data.forms import RULES, rule_form
from twin.dashboard.pages.data.library import draft_list, scenario_list, synthetic_fold, upload_card
from twin.dashboard.pages.data.preview import verdict
from twin.dashboard.pages.data.questions import take_calendar
from twin.dashboard.pages.data.saving import (
    SIDES,
    ClashAnswer,
    ClashError,
    answer_in,
    clash_question,
)
from twin.files.draft import Outcome, Texts
from twin.files.draft_store import Opened
from twin.server.access import is_permitted
from twin.server.run_request import one_of
from twin.server.services import services
from twin.tables.report import listed

_SAVE_AND_VISIT = {"save-open": "/", "save-compare": "/compare"}
_FORM = [
    *(State(control_id(kind, ALL), "value") for kind in FORM_KINDS),
    State(control_id("rules", ALL), "data"),
]


def layout(**query: Any) -> html.Div:
    try:
        if key := one_of(query, "fit"):
            return fit_layout(key)
    except InputError as error:
        return error_page(error)
    opened = message = None
    try:
        if token := one_of(query, "draft"):
            opened = open_drafts().get(token)
        elif key := one_of(query, "edit"):
            opened = actions.open_to_set_up(key)
    except InputError as error:
        message = notice(str(error), "warning")
    where = f"Saved in {services().store.folder}. Every page can use them."
    scenarios = html.Div(_scenarios(), id="data-list", className="stack")
    library = grid(
        upload_card(), synthetic_fold(), card("Scenarios", scenarios, note=where, wide=True)
    )
    return page(
        *(dcc.Store(f"data-{name}") for name in ("action", "edited", "visit")),
        dcc.Store("data-token", data=opened.token if opened else None),
        dcc.Store("data-shown"),
        html.Div(id="data-busy", role="status"),
        html.Div(message, id="data-message", className="stack"),
        html.Div(library, id="data-library", hidden=opened is not None),
        html.Div(editor(opened) if opened else None, id="data-editor", className="stack"),
        name="data",
    )


def _scenarios(asking: tuple[str, str] = ("", "")) -> list[Any]:
    """The drafts, the scenarios and their controls. `asking` is a row's open verb and its key."""
    store = services().store
    saved = store.list()
    return [
        *draft_list(open_drafts().unsaved()),
        *scenario_list(services().catalog.choices(), saved, store.unreadable(), asking),
        *kept_controls.kept_controls(saved, asking[1] if asking[0] == kept_controls.ASK else ""),
    ]


def _values() -> Values:
    """The callback's states that are lists of controls."""
    values: Values = {kind: {} for kind in (*FORM_KINDS, "rules", "name", "new-name", "offers")}
    for controls in ctx.states_list:
        for control in controls if isinstance(controls, list) else ():
            kind = control["id"]["kind"].removeprefix("data-")
            values.setdefault(kind, {})[control["id"]["key"]] = control.get("value")
    return values


def _as_typed(token: str | None, values: Values) -> Opened:
    opened = open_drafts().get(token or "")
    edits = edits_of(values, opened.draft)
    if edits.plant and opened.edits.plant:  # a stored draft may hold more than the form has fields
        edits = replace(edits, plant=opened.edits.plant | edits.plant)
    return replace(opened, edits=edits, name=values["name"].get("") or "")


def _show(opened: Opened | None) -> None:
    """The editor with a draft, or else the list of scenarios."""
    set_props("data-editor", {"children": editor(opened) if opened else []})
    set_props("data-token", {"data": opened and opened.token})
    set_props("data-shown", {"data": secrets.token_hex(4)})
    set_props("data-library", {"hidden": opened is not None})
    if opened is None:
        set_props("data-list", {"children": _scenarios()})


def act(action: dict[str, str], token: str | None, *_: Any) -> Any:
    """Does what a button asks. There is one callback for all, so that clicks keep their order."""
    verb, key, values = action["verb"], action["key"], _values()
    try:
        if verb == "refuse":
            raise InputError(key)
        if verb == kept_controls.TAKE_BACK:
            return _take_back(key)
        if verb in ("list", "ask-name", "ask-delete", "rename", "delete", kept_controls.ASK):
            return _act_on_list(verb, key, values)
        if verb == "generate":
            return _generate(values)
        if verb in ("edit", "copy"):
            return _show(actions.open_scenario(key, copy=verb == "copy"))
        if verb == "resume":
            return _show(open_drafts().get(key))
        if verb in ("discard", "drop-draft"):
            open_drafts().drop(key or token)
            return _show(None)
        if verb == "upload":
            return _upload(key, token, values)
        return _act_on_draft(verb, key, _as_typed(token, values), values)
    except InputError as error:
        return notice(str(error), "error")


def _act_on_list(verb: str, key: str, values: Values) -> None:
    if verb == "rename":
        actions.rename_scenario(key, values["new-name"].get(key) or "")
    elif verb == "delete":
        actions.delete_scenario(key)
    set_props("data-list", {"children": _scenarios((verb, key))})


def _take_back(button_key: str) -> html.Div:
    try:
        name = services().catalog.choice(kept_controls.take_back(button_key)).name
    finally:
        set_props("data-list", {"children": _scenarios()})
    return notice(f"The control is taken back. “{name}” is steered as it was before.", "good")


def _generate(values: Values) -> None:
    faults: dict[str | None, str] = {}
    try:
        _show(actions.open_synthetic(values["synthetic"]))
    except InputError as error:
        faults = {each.column or "cars_per_day": sentence(each.cause) for each in error.problems}
    for key in values["synthetic"]:
        set_props(control_id("synthetic-fault", key), {"children": faults.get(key)})


def _upload(key: str, token: str | None, values: Values) -> html.Div | None:
    former = None
    with suppress(InputError):
        former = _as_typed(token, values)
    opened, recalled = actions.open_upload(key, former)
    _show(opened)
    words = f"Mapped as the last file with the same headers was: {listed(recalled)}."
    return notice(words) if recalled else None


def _act_on_draft(verb: str, key: str, opened: Opened, values: Values) -> Any:
    if verb == "leave-out":
        return _show(actions.open_without(key, opened))
    if verb == "roles":
        return _show(actions.open_with_roles(values["role"], opened))
    if verb == "suggest":
        return _show(actions.open_as_suggested(opened))
    if verb == "mend":
        return set_props(control_id("option", "mend"), {"value": "mend"})
    if verb == "take-calendar":
        return take_calendar(key, bool(values["plant"].get("calendar.holidays")))
    if verb == "settle":
        return _settle(key, opened, values.get(TYPED_ROWS, {}))
    if verb == "show-reading":
        return set_props("data-reading", {"open": True})
    if verb in ("save", "save-copy", *_SAVE_AND_VISIT):
        return _save(opened, verb)
    if verb in SIDES:
        return _save(opened, *answer_in(verb, key))
    return _change_forms(verb, key, opened)


def _save(opened: Opened, verb: str, choice: ClashAnswer | None = None) -> html.Div:
    try:
        key, from_theirs = actions.save_draft(
            opened.token, opened.edits, opened.name, verb == "save-copy", choice
        )
    except ClashError as error:
        return clash_question(error, verb)
    _show(None)
    if verb in _SAVE_AND_VISIT:
        set_props("data-visit", {"data": f"{_SAVE_AND_VISIT[verb]}?scenario={key}"})
    words = f"Saved “{services().catalog.choice(key).name}”. "
    if from_theirs:
        words += f"It keeps what was saved meanwhile: {wording.listed(from_theirs)}. "
    return notice([words, html.A("Open it in the twin", href=f"/?scenario={key}")], "good")


def _settle(key: str, opened: Opened, typed: dict[str, str | None]) -> None:
    """Applies a choice of rows or an answer to a guess. Unedited rules follow their file."""
    draft, edits = opened.draft, opened.edits
    options = settled(edits.options, key, typed)
    set_props(control_id("option", CHOICES), {"value": choices_text(options)})
    rules = draft.constraint_texts(options)
    if edits.constraints == draft.constraint_texts(edits.options) != rules:
        set_props("data-constraints", {"children": rule_form(rules)})
        set_props("data-offers", {"hidden": rules is None})


def _change_forms(verb: str, key: str, opened: Opened) -> None:
    draft, edits = opened.draft, opened.edits
    rows = edits.constraints
    if verb == "reread":
        if not key.startswith("constraints."):
            set_props("data-columns", {"children": columns_card(draft, edits)})
        if "constraints" in draft.bundle.sources and not key.startswith("events."):
            rows = draft.constraint_texts(edits.options)
        set_props("data-offers", {"hidden": rows is None})
    form = rule_form(rows) if verb == "reread" else RULES.after(verb, key, rows or [])
    set_props("data-constraints", {"children": form})


def check(_edited: int, token: str | None, *_: Any) -> tuple[Any, ...]:
    """Keeps the draft as it is typed, and shows what is understood of it."""
    if token is None:
        raise PreventUpdate
    is_kept, values, rules = True, _values(), list[Texts]()
    try:
        opened = _as_typed(token, values)
        is_kept = open_drafts().edit(token, opened.edits, opened.name)
        outcome, rules = opened.draft.outcome(opened.edits), opened.edits.constraints or []
        if outcome.scenario and is_permitted():
            open_drafts().mappings.remember(opened.draft, opened.edits.options)
        set_props("data-mapped", {"children": mapping_words(opened.edits.options)})
        if needs_its_fields(outcome.problems, opened.edits.options):
            set_props("data-reading", {"open": True})
    except InputError as error:
        outcome = Outcome(problems=list(error.problems))
    offers = offers_of(outcome.understood.orders) if outcome.understood else {}
    if offers != values["offers"].get(""):  # buttons that are drawn anew would lose a click
        set_props(control_id("offers", ""), {"data": offers})
        set_props("data-offers", {"children": RULES.offered(offers)})
    return (
        checked_preview(outcome),
        verdict(outcome, is_kept),
        *(
            [feedback(kind, each["id"]["key"], outcome, rules) for each in places]
            for kind, places in zip(FEEDBACK_KINDS, ctx.outputs_list[2:], strict=True)
        ),
    )


def register_callbacks() -> None:
    register_fit_callbacks()
    callback(
        Output("data-message", "children"),
        Input("data-action", "data"),
        State("data-token", "data"),
        *(State(control_id(kind, ALL), "value") for kind in ("name", "new-name", "synthetic")),
        State(control_id(TYPED_ROWS, ALL), "value"),
        *_FORM,
        prevent_initial_call=True,
        running=[(Output("data-busy", "className"), "working", "")],
    )(act)
    callback(
        Output("data-preview", "children"),
        Output("data-verdict", "children"),
        *(Output(control_id(kind, ALL), "children") for kind in FEEDBACK_KINDS),
        Input("data-edited", "data"),
        State("data-token", "data"),
        State(control_id("name", ALL), "value"),
        State(control_id("offers", ALL), "data"),
        *_FORM,
        prevent_initial_call=True,
        running=[(Output("data-editor", "className"), "stack checking", "stack")],
    )(check)
    dash.clientside_callback(
        ClientsideFunction("data", "edited"),
        Output("data-edited", "data"),  # with an output it runs for a draft that a reload brings
        Input("data-token", "data"),
        Input("data-shown", "data"),
        Input("data-message", "children"),  # after each action: new fields alone trigger nothing
        *(Input(control_id(kind, ALL), "value") for kind in (*FORM_KINDS, "name")),
    )
    dash.clientside_callback(
        ClientsideFunction("shell", "visit"), Input("data-visit", "data"), prevent_initial_call=True
    )
    dash.clientside_callback(
        ClientsideFunction("data", "showMessage"), Input("data-message", "children")
    )
