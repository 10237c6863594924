"""A real server and a real mosquitto."""

import json
import os
import sqlite3
from contextlib import closing

import psutil
import pytest
import requests

from tests.live.brokers import plant_at
from tests.live.daemons import wait_until
from tests.live.plants import at, enter, leave, order, snapshot_of
from tests.live.test_mqtt_tls import demanding_certificates
from tests.serving import Server
from twin.base.errors import InputError
from twin.live.api.mqtt import Broker


def cars(first, end):
    return [each for number in range(first, end) for each in (enter(number), leave(number))]


def ready(server):
    return requests.get(f"{server.url}/ready")


def logged(server):
    return os.pread(server.errors.fileno(), 1_000_000, 0).decode()


def events(server):
    return requests.get(f"{server.url}/api/v1/state", timeout=120).json()["events"]


def test_no_event_is_lost_though_the_twin_and_the_broker_are_killed(tmp_path, mosquitto):
    options = tmp_path / "data", "--mqtt", f"mqtt://127.0.0.1:{mosquitto.port}/hall/2"
    with mosquitto("autosave_interval 1"), plant_at(mosquitto.port) as plant:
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
                wait_until(lambda: "error: the journal cannot be used" in logged(server))
                server.kill()
        plant.next("status", status="offline")
        plant.publish(*(queued := cars(40, 60)))
        # The broker saves after it has acknowledged.
        last = json.dumps(queued[-1]).encode()
        wait_until(lambda: last in (tmp_path / "mosquitto.db").read_bytes())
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
            assert "has lost this twin's session" in ready(server).json()["warnings"][0]
            wait_until(lambda: "has lost this twin's session" in logged(server))
            plant.publish(snapshot_of([1]))
            wait_until(lambda: "warnings" not in ready(server).json())


def test_a_standby_with_a_certificate_is_made_to_advise_though_its_dashboard_hangs(
    tmp_path, mosquitto
):
    settings, files = demanding_certificates(tmp_path)
    options = "--mqtt", mosquitto.url.replace("mqtt:", "mqtts:"), "--standby"
    options += "--mqtt-ca", files.authority, "--mqtt-cert", files.own, "--mqtt-key", files.key
    token = {"Authorization": "Bearer secret"}
    with Server(tmp_path / "data", *options, env={"BUFFER_TWIN_TOKEN": "secret"}) as server:
        advise = f"{server.url}/mqtt/advise"
        assert requests.post(advise).status_code == 401
        assert "cannot advise now" in requests.post(advise, headers=token).json()["error"]
        with mosquitto(settings):
            wait_until(lambda: ready(server).ok and ready(server).json()["dashboard"] == "running")
            assert ready(server).json()["mqtt"] == "listening"
            wait_until(lambda: "This one is a standby" in logged(server))
            children = psutil.Process(server.process.pid).children()
            (dashboard,) = (each for each in children if "spawn_main" in " ".join(each.cmdline()))
            dashboard.suspend()
            try:
                assert requests.post(advise, headers=token).json()["mqtt"] == "advising"
                assert (
                    "mqtt_advising 1" in requests.get(f"{server.url}/metrics", headers=token).text
                )
                wait_until(lambda: "dashboard's process is suspended" in logged(server))
                assert ready(server).json()["dashboard"] == "suspended"
                assert ready(server).ok
            finally:
                dashboard.resume()
            wait_until(lambda: ready(server).json()["dashboard"] == "running")


def test_an_address_gives_the_broker_and_a_bad_one_does_not_show_its_password():
    broker = Broker.parse("mqtts://twin@plant.example/hall%202/", "secret")
    assert broker == Broker("plant.example", 8883, True, "hall 2", "twin", "secret")
    assert Broker.parse("mqtt://localhost").topic == "buffer-twin"
    for url in ("localhost", "http://a:secret@b:1", "mqtt://a:secret@b:port", "mqtt://b/#"):
        with pytest.raises(InputError, match="--mqtt") as refusal:
            Broker.parse(url)
        assert "secret" not in str(refusal.value)
