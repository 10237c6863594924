"""The data page while a draft is open: its forms and preview, and the forms read back as edits."""

from dataclasses import replace
from typing import Any

from dash import html

from twin.dashboard.components.blocks import card, progress
from twin.dashboard.components.entries import action, labeled
from twin.dashboard.components.rule_editor import RuleEditor
from twin.dashboard.pages.data.account import CHOICES, with_choices
from twin.dashboard.pages.data.columns import columns_fold
from twin.dashboard.pages.data.controls import text_box
from twin.dashboard.pages.data.forms import rules_card, settings_fold, unreadable
from twin.dashboard.pages.data.questions import questions_card
from twin.files.answers import answers_of
from twin.files.draft import Draft, Edits
from twin.files.draft_store import Opened
from twin.files.read.columns.schema import SCHEMAS
from twin.files.read.options import ReadOptions

FORM_KINDS = ("column", "option", "word", "lane", "role", "plant", "answer", "rule")
Values = dict[str, dict[Any, Any]]
"""The values of controls, by a control's kind and then by its key."""


def editor(opened: Opened) -> list[html.Div]:
    draft, edits, name = opened.draft, opened.edits, opened.name
    buttons = [
        action("Add or replace files", "choose"),
        action("Discard", "discard"),
        action("Save as a copy", "save-copy") if draft.key else None,
        action("Save", "save"),
        action("Save and watch it", "save-open"),
        action("Save and see what pays", "save-compare", look="primary"),
    ]
    bar = [
        labeled("Name", text_box("name", "", name, maxLength=80, autoFocus=True), name="scenario"),
        html.Div(id="data-verdict", className="row", role="status"),
        html.Div(buttons, className="row push"),
    ]
    texts = None if edits.plant is None else draft.settings_typed(edits)
    forms = [
        columns_fold(draft, edits),
        card("Your line", unreadable("plant"))
        if texts is None
        else questions_card(answers_of(texts) | edits.answers),
        rules_card(edits.constraints),
        None if texts is None else settings_fold(texts),
    ]
    waiting = card("What was understood", progress("Reading the files", 0))
    return [
        html.Div(bar, className="toolbar card editor-bar"),
        html.Div(
            [
                html.Div(forms, className="stack"),
                html.Div(waiting, id="data-preview", className="stack"),
            ],
            className="editor-panes",
        ),
    ]


def edits_of(values: Values, draft: Draft | None) -> Edits:
    given = values["option"]
    options = ReadOptions(
        values["column"],
        tuple(given.get("features") or ()),
        tuple(given.get("body_from") or ()),
        given.get("date_order") or None,
        given.get("encoding") or None,
        {word: event for word, event in values["word"].items() if event},
        {name: text.strip() for name, text in values["lane"].items() if (text or "").strip()},
        given.get("log_order") or None,
        given.get("mend") == "mend",
        time_format=(given.get("time_format") or "").strip() or None,
    )
    options = with_choices(options, given.get(CHOICES))
    return Edits(
        _without_defaults(options, draft) if draft else options,
        given.get("disorder") or "",
        {key: text or "" for key, text in values["plant"].items()} or None,
        RuleEditor.as_typed(values["rules"][""], values["rule"]) if values["rules"] else None,
        {key: text or "" for key, text in values["answer"].items()},
    )


def _without_defaults(options: ReadOptions, draft: Draft) -> ReadOptions:
    """The options with only the mappings that differ from the reader's own choice.

    The other columns thus keep their checks.
    """
    columns = dict(options.columns)
    for name, table in draft.tables(replace(options, columns={})).items():
        found = SCHEMAS[name].match(table.headers, {})
        siblings = list(SCHEMAS[name].chosen(options.columns).values())
        for field in SCHEMAS[name].fields:
            own = table.headers[found[field.name][0]] if field.name in found else ""
            chosen = columns.get(key := f"{name}.{field.name}")
            if chosen == own and (not own or siblings.count(own) == 1):
                del columns[key]
    return replace(options, columns=columns)
