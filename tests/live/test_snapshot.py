import random

import pytest

from tests.live.plants import enter, event, lanes_of, leave, order
from twin.control.strategies import Strategy
from twin.live.replay.scenario import journal_scenario
from twin.simulation.engine import run_scenario


def car(number, holding=None, **changes):
    return {"car_id": f"C{number}", "order": order(holding or number, **changes)}


def snapshot(*lanes, minutes=0):
    listed = [{"lane": number, "cars": cars} for number, cars in enumerate(lanes, 1)]
    return event("snapshot", minutes, lanes=listed)


def test_known_cars_keep_their_age_and_the_history_stays(start):
    api = start(strategy=Strategy("fifo"))
    api.send(enter(1, color="blue"), leave(1), enter(2), enter(3, minutes=1), enter(4, minutes=2))
    api.send(snapshot([car(5), car(3)], [car(2, holding=6)], minutes=9))
    buffer = api.plant.view().buffer
    minutes = [[each.entered_at // 60_000 % 60 for each in lane.cars] for lane in buffer.lanes()]
    assert (api.cars(), minutes) == ([["C5", "C3"], ["C2"]], [[9, 1], [0]])
    assert api.ask("dequeue").json["order_id"] == "O6"
    assert buffer.last_colors(3) == ["blue"]


def test_a_snapshot_of_the_state_changes_nothing_and_keeps_an_operators_lock(api):
    api.send(enter(1), enter(2), event("lock", lane=1), event("block", car_id="C2"))
    before = api.plant.view().buffer.save()
    api.send(snapshot([car(1), car(2, color="RED")]))
    assert api.plant.view().buffer.save() == before


@pytest.mark.parametrize(
    ("impossible", "cause"),
    [
        (snapshot([car(1)], [car(1, holding=2)]), "car C1 more than once"),
        (snapshot([car(1), car(2, holding=1)]), "order O1 more than once"),
        (snapshot([car(1), car(2, sequence=1)]), "sequence number 1 more than once"),
        (snapshot([car(n) for n in range(1, 5)]), "4 cars into lane 1"),
        (snapshot([], [], []), "no lane 3"),
    ],
)
def test_an_impossible_snapshot_is_refused(api, impossible, cause):
    api.send(enter(7))
    answer = api.post("events", impossible)
    assert (answer.status_code, api.cars()) == (409, [["C7"], []])
    assert cause in answer.json["error"]


@pytest.mark.parametrize("seed", range(4))
def test_any_snapshot_is_reached_survives_a_restart_and_can_be_replayed(start, seed):
    rng, capacities = random.Random(seed), (3, 2, 2)
    api = start(lanes_of(*capacities))
    for _ in range(25):
        cars, orders, lanes = rng.sample(range(10), 7), rng.sample(range(10), 7), []
        for number, slots in enumerate(capacities, 1):
            listed = [
                {"car_id": f"C{cars.pop()}", "order_id": f"O{held}", "blocked": rng.random() < 0.2}
                | {"order": order(held, body=rng.choice("AAAAB"), color=rng.choice("rrrg"))}
                for held in (orders.pop() for _ in range(rng.choice((0, 1, slots, slots, slots))))
            ]
            locked = rng.random() < 0.3
            lanes.append({"lane": number, "capacity": slots, "locked": locked, "cars": listed})
        api.send(event("snapshot", lanes=lanes))
        for each in (each for lane in lanes for each in lane["cars"]):
            del each["order"]
        assert api.state()["lanes"] == lanes
        answer = api.ask("dequeue")
        can_leave = any(not lane["cars"][0]["blocked"] for lane in lanes if lane["cars"])
        assert answer.status_code == (200 if can_leave else 409)
        if can_leave:
            api.send(event("leave", **{key: answer.json[key] for key in ("car_id", "order_id")}))
    state, scenario = api.state(), journal_scenario(api.plant, "live")
    assert start(lanes_of(*capacities)).state() == state
    recorded, other = (run_scenario(scenario, Strategy(name)) for name in ("recorded", "last-k"))
    assert recorded.exits["car"].tolist() == other.exits["car"].tolist()


def test_the_largest_buffer_takes_a_snapshot_with_new_orders_when_it_is_full(start):
    settings = lanes_of(500, 500)
    api = start(settings)
    api.send(snapshot([car(n) for n in range(1, 501)], [car(n) for n in range(501, 1001)]))
    api.send(event("block", car_id="C1000"))
    before, lanes = api.cars(), [[car(n) for n in range(f, f + 500)] for f in (1, 501)]
    lanes[0][0], lanes[1][7] = car(1, holding=2000), car(508, color="blue")
    api.send(snapshot(*lanes, minutes=9))
    state = api.state()["lanes"]
    assert (api.cars(), state[0]["cars"][0]["order_id"]) == (before, "O2000")
    assert state[1]["cars"][-1] == {"car_id": "C1000", "order_id": "O1000", "blocked": True}
    assert len({each.entered_at for each in api.plant.view().cars}) == 1
    assert run_scenario(journal_scenario(api.plant, "live"), Strategy("recorded")).stopped is None
    assert start(settings).state()["lanes"] == state
