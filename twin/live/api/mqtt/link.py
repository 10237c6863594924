"""Keeps the twin connected to the broker, and says what is wrong when it is not."""

import json
import logging
import secrets
import socket
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress

from twin.base.wording import listed
from twin.live.api.endpoints import EVENTS
from twin.live.api.mqtt.adviser import Adviser
from twin.live.api.mqtt.broker import Broker
from twin.live.api.mqtt.connection import BrokerError, Message
from twin.live.api.mqtt.lookout import ONLINE, Lookout, TwinStatus
from twin.live.api.mqtt.seat import LISTENING, Seat
from twin.live.api.mqtt.session import ROUTES, Session
from twin.live.api.mqtt.standby.follower import Follower
from twin.live.api.mqtt.standby.gaps import Gaps
from twin.live.api.mqtt.standby.instructor import Instructor
from twin.live.api.mqtt.topics import ADVICE, INSTRUCTIONS, REFUSALS, STATUS, TWINS, mark_topic
from twin.live.journal.database import JournalError
from twin.live.journal.records import Applied
from twin.live.plant import LivePlant
from twin.live.protocol.places import BODY, BUFFERS
from twin.live.readiness import why_not_ready
from twin.plant.buffer.body_buffer import ContradictionError

_IDENTITY, _SESSION, _MARKED = "identity", "mqtt_session", "mqtt_marked"  # the journal's facts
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
        self._seat = Seat(broker, plant, self._adviser, standby, self._overhear)
        self._gaps, self._instructor = Gaps(plant), Instructor(plant)
        self._follower = Follower(plant, self._gaps, self._seat.is_below)
        if standby and plant.fact(_SESSION) is None:
            self._gaps.note_unchecked()
        self._lookout: Lookout | None = None
        self._session: Session | None = None
        self._turn = threading.Lock()
        self._denied: list[str] = []
        self._unproven = False
        self._holds: tuple[int, TwinStatus] = -1, {}
        plant.broker_pending = f"{broker} has not answered yet"
        plant.listeners.append(self._note_events)

    @property
    def role(self) -> str:
        return self._seat.role

    def start(self) -> None:
        threading.Thread(target=self._keep_connected, daemon=True).start()

    def advise(self) -> list[str]:
        """Makes this the twin that advises. Returns a warning for all that it lacks."""
        with self._turn:
            if cause := why_not_ready(self._plant):
                raise ContradictionError(f"this twin cannot advise now: {cause}")
            assert self._lookout
            theirs, ours = self._lookout.last_advising, self._status()
            if self.role != LISTENING:
                return []
            try:
                self._seat.promote(self._lookout)
            except BrokerError as error:
                raise ContradictionError(f"{self._broker} {error}") from None
            self._adviser.advise_anew()
            self._lookout.publish_status(self._status())
            self._instruct(self._lookout)
        warnings = [
            f"this twin lacks {each}, which the twin that advised before had"
            for each in self._follower.lacking
        ]
        # An earlier release sends no instructions, and has only its status to go by.
        return warnings if "term" in theirs else warnings + _missing_from(ours, theirs)

    def doubts(self) -> list[str]:
        """Why this twin may lack events, in words."""
        doubts = list(self._gaps.warnings().values())
        if not doubts and self._plant.latest.doubts([]):
            doubts.append("an event was refused or lost, so advice is in doubt: send a snapshot")
        return doubts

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
        self._adviser.name = self._follower.name = name = plant.fact(_IDENTITY) or _ORIGINAL
        self._lookout = lookout = Lookout(broker, name, self._publish_again)
        self._follower.instance = lookout.instance
        connections.callback(lookout.connection.close)
        lookout.watch()
        others = lookout.roll_call()
        if any(each.get("twin") == name for each in others) or (
            name == _ORIGINAL and lookout.hears_old_release
        ):
            plant.set_fact(_IDENTITY, secrets.token_hex(4))
            self._gaps.note_loss("another twin uses this journal's session, so it has a new one")
            lookout.connection.close()
            return self._connect(connections)
        connections.callback(self._seat.leave)
        self._seat.claim(lookout, is_new=plant.fact(_SESSION) is None)
        return lookout, self._open_session(lookout, connections)

    def _open_session(self, lookout: Lookout, connections: ExitStack) -> Session:
        plant, broker, name = self._plant, self._broker, self._adviser.name
        client_id = broker.client_id() if name == _ORIGINAL else broker.client_id(name)
        known, was_away = f"{client_id} at {broker.host}:{broker.port}", self._session is None
        mark = self._send_mark(lookout) if plant.fact(_MARKED) == known else None
        self._session = session = Session(broker, client_id, plant, self._adviser, self._follower)
        connections.callback(session.close)
        is_kept = session.connection.session_present
        if is_kept and mark:
            session.expect(mark, self._note_overflow)
        elif not is_kept and plant.fact(_SESSION) == known:
            self._gaps.note_loss(f"{broker} has lost this twin's session")
        elif not is_kept:
            _log.warning("%s had no session %s, and keeps events from now", broker, client_id)
        if not is_kept and self._seat.is_standby:
            self._gaps.note_unchecked()
        self._subscribe(lookout, session, ROUTES)
        # A twin that ran all along has missed a second or two at most.
        if not is_kept and plant.fact(_SESSION) == known and was_away and not self._seat.is_standby:
            plant.begin_doubt(f"{broker} has lost this twin's session")
        if lookout.sees and not session.connection.subscribe([INSTRUCTIONS, mark_topic(name)], 1):
            plant.set_fact(_MARKED, known)
        plant.set_fact(_SESSION, known)
        session.start()
        return session

    def _send_mark(self, lookout: Lookout) -> bytes | None:
        """Puts a message at the end of this twin's queue. Returns it, unless it was denied."""
        topic = mark_topic(self._adviser.name)
        if not lookout.sees:
            return None
        lookout.connection.publish(topic, lookout.instance)
        lookout.connection.round_trip()
        is_taken = lookout.connection.accepted.get(topic, True)
        return json.dumps(lookout.instance).encode() if is_taken else None

    def _note_overflow(self) -> None:
        cause = f"the queue for this twin at {self._broker} was full"
        self._gaps.note_loss(cause)
        if self._seat.is_standby:
            self._gaps.note_unchecked()
        else:
            self._plant.begin_doubt(cause)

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
                self._mind_seat(lookout)
                if session.has_caught_up:
                    self._instruct(lookout)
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

    def _mind_seat(self, lookout: Lookout) -> None:
        """Leaves the seat to a twin that has taken it, and takes it if this one is due to."""
        seat = self._seat
        if lookout.sees:
            seat.learn(lookout)
        is_ousted = seat.is_lost or (lookout.hears_old_release and self.role != LISTENING)
        if is_ousted:
            lookout.connection.round_trip()
            seat.give_way(lookout)
            lookout.publish_status(self._status())
        is_due = self.role == LISTENING and not seat.is_standby and not seat.awaited(lookout)
        if is_ousted or is_due:
            if not lookout.hears_old_release:
                lookout.roll_call()
            seat.claim(lookout)
            self._adviser.advise_anew()

    def _instruct(self, lookout: Lookout) -> None:
        if lookout.sees and (seat := self._adviser.seat):
            asking = {
                str(each.get("instance")) for each in lookout.others() if each.get("unchecked")
            }
            self._instructor.keep_up(seat, self._adviser.name, self._seat.appointment.term, asking)

    def _say_how_things_stand(self, lookout: Lookout, session: Session) -> None:
        plant, broker, seat = self._plant, self._broker, self._adviser.seat
        topic, warnings = broker.topic, self._gaps.warnings()
        if lacking := self._follower.lacking:
            warnings["Not taken from the adviser"] = f"this twin lacks {listed(lacking)}"
        if seat is None and (only_here := self._follower.only_here):
            warnings["Set on the standby only"] = (
                f"the twin that advises does not have {listed(only_here)}: set it there"
            )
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
        status: TwinStatus = {"status": ONLINE, "twin": self._adviser.name}
        status["host"] = socket.gethostname()
        status |= {"role": self.role, "ready": cause is None, "error": cause}
        status |= self._seat.appointment.model_dump(include={"term", "adviser"})
        return status | {"unchecked": sorted(self._plant.unchecked_buffers)} | self._held()

    def _held(self) -> TwinStatus:
        """The locks, blocks and holds that stand, for a PLC that has to go on without advice."""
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
        for listener in (self._gaps, self._adviser, self._follower, self._instructor):
            listener.note_events(applied)
        if self._session:
            self._session.wake()

    def _overhear(self, message: Message) -> None:
        if self._session:
            self._session.overhear(message)

    def _publish_again(self) -> None:
        self._seat.published = None


def _missing_from(ours: TwinStatus, theirs: TwinStatus) -> list[str]:
    """A warning for each lock, block and hold that only the other twin's status has."""
    missing = []
    for name in BUFFERS:
        where = "" if name == BODY else " of the Sequence Buffer"
        for state, thing in (("locked", "lane"), ("blocked", "car")):
            key = _own(name, state)
            lacking = [each for each in theirs.get(key) or () if each not in ours.get(key, ())]
            missing += [f"{thing} {each}{where} was {state}" for each in lacking]
    held = [each for each in theirs.get("held") or () if each not in ours.get("held", ())]
    missing += [f"{each} was held" for each in held]
    return [f"{each} on the twin that advised before, and is not on this one" for each in missing]


def _own(buffer: str, key: str) -> str:
    return key if buffer == BODY else f"{buffer}_{key}"
