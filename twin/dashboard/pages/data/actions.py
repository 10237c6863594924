"""What the data page's buttons do. Every refusal is an InputError."""

from dataclasses import dataclass, replace

from pydantic import ValidationError

from twin.dashboard.pages.data.drafts import open_drafts
from twin.files.draft import Draft, Edits
from twin.files.setting_text import setting_value
from twin.plant.errors import InputError, Problem
from twin.server.access import require_permission
from twin.server.services import services
from twin.simulation.built_in.demo import DemoSettings, generate

_NAME_LENGTH = 70


@dataclass(frozen=True)
class Opened:
    """A draft as the editor first shows it."""

    token: str
    draft: Draft
    edits: Edits
    name: str


def open_upload(token: str, former: Draft | None, typed: Edits | None, name: str) -> Opened:
    """Files that join an open editor keep what was typed, but for the forms that they fill."""
    drafts = open_drafts()
    new = drafts.get(token)
    drafts.drop(token)
    roles, edits = new.bundle.sources.keys(), typed or Edits()
    draft = former.joined(new) if former else new
    headers = {table: each.headers for table, each in draft.tables(edits.options).items()}
    options = replace(
        edits.options,
        columns={
            key: header
            for key, header in edits.options.columns.items()
            if header in ("", *headers.get(key.partition(".")[0], ()))
        },
        features=tuple(h for h in edits.options.features if h in headers.get("orders", ())),
        body_from=tuple(h for h in edits.options.body_from if h in headers.get("orders", ())),
    )
    edits = Edits(
        options,
        edits.disorder,
        None if "plant" in roles else edits.plant,
        None if roles & {"constraints", "ratios"} else edits.constraints,
    )
    return _opened(draft, edits, name or draft.title)


def open_without(role: str, former: Draft, edits: Edits, name: str) -> Opened:
    """Leave out the events, or a file that its form could not be filled from."""
    sorting = former.bundle.sorting
    parts = {each: its for each, its in sorting.parts.items() if each != role}
    bundle = replace(former.bundle, sorting=replace(sorting, parts=parts))
    columns = {key: h for key, h in edits.options.columns.items() if not key.startswith(role)}
    edits = replace(edits, options=replace(edits.options, columns=columns))
    return _opened(replace(former, bundle=bundle), edits, name)


def open_as_suggested(draft: Draft, edits: Edits, name: str) -> Opened:
    columns = {**edits.options.columns, **draft.suggestions(edits.options)}
    return _opened(draft, replace(edits, options=replace(edits.options, columns=columns)), name)


def open_scenario(key: str, copy: bool) -> Opened:
    catalog = services().catalog
    scenario = catalog.load(catalog.pin(key))
    name = f"{scenario.name[:_NAME_LENGTH]} (copy)" if copy else scenario.name
    return _opened(Draft.of_scenario(scenario, None if copy else key), Edits(), name)


def open_synthetic(texts: dict[str, str]) -> Opened:
    """A problem's `column` is the setting at fault."""
    given = {key: setting_value(key, text.strip()) for key, text in texts.items() if text}
    try:
        settings = DemoSettings.model_validate(given)
    except ValidationError as error:
        faults = (Problem(each["msg"], column=str(each["loc"][0])) for each in error.errors())
        raise InputError(faults) from None
    name = f"{settings.days} days, seed {settings.seed}"
    return _opened(Draft.of_scenario(generate(settings, name)), Edits(), name)


def save_draft(token: str, edits: Edits, name: str, copy: bool) -> str:
    require_permission()
    draft = open_drafts().get(token)
    scenario = draft.outcome(edits).scenario
    if scenario is None:
        raise InputError("Nothing was saved: mend the problems under “Not ready yet” first.")
    key = services().store.save(replace(scenario, name=name), None if copy else draft.key)
    open_drafts().drop(token)
    return key


def rename_scenario(key: str, name: str) -> None:
    require_permission()
    services().store.rename(key, name)


def delete_scenario(key: str) -> None:
    require_permission()
    services().store.delete(key)


def _opened(draft: Draft, edits: Edits, name: str) -> Opened:
    if edits.plant is None:
        edits = replace(edits, plant=draft.plant_texts(edits.options))
    if edits.constraints is None:
        edits = replace(edits, constraints=draft.constraint_texts(edits.options))
    return Opened(open_drafts().add(draft), draft, edits, name[:80])
