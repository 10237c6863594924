"""Keeps the twin connected to the broker, and says what is wrong when it is not."""

import logging
import secrets
import socket
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress

from twin.live.api.endpoints import EVENTS
from twin.live.api.mqtt.adviser import ADVICE, REFUSALS, Adviser
from twin.live.api.mqtt.broker import Broker
from twin.live.api.mqtt.connection import BrokerError, Message
from twin.live.api.mqtt.lookout import ONLINE, STATUS, TWINS, Lookout, TwinStatus
from twin.live.api.mqtt.seat import LISTENING, Seat
from twin.live.api.mqtt.session import ROUTES, Session
from twin.live.journal.database import JournalError
from twin.live.journal.records import Applied
from twin.live.plant import LivePlant
from twin.live.protocol.places import BODY, BUFFERS
from twin.live.readiness import why_not_ready
from twin.plant.buffer.body_buffer import ContradictionError

_IDENTITY, _SESSION, _GAP = "identity", "mqtt_session", "mqtt_gap"  # the journal's facts
_ORIGINAL = "original"  # a journal from before there were identities, with the id that it had
_TICK_SECONDS = 0.1
_RETRY_SECONDS = 1
_RECHECK_SECONDS = 5
_log = logging.getLogger(__name__)


class MqttLink:
    """A live plant's tie to the broker, by three connections: `Session`, `Lookout` and `Seat`."""

    def __init__(self, broker: Broker, plant: LivePlant, standby: bool = False) -> None:
        self._broker, self._plant = broker, plant
        self._adviser = Adviser(plant)
        self._seat = Seat(broker, self._adviser, standby, self._overhear)
        self._lookout: Lookout | None = None
        self._session: Session | None = None
        self._turn = threading.Lock()
        self._denied: list[str] = []
        self._unproven = False
        self._holds: tuple[int, TwinStatus] = -1, {}
        plant.broker_pending = f"{broker} has not answered yet"
        self._settled: set[str] = set()
        plant.listeners.append(self._note_events)

    @property
    def role(self) -> str:
        return self._seat.role

    def start(self) -> None:
        threading.Thread(target=self._keep_connected, daemon=True).start()

    def advise(self) -> list[str]:
        """Makes this the twin that advises. Returns what only the last one knew."""
        with self._turn:
            if cause := why_not_ready(self._plant):
                raise ContradictionError(f"this twin cannot advise now: {cause}")
            assert self._lookout
            theirs, ours = self._lookout.last_advising, self._status()
            if self.role != LISTENING:
                return []
            try:
                self._seat.take(self._lookout)
            except BrokerError as error:
                raise ContradictionError(f"{self._broker} {error}") from None
            self._adviser.advise_anew()
            self._lookout.publish_status(self._status())
        return [
            f"{thing} {each}{'' if name == BODY else ' of the Sequence Buffer'} was {hold} on the "
            "twin that advised before, and is not on this one"
            for name in BUFFERS
            for hold, thing in (("locked", "lane"), ("blocked", "car"))
            for each in theirs.get(_own(name, hold)) or ()
            if each not in ours.get(_own(name, hold), ())
        ] + [
            f"{each} was held on the twin that advised before, and is not on this one"
            for each in theirs.get("held") or ()
            if each not in ours.get("held", ())
        ]

    def _keep_connected(self) -> None:
        while not self._plant.failure:
            try:
                with ExitStack() as connections:
                    self._watch(*self._connect(connections))
            except BrokerError as error:
                self._plant.broker_failure = f"{self._broker} {error}"
            except Exception as error:
                _log.exception("the link to the broker failed")
                self._plant.broker_failure = f"the link to {self._broker} failed: {error!r}"
            self._plant.broker_pending = f"{self._broker} has not answered yet"
            time.sleep(_RETRY_SECONDS)

    def _connect(self, connections: ExitStack) -> tuple[Lookout, Session]:
        plant, broker = self._plant, self._broker
        self._adviser.name = name = plant.fact(_IDENTITY) or _ORIGINAL
        self._lookout = lookout = Lookout(broker, name, self._publish_again)
        connections.callback(lookout.connection.close)
        lookout.watch()
        others = lookout.roll_call()
        if any(each.get("twin") == name for each in others) or (
            name == _ORIGINAL and lookout.hears_old_release
        ):
            plant.set_fact(_IDENTITY, secrets.token_hex(4))
            self._note_gap("another twin uses this journal's session, so it has a new one")
            lookout.connection.close()
            return self._connect(connections)
        connections.callback(self._seat.leave)
        self._seat.claim(lookout, others)
        client_id = broker.client_id() if name == _ORIGINAL else broker.client_id(name)
        self._session = session = Session(broker, client_id, plant, self._adviser)
        connections.callback(session.close)
        known = f"{client_id} at {broker.host}:{broker.port}"
        if not session.connection.session_present:
            if plant.fact(_SESSION) == known:
                self._note_gap(f"{broker} has lost this twin's session")
            else:
                _log.warning("%s had no session %s, and keeps events from now", broker, client_id)
        self._subscribe(lookout, session, ROUTES)
        if plant.fact(_SESSION) != known:
            plant.set_fact(_SESSION, known)
        session.start()
        return lookout, session

    def _subscribe(self, lookout: Lookout, session: Session, routes: Sequence[str]) -> None:
        denied = session.connection.subscribe(routes, 1)
        # An old release would answer a probe on a question's topic with an error.
        probed = [each for each in routes if each == EVENTS or not lookout.hears_old_release]
        unheard = lookout.unheard(probed)
        self._denied = [each for each in routes if each in denied or unheard.get(each)]
        if EVENTS in routes:
            self._unproven = EVENTS in unheard

    def _watch(self, lookout: Lookout, session: Session) -> None:
        checked_at, published = time.monotonic(), None
        while lookout.connection.is_up and session.is_up and not self._plant.failure:
            with self._turn:
                if self._seat.is_lost or (lookout.hears_old_release and self.role != LISTENING):
                    self._yield_seat(lookout)
                if self._denied and time.monotonic() - checked_at > _RECHECK_SECONDS:
                    self._subscribe(lookout, session, self._denied)
                    checked_at = time.monotonic()
                self._say_how_things_stand(lookout, session)
                if (status := self._status()) != published:
                    lookout.publish_status(published := status)
                self._seat.publish_status(status)
            time.sleep(_TICK_SECONDS)
        if self._plant.failure:
            return
        lookout.connection.round_trip()  # it fails if the broker itself is gone
        if not session.connection.is_up:
            raise BrokerError("has closed this twin's session: does another client use its id?")
        raise BrokerError("has stopped answering")

    def _yield_seat(self, lookout: Lookout) -> None:
        """Leaves the seat to the twin that has taken it. If none has, takes it again."""
        lookout.connection.round_trip()
        self._seat.give_way(lookout)
        lookout.publish_status(self._status())
        self._seat.claim(lookout, [] if lookout.hears_old_release else lookout.roll_call())

    def _say_how_things_stand(self, lookout: Lookout, session: Session) -> None:
        plant, broker, seat = self._plant, self._broker, self._adviser.seat
        topic, warnings = broker.topic, {}
        if gap := plant.fact(_GAP):
            warnings["Broker session lost"] = f"{gap}, and events may be missing: send a snapshot"
        if seat is None:
            warnings["This twin only listens"] = self._seat.why_listening(lookout)
        if self._unproven and not self._denied and EVENTS not in session.heard_on:
            warnings["Nothing heard from the broker"] = (
                f"nothing has come on {topic}/{EVENTS}, and the twin may not test that topic: "
                "if the plant is sending, the broker has denied the subscription"
            )
        if not lookout.sees or (seat and not seat.will):
            warnings["No status on the broker"] = (
                f"{broker} denies the subscription or publishing to {topic}/{STATUS} or "
                f"{topic}/{TWINS}/#, so no status is kept, and twins may not see each other"
            )
        if REFUSALS in self._seat.denied:
            warnings["Refusals not published"] = f"{broker} has denied {topic}/{REFUSALS}"
        plant.broker_warnings = warnings
        if self._denied:
            topics = ", ".join(f"{topic}/{name}" for name in self._denied)
            plant.broker_failure = f"{broker} has denied the subscription with QoS 1 to {topics}"
        elif ADVICE in self._seat.denied:
            plant.broker_failure = f"{broker} has denied publishing to {topic}/{ADVICE}"
        else:
            plant.broker_failure = None
        waiting = f"the twin is taking the messages that {broker} has kept"
        plant.broker_pending = None if session.has_caught_up else waiting

    def _status(self) -> TwinStatus:
        cause = why_not_ready(self._plant)
        status = {"status": ONLINE, "twin": self._adviser.name, "host": socket.gethostname()}
        return status | {"role": self.role, "ready": cause is None, "error": cause} | self._held()

    def _held(self) -> TwinStatus:
        """An operator's locks, blocks and holds are on no other twin's journal."""
        plant = self._plant
        if plant.started.is_set() and self._holds[0] != plant.events:
            with suppress(JournalError):
                events, holds = plant.events, TwinStatus()
                for name in {BODY, *plant.latest.buffers}:
                    lanes = plant.state(name).lanes
                    blocked = [car.car_id for lane in lanes for car in lane.cars if car.blocked]
                    holds[_own(name, "locked")] = [lane.lane for lane in lanes if lane.locked]
                    holds[_own(name, "blocked")] = blocked
                if held := plant.rulebook().standing(plant.now()):
                    holds["held"] = [hold.rule.when.text for hold in held]
                self._holds = events, holds
        return self._holds[1]

    def _note_events(self, applied: list[Applied]) -> None:
        self._adviser.note_events(applied)
        effects = (pair for event in applied for pair in event.effects.items())
        settled = {name for name, effect in effects if effect.settles_doubt}
        if settled and self._plant.fact(_GAP):
            self._settled |= settled
            if self._settled >= {*self._plant.latest.buffers}:
                self._note_gap("")
        if self._session:
            self._session.wake()

    def _note_gap(self, cause: str) -> None:
        """Warns that events may be missing, until each reported buffer has had a snapshot."""
        self._settled = set()
        self._plant.set_fact(_GAP, cause)

    def _overhear(self, message: Message) -> None:
        if self._session:
            self._session.overhear(message)

    def _publish_again(self) -> None:
        self._seat.published = None


def _own(buffer: str, key: str) -> str:
    return key if buffer == BODY else f"{buffer}_{key}"
