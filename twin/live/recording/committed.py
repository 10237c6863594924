"""The plant after the last event that is on disk. It is replaced, and never changed."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, Self

from twin.live.between import Between
from twin.live.buffer.live_buffer import LiveBuffer, Saved
from twin.live.journal.reader import JournalReader
from twin.live.journal.records import FROM_THE_LINE, Applied, Doubt, Hit, Incident
from twin.live.plant_clock import Heard, hear
from twin.live.protocol.places import BODY, BUFFERS, LINE, PAINT, SEQUENCE, BufferName
from twin.live.recording.refusals import Owed, RefusedEvent, owed_fact
from twin.live.rules.rulebook import Rulebook
from twin.live.steps import Agreement
from twin.plant.logs.events import ENTER

_INCIDENTS_KEPT = 200


class Station(NamedTuple):
    """One buffer at a commit. Each buffer numbers its own steps and rows."""

    steps: int
    saved: Saved
    entry_offsets: dict[int, int | None]
    """For each car inside, the offset from UTC of the time at which it entered."""
    agreement: dict[int, Agreement]
    """How often the plant did as advised, over the whole journal, for ENTER and for LEAVE."""
    hit: Hit | None
    doubt: Doubt | None
    owed: Owed

    @property
    def in_doubt(self) -> bool:
        """Whether doubt stands. A snapshot ends it, as does the exit of all cars of its time."""
        return self.is_contradicted or self.owed.casts_doubt_on(self.saved.cars)

    @property
    def is_contradicted(self) -> bool:
        return self.doubt is not None and any(row < self.doubt.next_row for row in self.saved.cars)

    def after(self, applied: Sequence[Applied], buffer: LiveBuffer) -> "Station":
        effects = [(e.moment, e.effects[buffer.name]) for e in applied if buffer.name in e.effects]
        if not effects:
            return self
        steps, _, offsets, agreement, hit, doubt, owed = self
        offsets, agreement = offsets.copy(), agreement.copy()
        for moment, effect in effects:
            for step in effect.steps:
                steps += 1
                if step.kind == ENTER:
                    offsets[step.car] = (step.origin.moment if step.origin else moment).offset
                if step.advice:
                    agreement[step.kind] = agreement[step.kind].plus(step.advice.agreed, 1)
                if step.broken and step.details:
                    hit = Hit(steps, moment, step.details.order_id, step.broken)
            if effect.inferences:
                doubt = Doubt(effect.inferences[-1].cause, steps, effect.next_row)
            if effect.settles_doubt:
                doubt, owed = None, Owed()
        saved = buffer.save()
        return Station(
            steps, saved, {row: offsets[row] for row in saved.cars}, agreement, hit, doubt, owed
        )


class Committed(NamedTuple):
    events: int
    stations: dict[str, Station]
    between: Between
    heard: Heard | None
    heard_of: dict[str, Heard]
    """The plant's last event about each place that it has ever reported."""
    incidents: tuple[Incident, ...]
    """The latest incidents, oldest first."""
    rulebook: Rulebook

    @classmethod
    def before_recovery(
        cls, journal: JournalReader, buffers: Mapping[str, LiveBuffer], book: Rulebook
    ) -> Self:
        stations = {}
        for name, buffer in buffers.items():
            log = journal.of(name)
            _, steps, _ = log.counts()
            owed = Owed.from_json(journal.facts().get(owed_fact(name)))
            stations[name] = Station(
                steps, buffer.save(), {}, {}, log.last_hit(), log.doubt(), owed
            )
        places = (*BUFFERS, PAINT, LINE)
        heard_of = {place: heard for place in places if (heard := journal.last_heard_of(place))}
        heard, incidents = journal.last_heard(), journal.incidents(_INCIDENTS_KEPT)
        return cls(journal.counts()[0], stations, Between({}), heard, heard_of, incidents, book)

    @property
    def buffers(self) -> tuple[BufferName, ...]:
        """The buffers that the plant reports; until it reports either, the Body Buffer."""
        return tuple(name for name in BUFFERS if name in self.heard_of) or (BODY,)

    def doubts(self, places: Iterable[str]) -> bool:
        """Whether a buffer among these places is in doubt or, if they name none, either."""
        named = self.stations.keys() & places
        return any(self.stations[name].in_doubt for name in named or self.stations)

    def owes_any(self, ids: Iterable[str]) -> bool:
        return any(
            each in station.owed.next_rows for each in ids for station in self.stations.values()
        )

    def with_refused(self, events: Sequence[RefusedEvent]) -> "Committed":
        """This commit, in doubt until these events have come again."""
        stations = {}
        for name, station in self.stations.items():
            own = [event for event in events if name in event.buffers]
            stations[name] = station._replace(
                owed=station.owed.with_refused(own, station.saved.cars)
            )
        return self._replace(stations=stations)

    def with_taken(self, ids: Collection[str]) -> "Committed":
        """This commit, once the events with these ids have been taken."""
        stations = {
            name: station._replace(owed=station.owed.after(ids, station.saved.cars))
            for name, station in self.stations.items()
        }
        return self._replace(stations=stations)

    def for_watchers(self) -> "Committed":
        """This commit, less the thousands of cars remembered for a silent Sequence Buffer."""
        if SEQUENCE in self.heard_of:
            return self
        return self._replace(between=self.between._replace(cars={}))

    def after(
        self,
        applied: Sequence[Applied],
        received: float,
        buffers: Mapping[str, LiveBuffer],
        between: Between,
    ) -> "Committed":
        heard, heard_of, incidents = self.heard, self.heard_of.copy(), self.incidents
        steps = {name: station.steps for name, station in self.stations.items()}
        for number, event in enumerate(applied, self.events + 1):
            if event.source in FROM_THE_LINE:
                heard = heard_of[event.place] = hear(heard, event.moment, received)
            for name, effect in event.effects.items():
                steps[name] += len(effect.steps)
                for key, detail in effect.incidents:
                    incident = Incident(number, steps[name], key, detail, event.moment)
                    incidents = (*incidents[1 - _INCIDENTS_KEPT :], incident)
        stations = {name: was.after(applied, buffers[name]) for name, was in self.stations.items()}
        book = next((e.revision.book for e in reversed(applied) if e.revision), self.rulebook)
        events = self.events + len(applied)
        return Committed(events, stations, between, heard, heard_of, incidents, book)
