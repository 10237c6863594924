"""The right to advise. All twins use one client id for it, so the broker lets only one hold it."""

import time
from collections.abc import Callable, Sequence

from twin.live.api.endpoints import QUESTIONS
from twin.live.api.mqtt.adviser import Adviser
from twin.live.api.mqtt.broker import Broker
from twin.live.api.mqtt.connection import Connection, Message
from twin.live.api.mqtt.lookout import OFFLINE, ONLINE, STATUS, Lookout, TwinStatus

ADVISING, LISTENING = "advising", "listening"
_NEWCOMER_SECONDS = 10


class Seat:
    """Takes and gives up the right to advise. A twin that listens does so until it is promoted."""

    def __init__(
        self, broker: Broker, adviser: Adviser, standby: bool, overhear: Callable[[Message], None]
    ) -> None:
        self._broker, self._adviser, self._overhear = broker, adviser, overhear
        self._is_wanted: bool | None = None if standby else True
        self._taken_at = 0.0
        self._accepted: dict[str, bool] = {}
        self.published: TwinStatus | None = None

    @property
    def role(self) -> str:
        return ADVISING if self._adviser.seat else LISTENING

    @property
    def denied(self) -> list[str]:
        """The topics on which the broker did not take the last message."""
        if seat := self._adviser.seat:
            self._accepted |= seat.accepted
        return [name for name, taken in self._accepted.items() if not taken]

    def claim(self, lookout: Lookout, others: Sequence[TwinStatus]) -> None:
        """Takes the seat if this twin should advise. `others` are the twins of a roll call."""
        if self._is_wanted is None:  # a standby that was made to advise does so after a restart
            self._is_wanted = lookout.adviser.get("twin") == self._adviser.name
        if lookout.hears_old_release or any(each.get("role") == ADVISING for each in others):
            self._is_wanted = False
        if self._is_wanted:
            self.take(lookout)

    def take(self, lookout: Lookout) -> None:
        self.leave()
        self._is_wanted, lookout.hears_old_release = True, False
        will = (STATUS, {"status": OFFLINE, "twin": self._adviser.name}) if lookout.sees else None
        seat = Connection(self._broker, self._broker.client_id("adviser"), self._overhear, will)
        self._adviser.seat, self._taken_at = seat, time.monotonic()
        seat.subscribe(QUESTIONS, 0)

    def leave(self) -> None:
        seat, self._adviser.seat, self.published = self._adviser.seat, None, None
        if seat:
            seat.close()

    @property
    def is_lost(self) -> bool:
        return self._adviser.seat is not None and not self._adviser.seat.is_up

    def give_way(self, lookout: Lookout) -> None:
        """Leaves the seat. Where twins cannot see each other, the newcomer stays away."""
        thrown_out = self.denied  # as mosquitto may do after a denial
        if (
            not (lookout.sees or thrown_out)
            and time.monotonic() - self._taken_at < _NEWCOMER_SECONDS
        ):
            self._is_wanted = False
        self.leave()

    def publish_status(self, status: TwinStatus) -> None:
        if (seat := self._adviser.seat) and seat.will and status != self.published:
            self.published = status
            seat.publish(STATUS, status, retain=True)

    def why_listening(self, lookout: Lookout) -> str:
        holder = lookout.adviser
        if lookout.hears_old_release:
            who = "A twin of an earlier release was heard to advise"
        elif holder.get("status") == ONLINE:
            who = f"The twin {holder.get('twin')} on {holder.get('host')} advises"
        else:
            who = "No twin advises" if lookout.sees else "Another twin may advise"
        return (
            f"{who} on {self._broker.topic}. This one is a standby: it listens, and publishes "
            "no advice until POST /mqtt/advise"
        )
