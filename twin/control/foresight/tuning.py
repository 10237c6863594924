"""The numbers that tune the search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SearchTuning:
    """All the numbers of the search. `tests.benchmarks.foresight` shows what each one brings."""

    width: int = 8
    """How many plans are kept after each move."""
    margin: float = 0.45
    """A plan is given up once it is so many color changes worse than the best."""
    lanes_tried: int = 3
    """How many lanes a plan tries for an announced car. The shortest come first."""
    fading: float = 0.25
    """What a color change counts if it is a whole fill ahead, since later cars may avoid it."""
    run_cost: float = 0.15
    """What each run of one color in the lanes counts, as a share of a color change."""
    break_cost: float = 4
    """How many color changes the break of a rule counts."""
    most_work: int = 2_000_000
    """The search stops at so many drained cars times lanes, so that an answer comes in time."""
