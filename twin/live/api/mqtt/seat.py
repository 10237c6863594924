"""The right to advise. All twins use one client id for it, so the broker lets only one hold it."""

import time
from collections.abc import Callable
from contextlib import suppress

from pydantic import BaseModel, ValidationError

from twin.live.api.endpoints import QUESTIONS
from twin.live.api.mqtt.adviser import Adviser
from twin.live.api.mqtt.broker import Broker
from twin.live.api.mqtt.connection import Connection, Message
from twin.live.api.mqtt.lookout import OFFLINE, ONLINE, Lookout, TwinStatus
from twin.live.api.mqtt.topics import STATUS
from twin.live.plant import LivePlant

ADVISING, LISTENING = "advising", "listening"
_NEWCOMER_SECONDS = 10
_APPOINTMENT = "mqtt_appointment"  # the journal's fact


class Appointment(BaseModel):
    """Which twin is to advise, as far as this one knows. It outlasts a restart."""

    adviser: str
    term: int
    """How many takeovers there have been. Of two twins that disagree, the higher term is right."""
    others: frozenset[str] = frozenset()
    """The twins that have been seen to run since this one last took the seat."""
    started_as_standby: bool = False


class Seat:
    """Takes and gives up the right to advise, on the link's thread.

    The twin that advised last goes on advising, and no other does until it is promoted.
    """

    def __init__(
        self,
        broker: Broker,
        plant: LivePlant,
        adviser: Adviser,
        standby: bool,
        overhear: Callable[[Message], None],
    ) -> None:
        self._broker, self._plant, self._adviser = broker, plant, adviser
        self._started_as_standby, self._overhear = standby, overhear
        self._appointment: Appointment | None = None
        with suppress(ValidationError):
            self._appointment = Appointment.model_validate_json(plant.fact(_APPOINTMENT) or "")
        self._is_wanted = not standby
        self._may_be_replaced = True
        """Whether another twin may have taken over while this one did not run."""
        self._taken_at = 0.0
        self._accepted: dict[str, bool] = {}
        self.published: TwinStatus | None = None

    @property
    def role(self) -> str:
        return ADVISING if self._adviser.seat else LISTENING

    @property
    def is_standby(self) -> bool:
        """Whether another twin is to advise. This one may also be listening while it finds out."""
        return not self._is_wanted

    @property
    def appointment(self) -> Appointment:
        return self._appointment or Appointment(adviser="", term=0)

    @property
    def denied(self) -> list[str]:
        """The topics on which the broker did not take the last message."""
        if seat := self._adviser.seat:
            self._accepted |= seat.accepted
        return [name for name, taken in self._accepted.items() if not taken]

    @property
    def is_lost(self) -> bool:
        return self._adviser.seat is not None and not self._adviser.seat.is_up

    def is_below(self, term: int) -> bool:
        """Whether this twin follows an adviser of that term, though it may still have the seat."""
        known = self.appointment
        return self.is_standby or known.adviser != self._adviser.name or known.term < term

    def claim(self, lookout: Lookout, is_new: bool = False) -> None:
        """Takes the seat after a roll call, if this twin is the one to advise.

        `is_new` says that the journal has never been on this broker.
        """
        if lookout.sees:
            self._settle_appointment(lookout, is_new)
            self._is_wanted = self.appointment.adviser == self._adviser.name
        elif self._may_be_replaced and self._appointment:
            self._is_wanted = self._appointment.adviser == self._adviser.name
        if lookout.hears_old_release or (not lookout.sees and _advising(lookout)):
            self._is_wanted = False
        self._may_be_replaced &= lookout.sees and not is_new
        if self._is_wanted and not self.awaited(lookout):
            self._take(lookout)

    def promote(self, lookout: Lookout) -> None:
        """Takes the seat from whichever twin has it, for good."""
        self.learn(lookout)
        self._take(lookout)
        self._appoint(adviser=self._adviser.name, term=self.appointment.term + 1)

    def learn(self, lookout: Lookout) -> None:
        """Notes the other twins, and any later takeover that they or the broker know of."""
        others = lookout.others()
        latest = max([lookout.instructed_by, *map(_appointed_by, others)])
        if latest[0] > self.appointment.term:
            self._appoint(term=latest[0], adviser=latest[1])
        names = {str(each.get("twin")) for each in others}
        if not names <= self.appointment.others:
            self._appoint(others=self.appointment.others | names)

    def awaited(self, lookout: Lookout) -> list[str]:
        """The twins that may have taken over unknown to this one, which waits for their word.

        The broker would know of a takeover, unless it has lost its memory or has crashed. After a
        crash it shows twins as online that are not.
        """
        if not (self._is_wanted and self._may_be_replaced):
            return []
        unknown = set(lookout.silent) if lookout.instructed_by[1] else set(self.appointment.others)
        running = {each.get("twin") for each in lookout.others()}
        return sorted(unknown - running - {self._adviser.name})

    def leave(self) -> None:
        seat, self._adviser.seat, self.published = self._adviser.seat, None, None
        if seat:
            seat.close()

    def give_way(self, lookout: Lookout) -> None:
        """Leaves the seat. Where twins cannot see each other, the newcomer stays away."""
        thrown_out = self.denied  # as mosquitto may do after a denial
        is_newcomer = time.monotonic() - self._taken_at < _NEWCOMER_SECONDS
        if is_newcomer and not (lookout.sees or thrown_out):
            self._is_wanted = False
            self._appoint(adviser="")
        self.leave()

    def publish_status(self, status: TwinStatus) -> None:
        if (seat := self._adviser.seat) and seat.will and status != self.published:
            self.published = status
            seat.publish(STATUS, status, retain=True)

    def why_listening(self, lookout: Lookout) -> str:
        holder, topic = lookout.adviser, self._broker.topic
        if awaited := self.awaited(lookout):
            return (
                f"No twin advises on {topic}. The twin {' or '.join(awaited)} may have taken over "
                "while this one was away, and the broker has lost track. Start that twin or, if "
                "it has not taken over, send this one POST /mqtt/advise"
            )
        if lookout.hears_old_release:
            who = "A twin of an earlier release was heard to advise"
        elif holder.get("status") == ONLINE:
            who = f"The twin {holder.get('twin')} on {holder.get('host')} advises"
        else:
            who = "No twin advises" if lookout.sees else "Another twin may advise"
        return (
            f"{who} on {topic}. This one is a standby: it listens, and publishes no advice until "
            "POST /mqtt/advise"
        )

    def _settle_appointment(self, lookout: Lookout, is_new: bool) -> None:
        name, known = self._adviser.name, self._appointment
        self.learn(lookout)
        if known is None:  # a new journal goes by its flag, an earlier release's by the broker
            last = lookout.instructed_by[1] or lookout.adviser.get("twin")
            is_next = not self._started_as_standby and (is_new or last is None)
            self._appoint(adviser=name if is_next or last == name else str(last or ""))
        elif known.started_as_standby and not self._started_as_standby and not _advising(lookout):
            self._appoint(adviser=name, term=self.appointment.term + 1)  # the flag was taken away
        self._appoint(started_as_standby=self._started_as_standby)
        for rival in _advising(lookout):
            # A release that counts no terms cannot be shown to be wrong.
            if "term" not in rival or _appointed_by(rival)[0] >= self.appointment.term:
                self._appoint(adviser=str(rival.get("twin")))

    def _appoint(self, **changes: object) -> None:
        if (changed := self.appointment.model_copy(update=changes)) != self._appointment:
            self._appointment = changed
            self._plant.set_fact(_APPOINTMENT, changed.model_dump_json())

    def _take(self, lookout: Lookout) -> None:
        self.leave()
        will = (STATUS, {"status": OFFLINE, "twin": self._adviser.name}) if lookout.sees else None
        seat = Connection(self._broker, self._broker.client_id("adviser"), self._overhear, will)
        self._is_wanted, self._may_be_replaced, lookout.hears_old_release = True, False, False
        self._adviser.seat, self._taken_at = seat, time.monotonic()
        seat.subscribe(QUESTIONS, 0)
        if lookout.sees:
            lookout.bury_the_silent()
            self._appoint(others=frozenset(str(each.get("twin")) for each in lookout.others()))


def _advising(lookout: Lookout) -> list[TwinStatus]:
    return [each for each in lookout.others() if each.get("role") == ADVISING]


def _appointed_by(status: TwinStatus) -> tuple[int, str]:
    """The term and the adviser that another twin's status names."""
    term = status.get("term")
    return (term, str(status.get("adviser"))) if isinstance(term, int) else (0, "")
