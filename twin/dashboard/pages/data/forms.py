"""The forms for the plant and its constraints."""

from typing import Any

from dash import dcc, html

from twin.dashboard.components.blocks import attributes, card, notice
from twin.dashboard.components.pickers import select
from twin.dashboard.pages.data.controls import action, control_id, fault_line, labeled, text_box
from twin.files.draft import Outcome, Texts
from twin.files.read.schema import CONSTRAINTS
from twin.files.setting_text import setting_text
from twin.files.write.export import flat_settings
from twin.plant.buffer_settings import SEQUENCE_STRATEGIES
from twin.plant.limits import MAX_CONSTRAINTS
from twin.plant.settings import Plant

_PAGE = 10
_BUFFER = {
    "body_buffer.lanes": ("Slots per lane", "Such as 12, 12, 11; or 5x12, 8x11."),
    "body_buffer.fill": ("Fill, cars", "In a simulation a car leaves when this many are inside."),
    "body_buffer.takt_seconds": ("Takt, seconds", "The time between two cars."),
    "body_buffer.swaps": ("Swaps orders", "Whether like bodies can trade orders."),
    "body_buffer.lane_names": ("Lane names", "Such as North, Middle, South. Pages show them."),
    "shifts": ("Shifts start at", "The first starts the production day."),
    "timezone": ("Time zone", "Such as Europe/Berlin. Times with an offset are converted to it."),
}
PAINT_SHOP_FIELDS = {
    "paint_shop.paint_lanes": ("Paint lanes", "From 1 to 4. They take turns."),
    "paint_shop.batch_limit": ("Batch limit, cars", "After so many of one color, a lane purges."),
    "paint_shop.repaint_rate": ("Repaint rate", "The share of cars that is sent back, up to 0.5."),
    "paint_shop.primer_lanes": ("Primer lanes", "Lanes of the Primer Buffer."),
    "paint_shop.primer_lane_slots": ("Slots per primer lane", "Cars in each of them."),
    "paint_shop.primer_fill": ("Primer fill, cars", "Cars enter while it holds fewer."),
    "paint_shop.primer_entry": ("Primer entry", "Which primer lane a car enters."),
    "paint_shop.primer_pick": ("Primer pick", "Which color a paint lane starts next."),
    "paint_shop.rework_turns": ("Rework, turns", "How long a car that is sent back is away."),
    "paint_shop.rework_limit": ("Rework queue, cars", "From this many on, rework goes first."),
    "paint_shop.seeds": ("Seeds", "aABS is the mean over this many random runs."),
    "paint_shop.fit_error": ("Error of the fit", "Set by a fit. Clear it if you change the rest."),
}
_SEQUENCE_BUFFER = {
    "sequence_buffer.lanes": ("Slots per lane", "Such as 19x12, 2x11."),
    "sequence_buffer.fill": ("Fill, cars", "A car leaves when this many are inside."),
    "sequence_buffer.strategy": ("Strategy", "In which order cars go on to Final Assembly."),
    "sequence_buffer.swaps": ("Swaps orders", "Between cars of one body and color."),
}
_STOPS = {
    "stops.body_shop_availability": ("Body Shop runs", "The share of the time, such as 95%."),
    "stops.body_shop_repair_minutes": ("Its stops last, min", "The mean."),
    "stops.paint_shop_availability": ("Paint Shop runs", "The share of the time, such as 95%."),
    "stops.paint_shop_repair_minutes": ("Its stops last, min", "The mean."),
    "stops.catch_up": ("Catching up", "How much faster a shop runs until the fill is back."),
    "stops.stop_seed": ("Seed", "Another seed draws other stops."),
}
_RATES = {
    "rates.money": ("Money a changeover", "With changeovers.csv: for each unit of its costs."),
    "rates.currency": ("Currency", "Such as EUR."),
    "rates.solvent_liters": ("Solvent a changeover, L", "What one purge uses."),
    "rates.days_a_year": ("Working days a year", "For the savings of a year."),
}
_FOLDED = {
    "Paint Shop": PAINT_SHOP_FIELDS,
    "Sequence Buffer": _SEQUENCE_BUFFER,
    "Random stops": _STOPS,
    "Money and solvent": _RATES,
}
_YES_OR_NO = {"true": "yes", "false": "no"}
_CHOICES: dict[str, dict[str, str]] = {
    "body_buffer.swaps": _YES_OR_NO,
    "paint_shop.primer_entry": {"match": "by color", "shortest": "shortest lane"},
    "paint_shop.primer_pick": {"most": "most cars", "oldest": "oldest car"},
    "sequence_buffer.strategy": {name: name for name in SEQUENCE_STRATEGIES},
    "sequence_buffer.swaps": _YES_OR_NO,
}
_PLACEHOLDERS = {
    "sequence_buffer.fill": "74% of the slots",
    "body_buffer.fill": "74% of the slots",
    "body_buffer.lane_names": "1, 2, 3",
    "shifts": "06:00, 14:00, 22:00",
    "timezone": "as in the files",
}
_CONSTRAINT_LABELS = {
    "name": ("Name", ""),
    "when": ("Applies to", "e.g. sunroof"),
    "max": ("At most", ""),
    "window": ("In", "4 or 8h"),
    "start": ("From", "for a duration"),
    "weight": ("Weight", "1"),
    "at": ("Needed at", "assembly"),
}


