"""What mosquitto writes to its disk while it keeps a queue for a twin that is switched off."""

import tempfile
import time
from pathlib import Path

import psutil
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.live.brokers import Mosquitto, plant_at
from tests.live.daemons import wait_until
from tests.live.plants import enter

EACH_CHANGE = "max_queued_messages 0\nautosave_on_changes true\nautosave_interval 1"
MESSAGES_A_DAY = 8_700


def written():
    """The bytes that the broker has written so far."""
    (broker,) = psutil.Process().children()
    return broker.io_counters().write_chars


def fill_queue(mosquitto, messages):
    with mosquitto("max_queued_messages 0"), plant_at(mosquitto.port) as plant:
        twin = Client(CallbackAPIVersion.VERSION2, "buffer-twin-hall-2-off", clean_session=False)
        twin.connect("127.0.0.1", mosquitto.port)
        twin.subscribe("hall/2/events", 1)
        twin.loop()
        twin.disconnect()
        for first in range(0, messages, 500):
            plant.publish(*(enter(100_000 + number) for number in range(first, first + 500)))
        psutil.Process().children()[0].terminate()  # so that it saves
        wait_until((mosquitto.folder / "mosquitto.db").exists)


def measure(name, settings, messages):
    with tempfile.TemporaryDirectory() as folder:
        mosquitto = Mosquitto(Path(folder))
        fill_queue(mosquitto, messages)
        with mosquitto(settings), plant_at(mosquitto.port) as plant:
            before = written()
            for number in range(10):
                plant.publish(enter(number))
                time.sleep(1)
            after = written()
            time.sleep(120)
            a_message, a_minute = (after - before) / 10e6, (written() - after) / 2e6
    a_day = (a_message * MESSAGES_A_DAY + a_minute * 24 * 60) / 1_000
    print(f"{name}: {a_message:.0f} MB a message, {a_minute:.0f} MB a minute, {a_day:.0f} GB a day")


if __name__ == "__main__":
    measure("the manual's settings, 30,000 waiting", "", 30_000)
    measure("saved after each change, 60,000 waiting", EACH_CHANGE, 60_000)
