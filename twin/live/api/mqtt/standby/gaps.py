"""Where a twin may lack events that went through the broker, and what makes up for them."""

from collections.abc import Iterable, Sequence

from twin.live.journal.records import Applied
from twin.live.plant import LivePlant
from twin.live.protocol.places import BUFFERS, title_of

_GAP, _UNCHECKED = "mqtt_gap", "mqtt_unchecked"  # the journal's facts


class Gaps:
    """Keeps the plant's `unchecked_buffers`, and the warnings about them, across restarts."""

    def __init__(self, plant: LivePlant) -> None:
        self._plant = plant
        self._settled: set[str] = set()
        plant.unchecked_buffers = frozenset((plant.fact(_UNCHECKED) or "").split())

    def note_loss(self, cause: str) -> None:
        """Warns that events may be missing, until each reported buffer has had a snapshot."""
        self._settled = set()
        self._plant.set_fact(_GAP, cause)

    def note_unchecked(self) -> None:
        """Puts a standby in doubt that may lack cars.

        It cannot wait for the cars of its time to leave, since it may not know of them.
        """
        self._set_unchecked(BUFFERS)

    def note_checked(self, buffers: Iterable[str]) -> None:
        """These buffers have had a snapshot, or hold the same cars as the adviser's."""
        self._set_unchecked(self._plant.unchecked_buffers.difference(buffers))

    def note_events(self, applied: Sequence[Applied]) -> None:
        effects = (pair for event in applied for pair in event.effects.items())
        settled = {name for name, effect in effects if effect.settles_doubt}
        self.note_checked(settled)
        if settled and self._plant.fact(_GAP):
            self._settled |= settled
            if self._settled >= {*self._plant.latest.buffers}:
                self.note_loss("")

    def warnings(self) -> dict[str, str]:
        """What a person has to know, by title."""
        plant, warnings = self._plant, {}
        if gap := plant.fact(_GAP):
            warnings["Broker session lost"] = f"{gap}, and events may be missing: send a snapshot"
        if unchecked := [name for name in plant.latest.buffers if name in plant.unchecked_buffers]:
            places = " and ".join(title_of(plant.settings, name) for name in unchecked)
            warnings["Snapshot needed"] = (
                f"this twin has not heard all events, and may lack cars ({places}). Its answers "
                "are in doubt until the plant sends a snapshot"
            )
        return warnings

    def _set_unchecked(self, buffers: Iterable[str]) -> None:
        if (unchecked := frozenset(buffers)) != self._plant.unchecked_buffers:
            self._plant.unchecked_buffers = unchecked
            self._plant.set_fact(_UNCHECKED, " ".join(sorted(unchecked)))
