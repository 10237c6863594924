"""A live plant behind its API, without a server."""

import itertools
import time
from contextlib import suppress
from datetime import datetime, timedelta

import requests
from flask import Flask

from tests.live.daemons import wait_until
from tests.serving import Server
from twin.control.strategies import Strategy
from twin.live.alarms.conditions import find_alarms
from twin.live.api.blueprint import api_blueprint
from twin.live.feed.feeder import Feeder
from twin.live.feed.simulated import direct_client
from twin.live.plant import LivePlant
from twin.live.protocol.actions import Action
from twin.plant.settings.plant import Plant

_ids = itertools.count()


def at(minutes=0):
    return (datetime(2024, 5, 6, 6) + timedelta(minutes=minutes)).isoformat()


def order(number, **changes):
    fields = {"order_id": f"O{number}", "sequence": number, "due_date": "2024-05-06"}
    return fields | {"body": "A", "color": "red", "features": []} | changes


def event(kind, minutes=0, **fields):
    return {"id": f"e{next(_ids)}", "time": at(minutes), "event": kind, **fields}


def enter(number, lane=1, minutes=0, **changes):
    return event("enter", minutes, car_id=f"C{number}", lane=lane, order=order(number, **changes))


def leave(number, minutes=0, **fields):
    return event("leave", minutes, car_id=f"C{number}", **fields)


def snapshot_of(*lanes, minutes=0):
    """Each lane is a list of numbers, of a car and its own order."""
    cars = [[{"car_id": f"C{n}", "order": order(n)} for n in lane] for lane in lanes]
    return event("snapshot", minutes, lanes=[{"lane": n, "cars": c} for n, c in enumerate(cars, 1)])


def lanes_of(*lanes):
    return Plant.parse({"body_buffer": {"lanes": lanes}})


class Api:
    def __init__(self, folder, settings=None, constraints=(), strategy=None, mends=False):
        self.folder = folder
        self.plant = LivePlant(
            folder, settings or lanes_of(3, 3), constraints, strategy or Strategy(), mends
        )
        self.plant.start()
        app = Flask(__name__)
        app.register_blueprint(api_blueprint(self.plant))
        self.client = app.test_client()

    def post(self, route, body):
        return self.client.post(f"/api/v1/{route}", json=body)

    def send(self, *events):
        answer = self.post("events", list(events))
        assert answer.status_code == 200, answer.json
        return answer.json

    def ask(self, route, minutes=0, **fields):
        return self.post(route, {"time": at(minutes), **fields})

    def operate(self, action, **details):
        self.plant.act(Action(action=action, **details))

    def state(self, buffer=None):
        return self.client.get("/api/v1/state", query_string=buffer and {"buffer": buffer}).json

    def cars(self):
        return [[car["car_id"] for car in lane["cars"]] for lane in self.state()["lanes"]]

    def found(self, seconds_later=0):
        """The alarms that are due, by key. Time is counted from the plant's last request."""
        found = find_alarms(self.plant.view(), self.plant.pulse(), self._after(seconds_later))
        return {alarm.key: alarm for alarm in found}

    def raised(self, seconds_later=0):
        """The same, once they have gone through the alarm log."""
        self.plant.check_alarms(self.plant.view(), self._after(seconds_later))
        return {alarm.key: alarm for alarm, _ in self.plant.status().alarms}

    def _after(self, seconds):
        pulse = self.plant.pulse()
        times = [each.received for each in (pulse.heard, pulse.rejection) if each]
        return max(times, default=time.time()) + seconds

    def feed(self, scenario, events=None, feeder=Feeder):
        """All of the scenario, or until the journal holds so many events."""
        client = direct_client(self.plant)

        def counted(route, body=None):
            if events is not None and self.plant.events >= events:
                raise InterruptedError
            return client(route, body)

        with suppress(InterruptedError):
            feeder(scenario, counted, 0, lambda _: None).play()


class Served:
    """A real server, with the calls of `Api` and those of the operator's page."""

    def __init__(self, server):
        self.url = server.url

    def post(self, route, body):
        return requests.post(f"{self.url}/api/v1/{route}", json=body, timeout=120)

    def send(self, *events):
        answer = self.post("events", list(events))
        assert answer.status_code == 200, answer.text
        return answer.json()

    def ask(self, route, minutes=0, **fields):
        return self.post(route, {"time": at(minutes), **fields}).json()

    def lanes(self):
        return requests.get(f"{self.url}/api/v1/state", timeout=120).json()["lanes"]

    def cars(self):
        return [[car["car_id"] for car in lane["cars"]] for lane in self.lanes()]

    def act(self, action, **fields):
        body = {"action": action, "source": "live", **fields}
        return requests.post(f"{self.url}/_twin/live/act", json=body, timeout=120).json()

    def alarm(self, key, stands=True):
        """Waits until it stands, or no longer does."""
        status = {}

        def named():
            return next((each for each in status["alarms"] if each["key"] == key), None)

        def is_so():
            state = requests.get(f"{self.url}/_twin/live/state?source=live", timeout=120).json()
            status.update(state["status"])
            return "alarms" in status and bool(named()) == stands

        wait_until(is_so)
        return named()


def serve(folder, body_buffer, *options):
    (folder / "plant").mkdir(exist_ok=True)
    (folder / "plant" / "plant.toml").write_text(f"[body_buffer]\n{body_buffer}\n")
    return Server(folder / "data", "--plant", folder / "plant", *options)
