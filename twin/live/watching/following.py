"""Whether the plant asks for advice, and how much of it a shift has followed."""

from collections.abc import Iterable

from twin.analysis.pilot import phases
from twin.live.plant_view import PlantView
from twin.live.steps import Agreement, Step

_LAST_STEPS = 20


def asks(view: PlantView) -> bool:
    """Whether the plant has asked before most of this buffer's last movements."""
    with view.logbook() as journal:
        after = max(view.station.steps - _LAST_STEPS, 0)
        return phases.asks(journal.judged_moves(after, view.committed.events))


def agreement_of(steps: Iterable[Step], kind: int | None = None) -> Agreement:
    """How many of these movements did as advised. `kind` chooses the entries or the exits."""
    judged = [step.advice.agreed for step in steps if step.advice and kind in (None, step.kind)]
    return Agreement(sum(judged), len(judged))
