"""A live plant behind its API, without a server."""

import itertools
from contextlib import suppress
from datetime import datetime, timedelta

from flask import Flask

from twin.control.strategies import Strategy
from twin.live.api.blueprint import api_blueprint
from twin.live.feed.feeder import Feeder
from twin.live.feed.simulated import direct_client
from twin.live.plant import LivePlant
from twin.plant.settings import Plant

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

    def state(self):
        return self.client.get("/api/v1/state").json

    def cars(self):
        return [[car["car_id"] for car in lane["cars"]] for lane in self.state()["lanes"]]

    def feed(self, scenario, events=None):
        """All of the scenario, or until the journal holds so many events."""
        client = direct_client(self.plant)

        def counted(route, body=None):
            if events is not None and self.plant.events >= events:
                raise InterruptedError
            return client(route, body)

        with suppress(InterruptedError):
            Feeder(scenario, counted, 0, lambda _: None).play()
