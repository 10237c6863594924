"""The data page at rest: ways to a new scenario, and the list of all."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any
from urllib.parse import quote

from dash import html

from twin.dashboard.components.blocks import attributes, badge, card, notice, table
from twin.dashboard.components.entries import action, labeled
from twin.dashboard.pages.data.controls import fault_line, folded_card, text_box
from twin.files.write.store import SavedScenario, UnreadableScenario
from twin.server.scenario_choice import ScenarioChoice
from twin.simulation.built_in.demo import DemoSettings
from twin.simulation.built_in.names import BUILT_IN
from twin.simulation.built_in.paint_log import WITH_PAINT_LOG

_DRAFTS_SHOWN = 5
_FORMS = (("xlsx", "Excel"), ("zip", "zip of CSVs"))
_SYNTHETIC_FIELDS = (
    "days", "cars_per_day", "colors", "bodies", "block_length", "delayed_share", "mean_delay",
    "seed",
)  # fmt: skip


def upload_card() -> html.Section:
    zone = html.Div(
        [
            html.Strong("Drop your files or their folder here"),
            html.P(
                "A table of orders with a color column is enough: as CSV, Excel, a zip or a ROADEF "
                "day. Add a log of events to replay it, and a paint log to fit the Paint Shop to "
                "yours. Daily files are joined.",
                className="note",
            ),
            action("Choose files", "choose", look="primary"),
        ],
        className="drop-zone",
    )
    templates = [
        html.A(
            f"{kind} ({label})", href=f"/_twin/data/templates/{kind}.{form}", className="template"
        )
        for kind in ("simulation", "replay")
        for form, label in _FORMS
    ]
    return card(
        "Bring your own plant",
        zone,
        html.P(["Templates:", *templates], className="note row"),
        note="Drop your orders, answer seven questions about your line, and see what pays.",
        wide=True,
    )


def synthetic_fold() -> html.Details:
    fields = DemoSettings.model_fields
    entries = [
        labeled(
            fields[key].title or key,
            text_box("synthetic", key, str(fields[key].default), str(fields[key].default)),
            fault_line("synthetic", key),
            name=key,
        )
        for key in _SYNTHETIC_FIELDS
    ]
    return folded_card(
        "synthetic",
        "Make a synthetic scenario",
        "No file at hand? Make up a plan, as a Body Shop would deliver it.",
        html.Div(entries, className="entries"),
        html.Div(action("Generate", "generate"), className="row"),
    )


def draft_list(drafts: Sequence[tuple[str, str, datetime]]) -> list[html.Div]:
    """A notice for each of the latest drafts that were left open."""
    rows = (
        [
            html.Span(
                ["Not saved yet: ", html.Strong(name or "a draft"), f", {at:%Y-%m-%d %H:%M}"]
            ),
            action("Discard", "drop-draft", token, "quiet push"),
            action("Continue", "resume", token),
        ]
        for token, name, at in drafts[:_DRAFTS_SHOWN]
    )
    return [notice(html.Div(row, className="row")) for row in rows]


def scenario_list(
    choices: Sequence[ScenarioChoice],
    saved: Sequence[SavedScenario],
    unreadable: Sequence[UnreadableScenario],
    asking: tuple[str, str] = ("", ""),
) -> list[Any]:
    """The table of all scenarios.

    `asking` is the verb and key of a row that asks for a new name, or whether to delete.
    """
    own = {each.key: each for each in saved}
    rows = [
        _row(choice, own.get(choice.key), asking[0] if asking[1] == choice.key else "")
        for choice in sorted(choices, key=lambda choice: choice.key not in own)
    ]
    broken = [
        notice(
            html.Div(
                [
                    html.Span(each.cause[:1].upper() + each.cause[1:]),
                    _confirmation(each.key, "this file")
                    if asking == ("ask-delete", each.key)
                    else action("Delete", "ask-delete", each.key, "push"),
                ],
                className="row",
            ),
            "warning",
        )
        for each in unreadable
    ]
    none_yet = html.P("You have saved no scenario yet. Drop a file above.", className="note")
    header = ["Scenario", "Kind", "Saved", "Orders", "Download", html.Span("Actions", hidden=True)]
    return [None if saved else none_yet, *broken, table(header, rows, text_columns=3)]


def _row(choice: ScenarioChoice, saved: SavedScenario | None, asking: str) -> list[Any]:
    key, query = choice.key, f"?scenario={quote(choice.key)}"
    name: Any = html.Div(
        [html.A(choice.name, href=f"/{query}"), badge("synthetic") if choice.synthetic else None],
        className="row name",
    )
    downloads = [
        html.A(label, href=f"/_twin/data/scenarios/{quote(key)}.{form}") for form, label in _FORMS
    ]

    def named(label: str, verb: str) -> html.Button:
        return action(label, verb, key, "quiet", **attributes(aria_label=f"{label} {choice.name}"))

    can_fit = saved.paint_log if saved else choice.reports_paint or key == WITH_PAINT_LOG
    fit = html.A("Fit the Paint Shop", href=f"/data?fit={quote(key)}", className="button")
    links = [
        *([fit] if can_fit else []),
        html.A("Open", href=f"/{query}", className="button"),
        html.A("Compare", href=f"/compare{query}", className="button"),
    ]
    changes = [named("Edit a copy", "copy")]
    if saved:
        changes = [
            named("Edit", "edit"),
            named("Rename", "ask-name"),
            named("Delete", "ask-delete"),
        ]
    actions = html.Div([html.Div(changes, className="changes"), *links], className="actions")
    if asking == "ask-name":
        name = labeled("New name", text_box("new-name", key, choice.name, autoFocus=True))
        buttons = [action("Rename", "rename", key, "primary"), action("Cancel", "list")]
        actions = html.Div(buttons, className="actions")
    elif asking == "ask-delete":
        actions = _confirmation(key, "it")
    origin = "built in" if key in BUILT_IN else "in the live journal"
    return [
        name,
        "replay" if choice.replay else "simulation",
        f"{saved.saved_at:%Y-%m-%d %H:%M}" if saved else origin,
        f"{saved.cars:,}" if saved else "",
        html.Div(downloads, className="actions downloads"),
        actions,
    ]


def _confirmation(key: str, what: str) -> html.Div:
    buttons = [action("Delete", "delete", key, "danger"), action("Keep", "list", autoFocus=True)]
    return html.Div([f"Delete {what} for good?", *buttons], className="actions push")
