"""What is varied and what is shown, in the plant's words."""

from twin.analysis.kpis import Role, with_role
from twin.plant.settings.dials import dial_for, dial_names
from twin.plant.settings.plant import Plant
from twin.studies.results import STUDIED, column_of

VARIABLES = {
    "lanes": "Lanes",
    "slots": "Slots per lane",
    "places": "Rack places",
    "kind": "Kind of Body Buffer",
    "fill": "Fill, cars",
    "announced": "Cars known ahead",
    "sequence_buffer.lanes": "Sequence Buffer's lanes",
    "sequence_buffer.slots": "Sequence Buffer's slots per lane",
    "sequence_buffer.places": "Sequence Buffer's rack places",
    "sequence_buffer.kind": "Kind of Sequence Buffer",
    "primer_lanes": "Primer Buffer's lanes",
    "primer_lane_slots": "Primer Buffer's slots per lane",
    "repaint_rate": "Repaint rate",
    "availability": "Availability of both shops",
    **{name: dial_for(name).label for name in dial_names()},
}
HEADLINE_COLUMNS = [column_of(kpi) for kpi in with_role(Role.HEADLINE)]
COLUMNS = {column_of(kpi): kpi.label for kpi in STUDIED}
"""The names of the columns that the study page can show."""
COLUMNS["assembly_violation_weight"] += " at assembly"
COLUMNS["violation_weight"] = "Weighted rule breaks before paint"


def variable_label(name: str) -> str:
    return VARIABLES.get(name, name)


def value_label(text: str) -> str:
    return "rack" if text == "store" else text


def variables_for(plant: Plant, replay: bool) -> dict[str, str]:
    """The settings that this line can vary. The kind of a missing buffer is among them."""
    before, after = plant.body_buffer, plant.sequence_buffer
    has = {
        **dict.fromkeys(("lanes", "slots"), before.has_lanes and not replay),
        **dict.fromkeys(("places", "fill", "announced"), before.exists and not replay),
        **dict.fromkeys(("kind", "availability"), not replay),
        **dict.fromkeys(dial_names(), before.exists),
        **dict.fromkeys(("sequence_buffer.lanes", "sequence_buffer.slots"), after.has_lanes),
        "sequence_buffer.places": after.exists,
        **dict.fromkeys(("primer_lanes", "primer_lane_slots"), plant.paint_shop.has_primer_buffer),
    }
    return {name: label for name, label in VARIABLES.items() if has.get(name, True)}
