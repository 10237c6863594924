"""The forms for the plant's rules, and for the settings that the questions do not ask."""

from typing import Any

from dash import dcc, html

from twin.control.plain_names import SEQUENCE_ORDER, plain_sequence_label
from twin.dashboard.components.blocks import card, notice
from twin.dashboard.components.entries import action, labeled, sentence
from twin.dashboard.components.pickers import select
from twin.dashboard.components.rule_editor import RuleEditor
from twin.dashboard.pages.data.controls import control_id, fault_line, folded_card, text_box
from twin.dashboard.pages.data.questions import question_of
from twin.dashboard.pages.data.wording import TABLES
from twin.files.draft import Texts, assumed_texts

RULES = RuleEditor("data")

_TITLE = "All other settings"
_TIMES = {
    "body_buffer.takt_seconds": (
        "Takt, seconds",
        "The time between two cars. Left empty, it follows the cars a day.",
    ),
    "shifts": (
        "Shifts start at",
        "The first starts the production day. Left empty, they follow the working hours.",
    ),
    "calendar.holidays": ("Holidays", "Such as 2024-05-09, 2024-08-05 to 2024-08-23."),
    "timezone": ("Time zone", "Times with an offset are converted to it."),
    "body_buffer.lane_names": ("Lane names", "Such as North, Middle, South. Pages show them."),
}
PAINT_SHOP_FIELDS = {
    "paint_shop.paint_lanes": ("Paint lanes", "From 1 to 4. They take turns."),
    "paint_shop.batch_limit": (
        "Longest batch, cars",
        "A lane purges after so many; empty for never.",
    ),
    "paint_shop.repaint_rate": ("Repaint rate", "The share of cars that is sent back, up to 0.5."),
    "paint_shop.primer_lanes": ("Primer lanes", "Lanes of the Primer Buffer."),
    "paint_shop.primer_lane_slots": ("Slots per primer lane", "Cars in each of them."),
    "paint_shop.primer_fill": ("Primer fill, cars", "Cars enter while it holds fewer."),
    "paint_shop.primer_entry": ("Cars enter a primer lane", "Which primer lane a car enters."),
    "paint_shop.primer_pick": ("Next color to paint", "Which one a paint lane starts."),
    "paint_shop.rework_turns": (
        "Time in rework, turns",
        "How long a car that is sent back is away.",
    ),
    "paint_shop.rework_limit": ("Rework queue, cars", "From this many on, rework goes first."),
    "paint_shop.seeds": ("Random runs to average", "Repaints are chance, so figures are means."),
}
_SEQUENCE_BUFFER = {
    "sequence_buffer.strategy": ("Strategy", "In which order cars go on to Final Assembly."),
    "sequence_buffer.swaps": ("Painted cars swap orders", "Between cars of one body and color."),
}
_STOPS = {
    "stops.body_shop_availability": ("Body Shop availability", "A share, such as 95%."),
    "stops.body_shop_repair_minutes": ("Body Shop stops, minutes", "Their mean length."),
    "stops.paint_shop_availability": ("Paint Shop availability", "A share, such as 95%."),
    "stops.paint_shop_repair_minutes": ("Paint Shop stops, minutes", "Their mean length."),
    "stops.catch_up": ("Extra speed to catch up", "A shop has it until the fill is back."),
    "stops.stop_seed": ("Seed of the stops", "Another seed draws other stops."),
}
_RATES = {
    "rates.money": ("Cost of a changeover", "With a table of costs: for each of its units."),
    "rates.currency": ("Currency", "Such as EUR."),
    "rates.solvent_liters": ("Solvent per changeover, L", "What one purge uses."),
    "rates.days_a_year": (
        "Working days a year",
        "For the savings of a year. Left empty, it follows the working days.",
    ),
}
_GROUPS = {
    "Times and names": _TIMES,
    "Paint Shop": {key: words for key, words in PAINT_SHOP_FIELDS.items() if not question_of(key)},
    "Sequence Buffer": _SEQUENCE_BUFFER,
    "Random stops": _STOPS,
    "Money and solvent": _RATES,
}
CHOICES: dict[str, dict[str, str]] = {
    "paint_shop.primer_entry": {"match": "by color", "shortest": "shortest lane"},
    "paint_shop.primer_pick": {"most": "most cars", "oldest": "oldest car"},
    "sequence_buffer.strategy": {name: plain_sequence_label(name) for name in SEQUENCE_ORDER},
    "sequence_buffer.swaps": {"true": "yes", "false": "no"},
}
_PLACEHOLDERS = {
    "body_buffer.lane_names": "1, 2, 3",
    "timezone": "as in the files",
}
_SHARES = ("stops.body_shop_availability", "stops.paint_shop_availability", "stops.catch_up")
_FIELDS = {key: (group, *fields[key]) for group, fields in _GROUPS.items() for key in fields}
"""The group, the label and the hint of each setting."""


def settings_fold(texts: Texts) -> html.Details:
    usual = assumed_texts() | _PLACEHOLDERS
    usual |= {key: f"{float(usual[key]):.0%}" for key in _SHARES}

    def control(key: str) -> Any:
        text = texts.get(key, "")
        if key not in CHOICES:
            return text_box("plant", key, text, usual.get(key, "none"))
        # What a file says stays among the choices, so that its fault can be shown.
        choices = {text: text} | CHOICES[key] | {"": f"{CHOICES[key][usual[key]]} (assumed)"}
        return select(control_id("plant", key), choices, text)

    def group(title: str, fields: dict[str, tuple[str, str]]) -> html.Div:
        boxes = [
            labeled(label, control(key), fault_line("plant", key), hint=hint, name=key)
            for key, (label, hint) in fields.items()
        ]
        return html.Div([html.H3(title), html.Div(boxes, className="entries")])

    return folded_card(
        "settings",
        _TITLE,
        "takt, shifts, holidays, rework, stops, money",
        html.P("An empty box is assumed to be what it shows in gray.", className="note"),
        *(group(*each) for each in _GROUPS.items()),
    )


def setting_fault(key: str, cause: str) -> str:
    return f"{sentence(cause)} {_FIELDS[key][2]}" if key in _FIELDS else sentence(cause)


def setting_place(key: str) -> str:
    """Where a setting's field is."""
    return "{}, {}, “{}”".format(_TITLE, *_FIELDS[key][:2]) if key in _FIELDS else key


def rules_card(rows: list[Texts] | None) -> html.Section:
    return card(
        "Your rules",
        html.Div(rule_form(rows), id="data-constraints", className="stack"),
        dcc.Store(control_id("offers", "")),
        html.Div(id="data-offers", className="stack", hidden=rows is None),
        note="What the line cannot take too close together, such as at most 1 with a sunroof in "
        "3 cars.",
    )


def rule_form(rows: list[Texts] | None) -> list[Any]:
    return [unreadable("constraints")] if rows is None else RULES.form(rows)


def unreadable(role: str) -> html.Div:
    words = f"The file with the {TABLES[role]} cannot be read. Mend it and drop it again, or "
    return notice([words, action("start without it", "leave-out", role)], "warning")
