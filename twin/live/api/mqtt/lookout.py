"""Publishes this twin's status, and finds the other twins and what the broker lets through."""

import json
import secrets
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from typing import Any

from twin.live.api.endpoints import EVENTS
from twin.live.api.mqtt.broker import Broker
from twin.live.api.mqtt.connection import BrokerError, Connection, Message
from twin.live.api.mqtt.session import PROBE
from twin.live.api.mqtt.topics import ADVICE, INSTRUCTIONS, STATUS, TWINS

ONLINE, OFFLINE = "online", "offline"
_ANSWER_SECONDS = 0.5
_PATIENT_SECONDS = 3

TwinStatus = dict[str, Any]


class Lookout:
    """The connection on which twins see each other. If its topics are denied, it sees nobody."""

    def __init__(self, broker: Broker, name: str, on_offline: Callable[[], None]) -> None:
        self._broker, self._name, self._on_offline = broker, name, on_offline
        self.instance = secrets.token_hex(4)
        self._heard_on: set[str] = set()
        self._answers: dict[str, TwinStatus] = {}
        self._expected: dict[str, str] = {}
        """By instance, the names of the twins whose retained status is online."""
        self._status: TwinStatus | None = None
        self.sees = False
        self.adviser: TwinStatus = {}
        """What the status topic holds."""
        self.instructed_by = 0, ""
        """The term and the name of the twin whose instructions the broker holds, if any."""
        self.silent: set[str] = set()
        """The twins that the broker shows as online, and that did not answer the roll call."""
        self.last_advising: TwinStatus = {}
        """The last status that another twin published as the adviser."""
        self.hears_old_release = False
        """Whether a release advises that knows of no standby, and so cannot be made to listen."""
        will = f"{TWINS}/{name}", _offline(name)
        client_id = broker.client_id("lookout", self.instance)
        self.connection = Connection(broker, client_id, self._hear, will)

    def watch(self) -> None:
        self.connection.subscribe((STATUS, f"{TWINS}/#", ADVICE), 0)

    def publish_status(self, status: TwinStatus) -> None:
        self._status = status = status | {"instance": self.instance}
        if self.sees:
            self.connection.publish(f"{TWINS}/{self._name}", status, retain=True)

    def roll_call(self) -> list[TwinStatus]:
        """The other twins that run now. A retained status may be that of a dead one."""
        self._answers, self.hears_old_release = {}, False
        self._probe(TWINS)
        self._probe(EVENTS)  # an old release answers it with advice
        time.sleep(_ANSWER_SECONDS)
        self.connection.round_trip()
        self.sees = TWINS in self._heard_on and self.connection.will is not None
        _wait_until(lambda: self._expected.keys() <= self._answers.keys())
        expected, self._expected = self._expected, {}
        self.silent |= {name for name in expected.values() if self.sees and name.isalnum()}
        self.silent -= {each.get("twin") for each in self.others()}
        # A broker that crashed has sent no wills, and the plant goes by this topic.
        if self.adviser.get("status") == ONLINE and str(self.adviser.get("twin")) in self.silent:
            self.connection.publish(STATUS, _offline(self.adviser["twin"]), retain=True)
        return self.others()

    def others(self) -> list[TwinStatus]:
        """The status of each other twin that has been heard since the roll call, and still runs."""
        return list(self._answers.copy().values())

    def bury_the_silent(self) -> None:
        """Marks the `silent` twins as offline, so that no later start waits for them."""
        running = {self._name, *(each.get("twin") for each in self.others())}
        for name in self.silent - running:
            self.connection.publish(f"{TWINS}/{name}", _offline(name), retain=True)
        self.silent = set()

    def unheard(self, names: Sequence[str]) -> dict[str, bool]:
        """The topics on which a probe did not come back, and whether the broker said it took it.

        mosquitto grants any subscription, and then drops what the client may not read.
        """
        if not names:
            return {}
        self._heard_on -= {*names}
        self.connection.subscribe(names, 0)
        taken = {name: self._probe(name) for name in names}
        _wait_until(lambda: all(name in self._heard_on for name in names if taken[name]))
        self.connection.unsubscribe(names)
        return {name: taken[name] for name in names if name not in self._heard_on}

    def _probe(self, name: str) -> bool:
        """Publishes a probe, and returns whether the broker said that it took it.

        The probe has a connection of its own, since a broker may hang up over a denied message.
        """
        client_id = self._broker.client_id("lookout", secrets.token_hex(4))
        with closing(Connection(self._broker, client_id, lambda _: None)) as connection:
            connection.publish(name, json.loads(PROBE))
            with suppress(BrokerError):
                connection.round_trip()
            return connection.accepted.get(name, False)

    def _hear(self, message: Message) -> None:
        self._heard_on.add(message.name)
        if message.name == TWINS and self._status:
            self.publish_status(self._status)
        elif message.name == ADVICE and not message.retained:
            advice = _object_in(message)
            self.hears_old_release |= {"question", "request"} <= advice.keys() and (
                "twin" not in advice
            )
        elif message.name == STATUS:
            self.adviser = status = _object_in(message)
            if status.get("status") != ONLINE:
                self._on_offline()  # it may be the late will of a connection that is long gone
            elif status.get("twin") != self._name:
                self.last_advising = status
        elif message.name == INSTRUCTIONS:
            instructions = _object_in(message)
            if isinstance(term := instructions.get("term"), int):
                self.instructed_by = max(self.instructed_by, (term, str(instructions.get("twin"))))
        elif message.name.rpartition("/")[0] == TWINS:
            self._hear_of_twin(_object_in(message), message.retained)

    def _hear_of_twin(self, status: TwinStatus, retained: bool) -> None:
        instance = str(status.get("instance"))
        if status.get("status") != ONLINE:
            if status.get("twin") == self._name and self._status:
                self.publish_status(self._status)
            answers = self._answers.items()
            self._answers = {key: was for key, was in answers if was["twin"] != status.get("twin")}
        elif retained:
            self._expected[instance] = str(status.get("twin"))
        elif instance != self.instance:
            self._answers[instance] = {"twin": ""} | status


def _offline(name: str) -> TwinStatus:
    return {"status": OFFLINE, "twin": name}


def _object_in(message: Message) -> TwinStatus:
    with suppress(ValueError, RecursionError):
        if isinstance(content := json.loads(message.body), dict):
            return content
    return {}


def _wait_until(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + _PATIENT_SECONDS
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