def plant_card(texts: Texts | None) -> html.Section:
    if texts is None:
        return card("Plant", _unreadable("plant"))
    usual = {
        key: setting_text(value) for key, value in flat_settings(Plant(), assumed=True).items()
    }
    placeholders = usual | _PLACEHOLDERS

    def control(key: str) -> Any:
        text = texts.get(key, "")
        if key not in _CHOICES:
            return text_box("plant", key, text, placeholders.get(key, "none"))
        # What a file says stays among the choices, so that its fault can be shown.
        text = text or usual[key]
        return select(control_id("plant", key), {text: text} | _CHOICES[key], text)

    def entries(fields: dict[str, tuple[str, str]]) -> html.Div:
        boxes = [
            labeled(
                label,
                control(key),
                fault_line("plant", key),
                hint=hint,
                name=key,
            )
            for key, (label, hint) in fields.items()
        ]
        return html.Div(boxes, className="entries")

    return card(
        "Plant",
        entries(_BUFFER),
        *(html.Details([html.Summary(name), entries(each)]) for name, each in _FOLDED.items()),
        note="Write lanes as 12, 12, 11, or as 5x12 for five lanes of 12 slots.",
    )


def constraints_card(rows: list[Texts] | None) -> html.Section:
    return card(
        "Constraints",
        html.Div(constraint_form(rows), id="data-constraints", className="stack"),
        note="At most so many matching orders in a number of cars, or in a duration such as 8h. "
        "A formula is built of features, body=X, color=X, NOT, AND, OR and brackets.",
    )


def constraint_form(rows: list[Texts] | None, shown: int = 0, is_new: bool = False) -> list[Any]:
    """The page that holds the row `shown`. Fields for all rows would make typing slow."""
    if rows is None:
        return [_unreadable("constraints")]
    first = max(0, min(shown, len(rows) - 1)) // _PAGE * _PAGE
    places = range(first, min(first + _PAGE, len(rows)))
    fields = [_constraint_row(place, rows[place], is_new and place == shown) for place in places]
    pager = [
        html.Span(f"{first + 1} to {places.stop} of {len(rows)}", className="note push"),
        action("Previous", "show-constraint", str(first - 1), disabled=first == 0),
        action("Next", "show-constraint", str(places.stop), disabled=places.stop == len(rows)),
    ]
    add = action("Add a constraint", "add-constraint", disabled=len(rows) >= MAX_CONSTRAINTS)
    return [
        dcc.Store(control_id("rules", ""), data=rows),
        html.Div(fields, className="rules"),
        html.Div([add, *(pager if len(rows) > _PAGE else ())], className="row"),
    ]


def _unreadable(role: str) -> html.Div:
    words = f"The {role} file cannot be read yet. Mend it and drop it here again, or "
    return notice([words, action("start without it", "leave-out", role)], "warning")


def _constraint_row(place: int, texts: Texts, focus: bool) -> html.Div:
    entries = [
        labeled(
            label,
            text_box(
                "rule", f"{place}.{name}", texts[name], example, autoFocus=focus and name == "name"
            ),
            hint=field.meaning,
            name=name,
        )
        for field in CONSTRAINTS.fields
        for name, (label, example) in [(field.name, _CONSTRAINT_LABELS[field.name])]
    ]
    label = attributes(aria_label=f"Remove constraint {place + 1}")
    remove = action("×", "remove-constraint", str(place), "quiet", title="Remove", **label)
    status = html.Div(id=control_id("rule-status", place), className="status")
    return html.Div([*entries, remove, status], className="rule")


def constraint_status(place: int, outcome: Outcome) -> list[Any]:
    """What stands below a constraint's fields. The stylesheet marks the fields at fault."""
    lines = [
        html.P(f"{label}: {cause}", className="fault", role="alert", **attributes(data_name=name))
        for name, (label, _) in _CONSTRAINT_LABELS.items()
        if (cause := outcome.constraint_faults.get((place, name)))
    ]
    if place in outcome.matches:
        count, doubts = outcome.matches[place]
        lines += [html.P(doubt[:1].upper() + doubt[1:], className="doubt") for doubt in doubts]
        lines.append(html.P(f"Matches {count:,} order{'s' * (count != 1)}.", className="note"))
    return lines
