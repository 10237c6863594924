"""Tells of this twin, and finds out who else is on the topic and what the broker lets through."""

import json
import secrets
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from twin.live.api.endpoints import EVENTS
from twin.live.api.mqtt.adviser import ADVICE
from twin.live.api.mqtt.broker import Broker
from twin.live.api.mqtt.connection import Connection, Message
from twin.live.api.mqtt.session import PROBE

STATUS, TWINS = "status", "twins"
ONLINE, OFFLINE = "online", "offline"
_ANSWER_SECONDS = 0.5
_PATIENT_SECONDS = 3

Report = dict[str, Any]


class Lookout:
    """Until it is connected, or if the broker denies it the topics, it sees nobody."""

    def __init__(self, name: str, on_call: Callable[[], None]) -> None:
        self._name, self._on_call = name, on_call
        self._connection: Connection | None = None
        self._instance = secrets.token_hex(4)
        self._heard_on: set[str] = set()
        self._answers: dict[str, Report] = {}
        self._expected: set[str] = set()
        self._report: Report | None = None
        self.sees = False
        self.adviser: Report = {}
        """What the status topic holds."""
        self.last_advising: Report = {}
        """The last that another twin said there while it was online."""
        self.hears_old_release = False
        """One that knows of no standby, and so cannot be made to listen."""

    @property
    def is_up(self) -> bool:
        return self._connection is None or self._connection.is_up

    def connect(self, broker: Broker) -> None:
        will = f"{TWINS}/{self._name}", {"status": OFFLINE, "twin": self._name}
        client_id = broker.client_id("lookout", self._instance)
        self._connection = Connection(broker, client_id, self._hear, will)
        self._connection.subscribe((STATUS, f"{TWINS}/#", ADVICE), 0)

    def close(self) -> None:
        if self._connection:
            self._connection.close()

    def confirm_broker(self) -> None:
        """Raises BrokerError if it is gone, and not just one of its connections."""
        if self._connection:
            self._connection.round_trip()

    def tell(self, report: Report) -> None:
        self._report = report = report | {"instance": self._instance}
        if self._connection and self.sees:
            self._connection.publish(f"{TWINS}/{self._name}", report, retain=True)

    def roll_call(self) -> list[Report]:
        """The other twins that run now. A retained status may be that of a dead one."""
        if self._connection is None:
            return []
        self._answers, self.hears_old_release = {}, False
        self.unheard([TWINS, EVENTS])  # an old release answers an empty list with advice
        self.sees = TWINS in self._heard_on
        time.sleep(_ANSWER_SECONDS)
        _wait_until(lambda: self._expected <= self._answers.keys())
        self._expected.clear()
        self.confirm_broker()
        return list(self._answers.values())

    def unheard(self, names: Sequence[str]) -> dict[str, bool]:
        """The topics on which a probe did not come back, and whether the broker said it took it.

        mosquitto grants any subscription, and then drops what the client may not read.
        """
        connection = self._connection
        if connection is None or not names:
            return dict.fromkeys(names, False)
        self._heard_on -= {*names}
        theirs = [name for name in names if name != TWINS]
        connection.subscribe(theirs, 0)
        for name in names:
            connection.publish(name, json.loads(PROBE))
        _wait_until(
            lambda: all(n in self._heard_on or connection.accepted.get(n) is False for n in names)
        )
        connection.unsubscribe(theirs)
        return {n: connection.accepted.get(n, False) for n in names if n not in self._heard_on}

    def _hear(self, message: Message) -> None:
        self._heard_on.add(message.name)
        if message.name == TWINS and self._report:
            self.tell(self._report)
        elif message.name == ADVICE and not message.retained:
            advice = _object_in(message)
            self.hears_old_release |= {"question", "request"} <= advice.keys() and (
                "twin" not in advice
            )
        elif message.name == STATUS:
            self.adviser = report = _object_in(message)
            if report.get("status") != ONLINE:
                self._on_call()  # it may be the late will of a connection that is long gone
            elif report.get("twin") != self._name:
                self.last_advising = report
        elif message.name.startswith(f"{TWINS}/"):
            self._hear_of_twin(_object_in(message), message.retained)

    def _hear_of_twin(self, report: Report, retained: bool) -> None:
        instance = str(report.get("instance"))
        if report.get("status") != ONLINE:
            if report.get("twin") == self._name and self._report:
                self.tell(self._report)
        elif retained:
            self._expected.add(instance)
        elif instance != self._instance:
            self._answers[instance] = report


def _object_in(message: Message) -> Report:
    with suppress(ValueError, RecursionError):
        if isinstance(content := json.loads(message.body), dict):
            return content
    return {}


def _wait_until(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + _PATIENT_SECONDS
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
