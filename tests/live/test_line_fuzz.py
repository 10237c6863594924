"""Whatever is sent about the line, a restart finds what was there, and a question each answer."""

import random
from collections import Counter

import pytest

from tests.live.plants import event, order
from tests.live.test_changes import facts, restarts
from tests.live.test_whole_line import line
from twin.live import plant as live_plant
from twin.live.protocol.places import BUFFERS
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula

RULES = [
    Constraint("reds", Formula("color=red"), 1, cars=2, hard=True),
    Constraint("blues", Formula("color=blue"), 1, cars=2, at="paint"),
]
KINDS = ["enter"] * 6 + ["leave"] * 4
KINDS += ["remove", "scrap", "paint", "change", "block", "unblock", "snapshot"]


def any_event(chance):
    def any_order(number):
        color = ("red", "blue")[(number + (chance.random() < 0.1)) % 2]
        return order(number, color=color, sequence=number + 100 * (chance.random() < 0.1))

    kind, number = chance.choice(KINDS), chance.randrange(8)
    about = {"car_id": f"C{number}", "buffer": chance.choice(BUFFERS)}
    if kind == "enter":
        given = about["buffer"] == "body" or chance.random() < 0.3
        about |= {"order": any_order(number)} if given else {}
        return event(kind, lane=chance.randint(1, 2), returning=chance.random() < 0.3, **about)
    if kind == "snapshot":
        numbers = chance.sample(range(8), 3)
        orders = map(any_order, numbers if chance.random() < 0.7 else numbers[::-1])
        cars = [{"car_id": f"C{n}", "order": each} for n, each in zip(numbers, orders, strict=True)]
        return event(kind, buffer=about["buffer"], lanes=[{"lane": 1, "cars": cars}])
    return {
        "scrap": event("remove", car_id=f"C{number}", buffer="paint"),
        "paint": event("paint", car_id=f"C{number}", paint_lane=1),
        "change": event("change", order=any_order(number)),
        "leave": event("leave", order_id=chance.choice([None, None, f"O{number ^ 2}"]), **about),
    }.get(kind) or event(kind, **about)


def everything(api):
    views = [api.plant.view(name) for name in BUFFERS]
    known = [(view.buffer.ranks, view.buffer.cars, view.station.in_doubt) for view in views]
    held = [(api.state(name), facts(api, name)) for name in BUFFERS]
    return known, held, api.plant.latest.between


@pytest.mark.parametrize("mends", [False, True])
@pytest.mark.parametrize(("seed", "strategy"), [(1, "restore"), (2, "rules"), (3, "spacing")])
def test_any_events_outlast_a_restart(start, monkeypatch, mends, seed, strategy):
    monkeypatch.setattr(live_plant, "STEPS_PER_CHECKPOINT", 20)
    chance = random.Random(seed)
    settings = {
        "settings": line(swaps=True, strategy=strategy),
        "constraints": RULES,
        "mends": mends,
    }
    api, statuses = start(**settings), Counter()
    for _ in range(3):
        for _ in range(50):
            sent = [any_event(chance) for _ in range(chance.choice([1, 1, 2]))]
            answer = api.post("events", sent)
            assert answer.status_code in (200, 409), (sent, answer.json)
            statuses["events", answer.status_code] += 1
            car = f"C{chance.randrange(8)}"
            route, more = chance.choice(
                [("dequeue", {}), ("dequeue", {"cars": [car]}), ("enqueue", {"car_id": car})]
            )
            answer = api.ask(route, buffer="sequence", **more)
            assert answer.status_code in (200, 409), answer.json
            statuses["questions", answer.status_code] += 1
        before = everything(api)
        for again in restarts(start, api, **settings):
            assert everything(again) == before
        api = again
    # A twin that refused everything would outlast a restart too.
    assert min(statuses["events", 200], statuses["questions", 200]) >= 20, statuses
