"""What the editor of a running plant's rules does: it checks while one types, and applies."""

from dataclasses import dataclass
from typing import Any

from dash import (
    ALL,
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    ctx,
    html,
    no_update,
)

from twin.base.errors import InputError
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.dashboard.components import pickers
from twin.dashboard.components.blocks import notice
from twin.dashboard.components.entries import sentence
from twin.dashboard.components.rule_editor import Row
from twin.dashboard.pages.live.links import live_link
from twin.dashboard.pages.live.rules.holds import known_orders
from twin.dashboard.pages.live.rules.page import CONTROLS, RULES
from twin.files.read.review import formula_doubts
from twin.live.plant_view import PlantView, WatchedPlant
from twin.live.rules.edits import Edit, revised
from twin.live.rules.rows import check_rows
from twin.live.rules.words import changes_between, implied_change, where_they_bind
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.rules.constraints import Constraint
from twin.server.access import require_permission, vouched_name
from twin.server.services import services

_REFUSALS = (InputError, ContradictionError, OSError)


@dataclass(frozen=True)
class _RulesForm:
    base: dict[str, Any]
    rows: list[Row]
    controls: tuple[Any, ...]

    @classmethod
    def read(
        cls, base: dict[str, Any], stored: list[Row], _typed: Any, *controls: Any
    ) -> "_RulesForm":
        (boxes,) = (each for each in ctx.states_list if isinstance(each, list))
        typed = {box["id"]["key"]: box.get("value") for box in boxes}
        return cls(base, RULES.as_typed(stored, typed), controls)

    @property
    def plant(self) -> WatchedPlant:
        return services().live.running(self.base["source"])

    @property
    def filled(self) -> dict[int, Row]:
        """The rows that are not blank, by their places in the form."""
        return {at: row for at, row in enumerate(self.rows) if "".join(row.values()).strip()}

    @property
    def steering(self) -> Steering:
        name, sequence_strategy, *values = self.controls
        dials = dict(zip(pickers.DIAL_FIELDS, values, strict=True))
        return Steering(pickers.picked_strategy(name, dials), sequence_strategy or None)


def _click(click: dict[str, str], *values: Any) -> list[Any]:
    return RULES.after(click["verb"], click["key"], _RulesForm.read(*values).rows)


def _check(_typed: Any, *values: Any) -> tuple[Any, list[Any]]:
    form, places = _RulesForm.read(*values), [each["id"]["key"] for each in ctx.outputs_list[1]]
    try:
        view = form.plant.present()
    except _REFUSALS as error:
        return notice(sentence(str(error)), "error"), [no_update] * len(places)
    rows, orders = form.filled, known_orders(view)
    found = dict(zip(rows, check_rows([*rows.values()], view.plant.settings.timezone), strict=True))

    def status(place: int) -> list[html.P]:
        rule = found.get(place, ())
        if not isinstance(rule, Constraint):
            return RULES.status(rows.get(place, {}), {p.column or "": p.cause for p in rule}, None)
        if not orders:
            return RULES.status(rows[place], {}, None)
        share = f"Matches {rule.select(orders).sum():,} of the last {len(orders):,} orders."
        doubts = [f"lately, {doubt}" for doubt in formula_doubts(rule, orders)]
        return [*RULES.status(rows[place], {}, None, doubts), html.P(share, className="note")]

    return _pending(form, view, found), list(map(status, places))


def _pending(form: _RulesForm, view: PlantView, found: dict[int, Any]) -> list[Any]:
    was, settings = view.committed.rulebook, view.plant.settings
    if faulty := [str(at + 1) for at, rule in found.items() if not isinstance(rule, Constraint)]:
        return [notice(f"Not ready yet: see rule {', '.join(faulty)}.", "warning")]
    try:
        book = revised(was, tuple(found.values()), form.steering.control, view.moment)
    except InputError as error:
        return [notice(sentence(str(error)), "error")]
    notes, warnings = where_they_bind(book.in_force, book, settings, view.committed.heard_of)
    warnings += filter(None, [book.steering.strategy.misfit(settings)])
    if was.edited > form.base["revision"]:
        warnings.append("The strategy or the rules have changed meanwhile: reload this page.")
    changes = changes_between(was, book, view.moment) + implied_change(was, book, settings)
    return [
        html.P(changes or "Nothing yet."),
        *(html.P(note, className="note") for note in notes),
        *(notice(warning, "warning") for warning in warnings),
    ]


def _apply(_clicks: int, reason: str | None, who: str | None, *values: Any) -> tuple[Any, Any]:
    form, who = _RulesForm.read(*values), vouched_name() or who
    try:
        require_permission()
        if not ((reason or "").strip() and (who or "").strip()):
            raise InputError("Give a reason and your name: they go into the journal.")
        rules = check_rows([*form.filled.values()], form.plant.settings.timezone)
        if not all(isinstance(each, Constraint) for each in rules):
            raise InputError("Nothing was changed: a rule above has a fault.")
        was, control = form.plant.rulebook(), form.steering.control
        if (tuple(rules), control) == (was.constraints, was.control):
            raise InputError("The form has the strategy and the rules that are in force.")
        changes = {"constraints": [*form.filled.values()], "control": control.model_dump()}
        signed = {"operator": who, "reason": reason, "revision": form.base["revision"]}
        form.plant.edit(Edit.of(changes | signed))
    except _REFUSALS as error:
        return notice(sentence(str(error)), "error"), no_update
    return None, live_link(form.base["source"], "/rules")


def _show_dials(name: str, base: dict[str, Any]) -> list[bool]:
    plant = services().live.plant_at(base["source"])
    in_use = pickers.dials_in_use(Strategy(name), plant.settings if plant else None)
    return [not in_use[dial] for dial in pickers.DIAL_FIELDS]


def register_callbacks() -> None:
    form = [
        State("live-rules-base", "data"),
        State(RULES.id("rules", ""), "data"),
        State(RULES.id("rule", ALL), "value"),
        *(State(control, "value") for control in CONTROLS),
    ]
    later: dict[str, Any] = {"prevent_initial_call": True}
    callback(
        Output("live-rule-form", "children"), Input("live-rules-click", "data"), *form, **later
    )(_click)
    clientside_callback(
        ClientsideFunction("liveRules", "typed"),
        Input(RULES.id("rules", ""), "data"),
        Input(RULES.id("rule", ALL), "value"),
        *(Input(control, "value") for control in CONTROLS),
    )
    callback(
        Output("live-rules-pending", "children"),
        Output(RULES.id("rule-status", ALL), "children"),
        Input("live-rules-typed", "data"),
        *form,
    )(_check)
    callback(
        Output("live-rules-refusal", "children"),
        Output("live-rules-applied", "data"),
        Input("live-rules-apply", "n_clicks"),
        *(State(f"live-rules-{name}", "value") for name in ("reason", "who")),
        *form,
        running=[
            (Output("live-rules-apply", "disabled"), True, False),
            (Output("live-rules-busy", "hidden"), False, True),
        ],
        **later,
    )(_apply)
    clientside_callback(ClientsideFunction("shell", "visit"), Input("live-rules-applied", "data"))
    callback(
        *(Output(f"live-control-{dial}-field", "hidden") for dial in pickers.DIAL_FIELDS),
        Input(CONTROLS[0], "value"),
        form[0],
        **later,
    )(_show_dials)
