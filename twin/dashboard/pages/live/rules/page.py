"""The strategy and the rules of a running plant: their editor, and their history."""

from typing import Any

from dash import dcc, html

from twin.base import clock
from twin.base.errors import InputError
from twin.dashboard.components import blocks, pickers
from twin.dashboard.components.blocks import card, field, notice
from twin.dashboard.components.rule_editor import Row, RuleEditor, offers_of
from twin.dashboard.pages.live.heading import heading
from twin.dashboard.pages.live.links import source_of
from twin.dashboard.pages.live.rules.history import history_card
from twin.dashboard.pages.live.rules.holds import known_orders
from twin.files.read.side.constraints import constraint_texts, without_made_up_name
from twin.live.plant_view import WatchedPlant
from twin.live.rules.rulebook import Rulebook
from twin.plant.rules.constraints import Constraint
from twin.server.access import is_permitted, vouched_name
from twin.server.run_request import parsed
from twin.server.services import services

RULES = RuleEditor("live")
CONTROLS = [f"live-control-{name}" for name in ("name", "sequence", *pickers.DIAL_FIELDS)]


def layout(**query: Any) -> html.Div:
    source = source_of(query)
    try:
        plant = services().live.running(source)
        view = plant.present()
        book = _revision(plant, parsed(query, "revision", int)) or view.committed.rulebook
        history = history_card(plant, source)
    except (InputError, OSError) as error:
        return blocks.error_page(error)
    orders, current = known_orders(view), view.committed.rulebook
    earlier = f"The form holds version {book.number}. Nothing changes until you apply it."
    return blocks.page(
        heading("Strategy and rules", plant, source, {}),
        *(
            notice(text, "warning")
            for text in (current.warning, book != current and earlier)
            if text
        ),
        card("Strategy", _control(plant, book)),
        card(
            "Rules",
            html.Div(RULES.form(list(map(_row, book.constraints))), id="live-rule-form"),
            *RULES.offered(offers_of(orders) if orders else {}),
            note="Holds are set and lifted on the live page, and stay as they are.",
        ),
        _signature(),
        history,
        dcc.Store("live-rules-base", data={"source": source, "revision": current.number}),
        *(dcc.Store(f"live-rules-{name}") for name in ("click", "typed", "applied")),
        name="logbook live-rules",
    )


def _revision(plant: WatchedPlant, number: int | None) -> Rulebook | None:
    if number is None:
        return None
    with plant.logbook() as journal:
        found = journal.revisions(1, last=min(max(number, 0), plant.rulebook().number))
    if not found or found[0].book.number != number:
        raise InputError(f"The rules have no version {number}.")
    return found[0].book


def _row(rule: Constraint) -> Row:
    row = without_made_up_name(constraint_texts(rule))
    if rule.duration and clock.DAY % rule.duration == 0:
        row["start"] = row["start"].removeprefix("1970-01-01T")
    return row


def _control(plant: WatchedPlant, book: Rulebook) -> html.Div:
    try:
        steering = book.steering
    except InputError:  # an earlier version's strategy is no longer installed
        steering = plant.steering
    return blocks.toolbar(
        *pickers.strategy_picker("live-control", steering.strategy, False, plant.settings),
        pickers.sequence_picker(CONTROLS[1], steering.sequence_strategy, plant.settings),
    )


def _signature() -> html.Section:
    name = vouched_name()
    controls = blocks.toolbar(
        field("Reason", dcc.Input(id="live-rules-reason", maxLength=4_000), width=420),
        field(
            "Your name",
            dcc.Input(name, id="live-rules-who", maxLength=200, disabled=bool(name)),
            width=200,
        ),
        html.Button("Apply", id="live-rules-apply", className="primary"),
        html.Span(
            "A new strategy may take a minute to compile. The old one answers meanwhile.",
            id="live-rules-busy",
            className="note",
            hidden=True,
        ),
    )
    return card(
        "What will change",
        html.Div(id="live-rules-pending", className="stack"),
        controls,
        None if is_permitted() else notice("To apply it, sign in at the top right.", "warning"),
        html.Div(id="live-rules-refusal"),
    )
