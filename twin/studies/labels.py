"""What is varied and what is shown, in the plant's words."""

from twin.plant.settings.dials import dial_for, dial_names
from twin.plant.settings.plant import Plant
from twin.studies.results import kpi_of

VARIABLES = {
    "lanes": "Lanes",
    "slots": "Slots per lane",
    "places": "Rack places",
    "kind": "Kind of Body Buffer",
    "fill": "Fill, cars",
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
_SHOWN = (
    "aabs", "assembly_violation_weight", "assembly_in_sequence", "assembly_on_day",
    "assembly_late_p99", "lost_cars", "starved_minutes", "held_minutes", "changeovers",
    "changeover_cost",
)  # fmt: skip
COLUMNS = {column: kpi_of(column).label for column in _SHOWN}
COLUMNS["assembly_violation_weight"] += " at assembly"
COLUMNS["violation_weight"] = "Weighted rule breaks before paint"


def variable_label(name: str) -> str:
    return VARIABLES.get(name, name)


def value_label(text: str) -> str:
    return "rack" if text == "store" else text


def variables_for(plant: Plant, replay: bool) -> dict[str, str]:
    """Those that the line has. A buffer's kind stays, to ask what it would bring."""
    before, after = plant.body_buffer, plant.sequence_buffer
    has = {
        **dict.fromkeys(("lanes", "slots"), before.has_lanes and not replay),
        **dict.fromkeys(("places", "fill"), before.exists and not replay),
        **dict.fromkeys(("kind", "availability"), not replay),
        **dict.fromkeys(dial_names(), before.exists),
        **dict.fromkeys(("sequence_buffer.lanes", "sequence_buffer.slots"), after.has_lanes),
        "sequence_buffer.places": after.exists,
        **dict.fromkeys(("primer_lanes", "primer_lane_slots"), plant.paint_shop.has_primer_buffer),
    }
    return {name: label for name, label in VARIABLES.items() if has.get(name, True)}
