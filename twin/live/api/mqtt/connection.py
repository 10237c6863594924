"""One connection to the broker. It is never made again, so nothing old is sent on a new one."""

import json
import socket
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from paho.mqtt.client import Client, MQTTMessage, MQTTv5, MQTTv311
from paho.mqtt.enums import CallbackAPIVersion

from twin.live.api.mqtt.broker import Broker
from twin.live.api.mqtt.diagnosis import cause_of

_KEEP_ALIVE_SECONDS = 15
_ANSWER_SECONDS = 10
_UNSENT_KEPT = 1_000
_OLD_BROKER, _NOT_AUTHORIZED = 132, 135


class BrokerError(Exception):
    """A fault of the broker. The message completes a sentence that begins with its name."""


class _RefusedError(BrokerError):
    """The broker is there, and will not have this client."""


class Message(NamedTuple):
    name: str
    """The message's topic, without the plant's topic in front."""
    body: bytes
    retained: bool
    number: int
    qos: int


class Connection:
    """A connected MQTT client. Topics are named without the plant's topic in front.

    `hear` is called with each message, on the connection's own thread.
    """

    def __init__(
        self,
        broker: Broker,
        client_id: str,
        hear: Callable[[Message], None],
        will: tuple[str, dict[str, Any]] | None = None,
        persistent: bool = False,
    ) -> None:
        self._broker, self._hear, self._persistent = broker, hear, persistent
        self._changed = threading.Condition()
        self._replies: dict[int, Any] = {}
        self._published: dict[int, str | bool | None] = {}
        self.accepted: dict[str, bool] = {}
        """By topic, whether the broker took the last message. Only MQTT 5 tells."""
        self.is_up, self.session_present = False, False
        self._outcome: Any = None
        self._protocol = MQTTv311 if persistent else MQTTv5
        self.will = will
        """The topic and content of the will. None if there is none, or the broker forbids it."""
        while True:
            try:
                self._connect(client_id)
                return
            except _RefusedError:
                if self._protocol == MQTTv5 and self._outcome in (None, _OLD_BROKER):
                    self._protocol = MQTTv311
                elif self.will and self._outcome == _NOT_AUTHORIZED:
                    self.will = None
                else:
                    raise

    def _connect(self, client_id: str) -> None:
        broker, protocol, will, self._outcome = self._broker, self._protocol, self.will, None
        self._client = client = Client(
            CallbackAPIVersion.VERSION2,
            client_id,
            clean_session=None if protocol == MQTTv5 else not self._persistent,
            protocol=protocol,
            reconnect_on_failure=False,
            manual_ack=self._persistent,
        )
        if broker.user:
            client.username_pw_set(broker.user, broker.password)
        if broker.tls:
            client.tls_set_context(broker.certificates.context)
        if will:
            client.will_set(self._topic(will[0]), json.dumps(will[1]), qos=1, retain=True)
        client.max_queued_messages_set(_UNSENT_KEPT)
        client.on_connect, client.on_disconnect = self._connected, self._disconnected
        client.on_subscribe = client.on_unsubscribe = self._replied
        client.on_publish, client.on_message = self._taken, self._received
        self.is_up, failure = True, None
        try:
            client.connect(broker.host, broker.port, _KEEP_ALIVE_SECONDS)
            self._on_socket(socket.socket.setsockopt, socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            client.loop_start()
            self._wait(lambda: self._outcome is not None)
        except OSError as error:
            failure = error
        if self._outcome is None or self._outcome.is_failure:
            self.close()
            if self._outcome is not None:
                raise _RefusedError(f"refuses the connection: {self._outcome}")
            raise (BrokerError if failure else _RefusedError)(cause_of(broker, failure))

    def close(self) -> None:
        """Hangs up without saying goodbye, so that the broker publishes the will."""
        client = self._client
        self._on_socket(socket.socket.shutdown, socket.SHUT_RDWR)
        client.loop_stop()
        self._disconnected()
        # They make a cycle, which would keep the client's sockets open until a collection.
        client.on_connect = client.on_disconnect = client.on_message = None
        client.on_subscribe = client.on_unsubscribe = client.on_publish = None

    def subscribe(self, names: Iterable[str], qos: int) -> list[str]:
        """Subscribes, and returns the topics that are denied or granted with a lower QoS."""
        names = list(names)
        granted = self._reply(self._client.subscribe([(self._topic(n), qos) for n in names])[1])
        return [name for name, grant in zip(names, granted, strict=True) if grant.value != qos]

    def unsubscribe(self, names: Iterable[str]) -> None:
        self._reply(self._client.unsubscribe([self._topic(name) for name in names])[1])

    def round_trip(self) -> None:
        """Returns when the broker has dealt with all that was sent before."""
        self.unsubscribe(["nothing"])

    def publish(self, name: str, content: object, retain: bool = False) -> None:
        sent = self._client.publish(self._topic(name), json.dumps(content), 1, retain)
        self._pair(sent.mid, name)

    def acknowledge(self, message: Message) -> None:
        self._client.ack(message.number, message.qos)

    def _topic(self, name: str) -> str:
        return f"{self._broker.topic}/{name}"

    def _on_socket(self, method: Callable[..., None], *arguments: int) -> None:
        with suppress(OSError):
            if raw := self._client.socket():
                method(raw, *arguments)

    def _wait(self, condition: Callable[[], bool]) -> None:
        with self._changed:
            self._changed.wait_for(lambda: condition() or not self.is_up, _ANSWER_SECONDS)

    def _reply(self, number: int | None) -> Any:
        self._wait(lambda: number in self._replies)
        if number is None or number not in self._replies:
            raise BrokerError("has gone away")
        return self._replies.pop(number)

    def _connected(self, _: Client, __: Any, flags: Any, outcome: Any, ___: Any) -> None:
        with self._changed:
            self.session_present, self._outcome = flags.session_present, outcome
            self._changed.notify_all()

    def _disconnected(self, *_: Any) -> None:
        with self._changed:
            self.is_up = False
            self._changed.notify_all()

    def _replied(self, _: Client, __: Any, number: int, reply: Any, ___: Any) -> None:
        with self._changed:
            self._replies[number] = reply
            self._changed.notify_all()

    def _taken(self, client: Client, _: Any, number: int, outcome: Any, __: Any) -> None:
        self._pair(number, outcome.value != _NOT_AUTHORIZED if client.protocol == MQTTv5 else None)

    def _pair(self, number: int, half: str | bool | None) -> None:
        """Joins a published message's topic with its outcome. Either may be known first."""
        with self._changed:
            if number not in self._published:
                self._published[number] = half
                return
            other = self._published.pop(number)
            name, taken = (half, other) if isinstance(half, str) else (other, half)
            if isinstance(name, str) and isinstance(taken, bool):
                self.accepted[name] = taken

    def _received(self, _: Client, __: Any, message: MQTTMessage) -> None:
        name = message.topic.removeprefix(self._topic(""))
        self._hear(Message(name, bytes(message.payload), message.retain, message.mid, message.qos))
