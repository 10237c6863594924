"""What the data page's buttons do. Every refusal is an InputError."""

import secrets
from dataclasses import replace

from pydantic import ValidationError

from twin.base.errors import InputError
from twin.dashboard.pages.data.drafts import open_drafts
from twin.dashboard.pages.data.saving import ClashAnswer, SavedDraft, save_merged
from twin.files.draft import Draft, Edits, Texts
from twin.files.draft_store import Opened
from twin.files.guesses import with_sure_guesses
from twin.files.months import SAVED_CARS
from twin.files.read.options import ReadOptions
from twin.files.read.rows.choices import undone, without_rows_of
from twin.files.setting_text import setting_value, typed_setting
from twin.plant.settings.section import problem_of
from twin.server.access import require_permission
from twin.server.services import services
from twin.simulation.built_in.demo import DemoSettings, generate

_NAME_LENGTH = 70


def open_upload(upload: str, former: Opened | None) -> tuple[Opened, list[str]]:
    """Opens uploaded files, or adds them to the `former` draft.

    What was typed stays, but for the forms that the new files fill. Also returns the files that are
    read as others with their headers were.
    """
    drafts, edits = open_drafts(), former.edits if former else Edits()
    new = drafts.take_upload(upload)
    if former and former.draft.uploads[0].is_export:
        new = _with_orders_named(new)
    draft = former.draft.joined(new) if former else new
    replaced = {name for source, role in new.bundle.roles.items() for name in (source.file, role)}
    options = _fitting(without_rows_of(edits.options, replaced), draft)
    new, options, recalled = drafts.mappings.recall(new, options)
    if new.roles:
        draft = former.draft.joined(new) if former else new
    # A mapping of a file that is not read would be laid over another file.
    options = _fitting(options, draft)
    recalled = [
        source.file
        for source, role in draft.bundle.roles.items()
        if role and source.file in recalled
    ]
    if "orders" in new.bundle.sources:
        options = undone(options, SAVED_CARS)
    if "orders" in new.bundle.sources and not recalled:
        options = _guessed(draft, options, former)
    edits = _emptied(replace(edits, options=options), set(new.bundle.sources))
    return _opened(draft, edits, (former and former.name) or draft.title, former), recalled


def _with_orders_named(new: Draft) -> Draft:
    """New files for a saved scenario. A table with foreign headers is the orders if it has colors.

    The saved orders have our headers by now, so they cannot show that a file is like them.
    """
    if not new.bundle.sorting.has_guessed_orders:
        return new
    _, options, _ = open_drafts().mappings.recall(new, ReadOptions())
    if table := new.tables(options).get("orders"):
        options = with_sure_guesses(table, options)
    if not options.columns.get("orders.color"):
        return new
    return replace(new, roles={each.file: "orders" for each in new.bundle.sorting.parts["orders"]})


def _guessed(draft: Draft, options: ReadOptions, former: Opened | None) -> ReadOptions:
    """The options with the sure guesses of columns.

    A guess never overrules the user's last mapping, nor stops a file that reads without it.
    """
    orders = draft.tables(options).get("orders")
    before = former.draft.tables(former.edits.options).get("orders") if former else None
    if orders is None or draft.bundle.is_roadef or (before and before.headers == orders.headers):
        return options
    guessed = with_sure_guesses(orders, options)
    fails = guessed != options and draft.outcome(Edits(guessed)).problems
    return options if fails and not draft.outcome(Edits(options)).problems else guessed


def open_with_roles(roles: Texts, former: Opened) -> Opened:
    """Opens the draft anew after one of the files' `roles` has changed."""
    draft = former.draft
    for source, role in former.draft.bundle.roles.items():
        if roles.get(source.file, role) != role:
            draft = draft.with_role(source.file, roles[source.file])
    return _reopened(draft, former)


def open_without(role: str, former: Opened) -> Opened:
    """Leave out the events, or a file that its form could not be filled from."""
    return _reopened(former.draft.without(role), former)


def open_as_suggested(former: Opened) -> Opened:
    draft, options = former.draft, former.edits.options
    options = replace(options, columns={**options.columns, **draft.suggestions(options)})
    return _opened(draft, replace(former.edits, options=options), former.name, former)


