"""The data page while a draft is open: its forms, and a preview that follows them."""

from dash import html

from twin.dashboard.components.blocks import card, progress
from twin.dashboard.components.entries import action, labeled
from twin.dashboard.pages.data.columns import columns_fold
from twin.dashboard.pages.data.controls import text_box
from twin.dashboard.pages.data.forms import rules_card, settings_fold, unreadable
from twin.dashboard.pages.data.questions import questions_card
from twin.files.answers import answers_of
from twin.files.draft_store import Opened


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
