"""Where a hard rule binds: in the last buffer before the shop that needs it."""

from collections.abc import Sequence

from twin.plant.rules.constraints import PAINT, Constraint
from twin.plant.settings.buffers import LaneSettings
from twin.plant.settings.plant import Plant


def binding_buffer(rule: Constraint, plant: Plant) -> LaneSettings | None:
    """The buffer in which a rule binds; None if it is not hard, or no buffer precedes its shop."""
    after_paint = rule.at != PAINT and plant.sequence_buffer.exists
    buffer = plant.sequence_buffer if after_paint else plant.body_buffer
    return buffer if rule.hard and buffer.exists else None


def where_hard_rules_bind(
    constraints: Sequence[Constraint], plant: Plant, strategy: str, sequence_strategy: str
) -> tuple[list[str], list[str]]:
    """A sentence for each hard rule: notes on those that bind, and warnings of the others."""
    notes, warnings = [], []
    for each in (each for each in constraints if each.hard):
        buffer = binding_buffer(each, plant)
        steered_by = strategy if buffer is plant.body_buffer else sequence_strategy
        rule = f'The hard rule "{each.name}"'
        if buffer is None:
            warnings.append(f"{rule} binds nowhere: the line has no buffer that could keep it.")
        elif steered_by in ("fifo", "recorded"):
            does = "runs fifo" if steered_by == "fifo" else "only replays its log here"
            cause = f"the {buffer.title} would have to keep it, but {does}"
            warnings.append(f"{rule} binds nowhere: {cause}.")
        else:
            notes.append(f"{rule} binds in the {buffer.title}.")
    return notes, warnings