def open_scenario(key: str, copy: bool) -> Opened:
    catalog = services().catalog
    scenario = catalog.load(catalog.pin(key))
    open_drafts().check_room(len(scenario.orders))
    name = f"{scenario.name[:_NAME_LENGTH]} (copy)" if copy else scenario.name
    return _opened(Draft.of_scenario(scenario, None if copy else key), Edits(), name)


def open_to_set_up(key: str) -> Opened:
    """Opens a scenario for a link. One that was not saved here is opened as a copy."""
    return open_scenario(key, copy=all(each.key != key for each in services().store.list()))


def open_synthetic(texts: dict[str, str]) -> Opened:
    """Opens a made-up scenario. A problem's `column` is the setting at fault."""
    given = {
        key: setting_value(key, typed_setting(key, text.strip()))
        for key, text in texts.items()
        if (text or "").strip()
    }
    try:
        settings = DemoSettings.model_validate(given)
    except ValidationError as error:
        faults = (problem_of(each, None) for each in error.errors())
        raise InputError(faults) from None
    open_drafts().check_room(settings.days * settings.cars_per_day)
    name = f"{settings.days} days, seed {settings.seed}"
    return _opened(Draft.of_scenario(generate(settings, name)), Edits(), name)


def save_draft(
    token: str, edits: Edits, name: str, copy: bool, choice: ClashAnswer | None = None
) -> SavedDraft:
    """Saves a draft and closes it. Raises ClashError where a `choice` is needed first."""
    require_permission()
    draft = open_drafts().get(token).draft
    scenario = draft.outcome(edits).scenario
    if scenario is None:
        raise InputError("Nothing was saved: mend the problems under “Not ready yet” first.")
    saved = save_merged(draft, replace(scenario, name=name), copy, choice)
    open_drafts().mappings.remember(draft, edits.options)
    open_drafts().drop(token)
    return saved


def rename_scenario(key: str, name: str) -> None:
    require_permission()
    services().store.rename(key, name)


def delete_scenario(key: str) -> None:
    require_permission()
    services().store.delete(key)


def _reopened(draft: Draft, former: Opened) -> Opened:
    """Opens a draft whose files have other roles now, with the edits that still hold."""
    changed = _files_and_roles(former.draft) ^ _files_and_roles(draft)
    options = without_rows_of(former.edits.options, {name for pair in changed for name in pair})
    edits = replace(former.edits, options=_fitting(options, draft))
    files_before = {role: source.file for role, source in former.draft.bundle.sources.items()}
    sources = draft.bundle.sources
    new_roles = {role for role in sources if files_before.get(role) != sources[role].file}
    return _opened(draft, _emptied(edits, new_roles), former.name, former)


def _files_and_roles(draft: Draft) -> set[tuple[str, str]]:
    return {(source.file, role) for source, role in draft.bundle.roles.items()}


def _fitting(options: ReadOptions, draft: Draft) -> ReadOptions:
    """The options without the mappings of headers that the draft does not have."""
    files = {source.file for source, role in draft.bundle.roles.items() if role}
    named = {text.rpartition(":")[0] for text in (*options.take_back, *options.leave_out)}
    options = without_rows_of(options, named - files - draft.bundle.sources.keys())
    headers = {table: ["", *each.headers] for table, each in draft.tables(options).items()}
    return replace(
        options,
        columns={
            key: header
            for key, header in options.columns.items()
            if header in headers.get(key.partition(".")[0], ())
        },
        features=tuple(h for h in options.features if h in headers.get("orders", ())),
        body_from=tuple(h for h in options.body_from if h in headers.get("orders", ())),
    )


def _emptied(edits: Edits, new_roles: set[str]) -> Edits:
    """The edits without the forms that new files fill."""
    if "plant" in new_roles:
        edits = replace(edits, plant=None, answers={})
    if new_roles & {"constraints", "ratios"}:
        edits = replace(edits, constraints=None)
    return edits


def _opened(draft: Draft, edits: Edits, name: str, former: Opened | None = None) -> Opened:
    if edits.plant is None:
        edits = replace(edits, plant=draft.plant_texts(edits.options))
    if edits.constraints is None:
        edits = replace(edits, constraints=draft.constraint_texts(edits.options))
    opened = Opened(former.token if former else secrets.token_hex(16), draft, edits, name[:80])
    open_drafts().put(opened)
    return opened
