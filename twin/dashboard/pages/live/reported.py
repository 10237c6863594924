"""What of its line a plant reports. The operator's pages show nothing else."""

from twin.live.plant_view import PlantView
from twin.live.protocol.places import BODY, SEQUENCE, title_of
from twin.live.watching.holds import StandingHold, standing_holds
from twin.plant.rules.constraints import ASSEMBLY, PAINT


def reported(view: PlantView) -> list[PlantView]:
    """A view of each buffer that the plant reports, in the order of the line."""
    return [view.of(name) for name in view.committed.buffers]


def is_whole_line(view: PlantView) -> bool:
    return len(view.committed.buffers) > 1


def naming(view: PlantView) -> str:
    """The buffer's name in brackets, to end a title. It is empty if only one is reported."""
    return f" ({title_of(view.plant.settings, view.name)})" if is_whole_line(view) else ""


def car_key(place: str, number: int) -> int | str:
    """A car's key in the picture, which has the cars of all places in it."""
    return number if place == BODY else f"{place}:{number}"


def rules_elsewhere(view: PlantView) -> set[str]:
    """The names of the rules whose breaks count at the other buffer's exit, and not at this one."""
    if view.name == BODY and not (
        SEQUENCE in view.committed.buffers and view.plant.settings.sequence_buffer.exists
    ):
        return set()
    other = ASSEMBLY if view.name == BODY else PAINT
    return {rule.name for rule in view.buffer.constraints if rule.at == other}


def line_holds(buffers: list[PlantView]) -> list[tuple[str, StandingHold]]:
    """The locks and blocks, oldest first, each with its buffer."""
    holds = [
        (view.name, each._replace(title=each.title + naming(view)))
        for view in buffers
        for each in standing_holds(view)
    ]
    return sorted(holds, key=lambda each: each[1].hold.moment.time)
