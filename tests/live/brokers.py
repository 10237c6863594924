"""A real mosquitto, and a plant that talks to it."""

import getpass
import json
import queue
import re
from contextlib import contextmanager

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.builders import ROOT
from tests.live.daemons import daemon, free_port


class Mosquitto:
    """Each call starts a broker with the settings of the guide, on the same port."""

    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}/hall/2"

    def __call__(self, more=""):
        guide = (ROOT / "docs" / "mqtt.md").read_text("utf-8")
        advised = re.search(r"# /etc/mosquitto/\S+\n(.*?)```", guide, re.DOTALL)[1]
        (self.folder / "mosquitto.conf").write_text(
            f"listener {self.port} 127.0.0.1\nallow_anonymous true\nuser {getpass.getuser()}\n"
            f"log_dest none\npersistence_location {self.folder}/\n{advised}{more}\n"
        )
        return daemon("mosquitto", self.port, "-c", self.folder / "mosquitto.conf")


class Plant:
    def __init__(self, client):
        self.client = client
        self.heard = {topic: queue.Queue() for topic in ("advice", "refusals", "status")}

    def publish(self, *messages, topic="events", retain=False):
        sent = [self.client.publish(f"hall/2/{topic}", json.dumps(m), 1, retain) for m in messages]
        for each in sent:
            each.wait_for_publish(60)

    def next(self, topic, **wanted):
        """Those without the wanted values are passed over."""
        while True:
            message = json.loads(self.heard[topic].get(timeout=120))
            if message.items() >= wanted.items():
                return message

    def until(self, topic, **wanted):
        """All up to the first with the wanted values."""
        messages = [self.next(topic)]
        while not messages[-1].items() >= wanted.items():
            messages.append(self.next(topic))
        return messages


@contextmanager
def plant_at(port, user=None):
    plant = Plant(client := Client(CallbackAPIVersion.VERSION2))
    client.on_message = lambda _, __, m: plant.heard[m.topic.split("/")[-1]].put(m.payload)
    client.username_pw_set(user)
    client.connect("127.0.0.1", port)
    client.subscribe([(f"hall/2/{topic}", 1) for topic in plant.heard])
    client.loop_start()
    try:
        yield plant
    finally:
        client.disconnect()
        client.loop_stop()


def stop(twin, plant):
    twin.plant.close()
    plant.next("status", status="offline")


def warnings(twin):
    return " ".join(twin.plant.broker_warnings.values())
