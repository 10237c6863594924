"""The plant, its orders and its constraints, as the player shows them."""

from collections.abc import Sequence
from typing import Any

from twin.plant.constraints import Constraint
from twin.plant.orders import Order
from twin.plant.settings import Plant
from twin.views.paint import distinct_color, swatches

Json = dict[str, Any]


def plant_facts(
    plant: Plant, constraints: Sequence[Constraint], colors: Sequence[str], bodies: Sequence[str]
) -> Json:
    """What `Picture` and the panels need once per plant."""
    return {
        "lanes": plant.body_buffer.lanes,
        "paintShop": plant.paint_shop.model_dump(),
        "usualDwell": plant.body_buffer.fill_level * plant.body_buffer.takt,
        "colors": list(zip(colors, swatches(colors), strict=True)),
        "bodies": [(name, distinct_color(number)) for number, name in enumerate(bodies)],
        "constraints": [
            {"name": c.name, "rule": c.rule, "when": c.when.text, "max": c.max, "weight": c.weight}
            for c in constraints
        ],
    }


def order_facts(order: Order, constraints: Sequence[int] = ()) -> Json:
    """`constraints` are the numbers of those that the order matches."""
    return {
        "id": order.order_id,
        "sequence": order.sequence,
        "due": order.due_date.isoformat(),
        "body": order.body,
        "color": order.color,
        "features": order.features,
        "constraints": constraints,
    }
