"""The plant API over an MQTT broker."""

import json
import queue
import sys
import threading
import time
from dataclasses import dataclass, field
from typing import Any, Self
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion

from twin.live.api import endpoints
from twin.live.api.endpoints import EVENTS, QUESTIONS, Reply
from twin.live.messages import MAX_REQUEST_BYTES
from twin.live.plant import LivePlant
from twin.plant.errors import InputError

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_KEEP_ALIVE_SECONDS = 15
_RETRY_SECONDS = 1
_UNSENT_KEPT = 1_000
_QUOTED = 2_000  # characters of a message that its answer repeats


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    tls: bool
    topic: str
    user: str | None
    password: str | None = field(repr=False)

    @classmethod
    def parse(cls, url: str, password: str | None = None) -> Self:
        try:
            parts = urlsplit(url)
            host, port = parts.hostname, parts.port or _PORTS[parts.scheme]
            usable = host and host.encode("idna") and parts.scheme in _PORTS
        except (KeyError, ValueError):
            usable = False
        if not usable or not host:  # the address is not repeated: it may hold a password
            raise InputError("--mqtt takes an address such as mqtt://broker:1883/topic or mqtts://")
        if set(unquote(parts.path)) & set("+#\0") or "#" in url or parts.query:
            raise InputError("the topic in --mqtt cannot hold +, # or ?")
        topic = unquote(parts.path).strip("/") or "buffer-twin"
        user = parts.username and unquote(parts.username)
        password = unquote(parts.password) if parts.password else password
        return cls(host, port, parts.scheme == "mqtts", topic, user, password)


class MqttLink:
    """Messages are taken one by one, apart from the thread that keeps the connection alive."""

    def __init__(self, broker: Broker, plant: LivePlant) -> None:
        self._broker, self._plant = broker, plant
        self._inbox: queue.SimpleQueue[tuple[int, MQTTMessage]] = queue.SimpleQueue()
        self._connection = 0
        self._unadvised = False
        # The broker finds the session, and what it has queued for it, by this id.
        self._client = client = Client(
            CallbackAPIVersion.VERSION2,
            client_id=f"buffer-twin-{broker.topic.replace('/', '-')}",
            clean_session=False,
            manual_ack=True,
        )
        if broker.user:
            client.username_pw_set(broker.user, broker.password)
        if broker.tls:
            client.tls_set()
        client.reconnect_delay_set(1, 5)
        client.max_queued_messages_set(_UNSENT_KEPT)
        client.on_connect, client.on_subscribe = self._connected, self._subscribed
        client.on_connect_fail = lambda *_: self._fail(f"cannot be reached ({sys.exception()})")
        client.on_disconnect = self._disconnected
        client.on_message = lambda _, __, message: self._inbox.put((self._connection, message))
        self._fail("has not answered yet")

    def start(self) -> None:
        self._client.connect_async(self._broker.host, self._broker.port, _KEEP_ALIVE_SECONDS)
        self._client.loop_start()
        threading.Thread(target=self._work, daemon=True).start()

    def _connected(self, client: Client, _: Any, __: Any, outcome: Any, ___: Any) -> None:
        if outcome.is_failure:
            self._fail(f"refuses the connection: {outcome}")
        else:  # each time, since the broker may have lost the session
            client.subscribe([(f"{self._broker.topic}/{name}", 1) for name in (EVENTS, *QUESTIONS)])

    def _subscribed(self, _: Client, __: Any, ___: int, granted: list[Any], ____: Any) -> None:
        if all(each.value == 1 for each in granted):
            self._plant.broker_failure = None
        else:
            self._fail(f"does not grant QoS 1 on the topics under {self._broker.topic}")

    def _disconnected(self, *_: Any) -> None:
        self._connection += 1
        if self._plant.broker_failure is None:
            self._fail("has gone away")

    def _fail(self, cause: str) -> None:
        self._plant.broker_failure = (
            f"the broker at {self._broker.host}:{self._broker.port} {cause}"
        )

    def _work(self) -> None:
        while True:
            connection, message = self._inbox.get()
            route, body = message.topic.rpartition("/")[2], bytes(message.payload)
            if route == EVENTS:
                self._take(body)
            elif route in QUESTIONS and not message.retain:
                self._advise(route, body)
            # On a later connection its number may be another's. The broker sends it again.
            if connection == self._connection:
                self._client.ack(message.mid, message.qos)
            if self._unadvised and self._inbox.empty():
                self._advise_next_car()

    def _take(self, body: bytes) -> None:
        while (reply := self._post(EVENTS, body)).status == 503:
            time.sleep(_RETRY_SECONDS)
        if reply.status == 200:
            self._unadvised = True
        else:
            self._publish("refusals", body, reply)

    def _advise_next_car(self) -> None:
        self._unadvised = False
        if heard := self._plant.pulse().heard:
            question = {"time": heard.moment.to_datetime().isoformat()}
            self._advise("dequeue", json.dumps(question).encode())

    def _advise(self, route: str, body: bytes) -> None:
        self._publish("advice", body, self._post(route, body), question=route)

    def _post(self, route: str, body: bytes) -> Reply:
        if len(body) > MAX_REQUEST_BYTES:
            return endpoints.refuse(self._plant, route, *endpoints.TOO_LARGE)
        return endpoints.post(self._plant, route, body)

    def _publish(self, name: str, request: bytes, reply: Reply, **more: str) -> None:
        about = {"request": request[:_QUOTED].decode(errors="replace"), "status": reply.status}
        answer = more | about | {"events": self._plant.events} | json.loads(reply.json)
        self._client.publish(f"{self._broker.topic}/{name}", json.dumps(answer), qos=1)
