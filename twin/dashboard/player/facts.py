"""The plant, its cars and its rules, as the player shows them."""

from collections.abc import Sequence
from typing import Any

from twin.analysis.kpis import KPIS
from twin.base.compiled import Array
from twin.dashboard.components.paint import distinct_color, known_swatch, swatches
from twin.plant.orders import Order
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.history import constraint_numbers
from twin.plant.scenario import ENTRY_LOST, STARTED_INSIDE
from twin.plant.settings.plant import Plant
from twin.simulation.run import Run

Json = dict[str, Any]

ARRIVALS_SHOWN = 8


def kpi_facts(key: str) -> Json:
    """The parts of a KPI's record that the panels show."""
    names = ("key", "label", "term", "unit", "better", "digits", "meaning", "scale", "tolerance")
    return {name: getattr(KPIS[key], name) for name in names}


def plant_facts(
    plant: Plant, constraints: Sequence[Constraint], colors: Sequence[str], bodies: Sequence[str]
) -> Json:
    """What `Picture` and the panels need once per plant."""
    body = plant.body_buffer
    return {
        "kinds": {"body": body.kind, "sequence": plant.sequence_buffer.kind},
        "lanes": body.capacities,
        "laneNames": [body.lane_name(lane) for lane in range(len(body.capacities))],
        "sequenceLanes": plant.sequence_buffer.capacities,
        "paintShop": plant.paint_shop.model_dump(),
        "usualDwell": body.fill_level * plant.takt,
        "colors": list(zip(colors, swatches(colors), strict=True)),
        "unknownColors": [name for name in colors if not known_swatch(name)],
        "bodies": [(name, distinct_color(number)) for number, name in enumerate(bodies)],
        "constraints": list(map(_rule_facts, constraints)),
    }


def _rule_facts(rule: Constraint) -> Json:
    limit = rule.rule if rule.max else rule.with_among("none")
    return {
        "name": rule.name,
        "rule": f"{limit}, hard" if rule.hard else limit,
        "inWords": rule.in_words,
        "when": rule.when.text,
        "seesAll": rule.among is None,
        "hard": rule.hard,
        "max": rule.max,
        "cars": rule.cars,
        "weight": rule.weight,
    }


def car_facts(
    key: int | str,
    car_id: str | None,
    entered_at: int | None,
    order: Order,
    matches: Array,
    **state: Any,
) -> Json:
    """A car as `Picture` draws it. `matches` is the order's bit set of rules.

    `state` is passed on as it is, such as `blocked`, `leftAt` and `broken`.
    """
    facts = {
        "id": order.order_id,
        "sequence": order.sequence,
        "due": order.due_date.isoformat(),
        "body": order.body,
        "color": order.color,
        "features": order.features,
        "constraints": constraint_numbers(matches),
    }
    return {"key": key, "carId": car_id, "enteredAt": entered_at, "order": facts, **state}


def run_car_facts(run: Run, car: int, order: int, **state: Any) -> Json:
    """A car of a run with an order; both go by their rows."""
    orders, matches = run.scenario.orders, run.scenario.records["matches"][order]
    inferred = run.scenario.inferred
    is_timed = inferred is None or not inferred[car] & (STARTED_INSIDE | ENTRY_LOST)
    entered_at = int(run.entered_at[car]) if is_timed else None
    state["clockSet"] = int(run.clock_set_at_entry[car])
    return car_facts(car, orders.car_id[car], entered_at, orders[order], matches, **state)
