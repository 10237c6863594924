"""A real server and a real mosquitto."""

import getpass
import json
import queue
import re
import sqlite3
import time
from contextlib import closing, contextmanager

import pytest
import requests
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.builders import ROOT
from tests.live.daemons import daemon, free_port, wait_until
from tests.live.plants import at, enter, leave, order
from tests.serving import Server
from twin.live.api.mqtt import Broker
from twin.plant.errors import InputError


@pytest.fixture
def mosquitto(tmp_path):
    """Starts a broker with the settings of the guide, each time on the same port."""
    guide = (ROOT / "docs" / "deployment.md").read_text("utf-8")
    advised = re.search(r"# /etc/mosquitto/\S+\n(.*?)```", guide, re.DOTALL)[1]

    def start():
        (tmp_path / "mosquitto.conf").write_text(
            f"listener {start.port} 127.0.0.1\nallow_anonymous true\nuser {getpass.getuser()}\n"
            f"log_dest none\npersistence_location {tmp_path}/\n{advised}"
        )
        return daemon("mosquitto", start.port, "-c", tmp_path / "mosquitto.conf")

    start.port = free_port()
    return start


class Plant:
    def __init__(self, client):
        self.client, self.heard = client, {"advice": queue.Queue(), "refusals": queue.Queue()}

    def publish(self, *messages, topic="events"):
        sent = [self.client.publish(f"hall/2/{topic}", json.dumps(m), qos=1) for m in messages]
        for each in sent:
            each.wait_for_publish(60)

    def next(self, topic):
        return json.loads(self.heard[topic].get(timeout=120))


@contextmanager
def plant_at(port):
    plant = Plant(client := Client(CallbackAPIVersion.VERSION2))
    client.on_message = lambda _, __, m: plant.heard[m.topic.split("/")[-1]].put(m.payload)
    client.connect("127.0.0.1", port)
    client.subscribe([(f"hall/2/{topic}", 1) for topic in plant.heard])
    client.loop_start()
    try:
        yield plant
    finally:
        client.disconnect()
        client.loop_stop()


def cars(first, end):
    return [each for number in range(first, end) for each in (enter(number), leave(number))]


def ready(server):
    return requests.get(f"{server.url}/ready")


def events(server):
    return requests.get(f"{server.url}/api/v1/state", timeout=120).json()["events"]


def test_no_event_is_lost_though_the_twin_and_the_broker_are_killed(tmp_path, mosquitto):
    options = tmp_path / "data", "--mqtt", f"mqtt://127.0.0.1:{mosquitto.port}/hall/2"
    with mosquitto(), plant_at(mosquitto.port) as plant:
        with Server(*options) as server:
            wait_until(lambda: ready(server).ok)
            plant.publish(enter(1000, lane=2))
            assert plant.next("advice").items() >= {"question": "dequeue", "events": 1}.items()
            plant.publish({"time": at(), "car_id": "C", "order": order(0)}, topic="enqueue")
            assert plant.next("advice").items() >= {"question": "enqueue", "lane": 1}.items()
            plant.publish(leave(5), "no event")
            assert "C5 is not in the buffer" in plant.next("refusals")["error"]
            assert plant.next("refusals")["status"] == 422
            plant.publish(*cars(0, 20))
            wait_until(lambda: events(server) == 41)
            # These reach the twin, but not its journal.
            with closing(sqlite3.connect(options[0] / "journal.sqlite")) as in_the_way:
                in_the_way.execute("BEGIN IMMEDIATE")
                plant.publish(*cars(20, 40))
                wait_until(lambda: "journal" in ready(server).text)
                server.kill()
        plant.publish(*cars(40, 60))
        time.sleep(0.5)  # the broker saves after it has acknowledged
    with Server(*options) as server:
        wait_until(lambda: "cannot be reached" in ready(server).text)
        with mosquitto():
            wait_until(lambda: events(server) == 121)
        wait_until(lambda: "broker" in ready(server).text)
        (tmp_path / "mosquitto.db").unlink()  # so the twin has to subscribe again
        with mosquitto(), plant_at(mosquitto.port) as plant:
            wait_until(lambda: ready(server).ok)
            plant.publish(leave(1000))
            wait_until(lambda: events(server) == 122)


def test_an_address_gives_the_broker_and_a_bad_one_does_not_show_its_password():
    broker = Broker.parse("mqtts://twin@plant.example/hall%202/", "secret")
    assert broker == Broker("plant.example", 8883, True, "hall 2", "twin", "secret")
    assert Broker.parse("mqtt://localhost").topic == "buffer-twin"
    for url in ("localhost", "http://a:secret@b:1", "mqtt://a:secret@b:port", "mqtt://b/#"):
        with pytest.raises(InputError, match="--mqtt") as refusal:
            Broker.parse(url)
        assert "secret" not in str(refusal.value)
