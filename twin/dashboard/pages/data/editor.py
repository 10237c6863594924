"""The data page while a draft is open: its forms, and a preview that follows them."""

from dash import html

from twin.dashboard.components.blocks import card, progress
from twin.dashboard.pages.data.columns import columns_card
from twin.dashboard.pages.data.controls import action, labeled, text_box
from twin.dashboard.pages.data.forms import constraints_card, plant_card
from twin.files.draft_store import Opened


def editor(opened: Opened) -> list[html.Div]:
    draft, edits, name = opened.draft, opened.edits, opened.name
    buttons = [
        action("Add or replace files", "choose"),
        action("Discard", "discard"),
        action("Save as a copy", "save-copy") if draft.key else None,
        action("Save", "save"),
        action("Save and open in the twin", "save-open", look="primary"),
    ]
    bar = [
        labeled("Name", text_box("name", "", name, maxLength=80, autoFocus=True), name="scenario"),
        html.Div(id="data-verdict", className="row", role="status"),
        html.Div(buttons, className="row push"),
    ]
    forms = [
        html.Div(columns_card(draft, edits), id="data-columns"),
        plant_card(edits.plant),
        constraints_card(edits.constraints),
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
