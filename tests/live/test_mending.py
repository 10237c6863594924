import json
import random
import sqlite3
from contextlib import closing

import pytest

from tests.builders import random_scenario
from tests.live.plants import Api, enter, event, leave, order, snapshot_of
from twin.control.strategies import Strategy
from twin.live.replay.scenario import journal_scenario
from twin.live.watching.shift import measure_shift
from twin.plant.scenario import ENTRY_LOST, EXIT_LOST
from twin.simulation.engine import run_scenario


@pytest.fixture
def api(start):
    return start(mends=True)


def rows(api, query):
    with closing(sqlite3.connect(api.plant.journal_path)) as journal:
        return journal.execute(query).fetchall()


@pytest.fixture(scope="module", params=["none", "last-k"])  # without and with swapped orders
def real_plant(request, tmp_path_factory):
    """Its scenario and strategy, all that it sent, and the cars that it has at the end."""
    scenario = random_scenario(5, cars=400, lanes=[5, 5, 4, 4], fill=14)
    strategy = Strategy(request.param)
    real = Api(tmp_path_factory.mktemp("real"), scenario.plant, scenario.constraints, strategy)
    with closing(real.plant):
        real.feed(scenario, events=780)
        sent = [json.loads(text) for (text,) in rows(real, "SELECT content FROM events")]
        return scenario, strategy, sent, real.cars()


@pytest.mark.parametrize("share", [0.01, 0.1])
def test_with_events_lost_none_is_refused_and_the_lanes_come_right(start, real_plant, share):
    scenario, strategy, sent, truth = real_plant
    swaps = sum(e["car_id"][1:] != e["order_id"][1:] for e in sent if e["event"] == "leave")
    assert bool(swaps) == (strategy.name == "last-k")
    lost = set(random.Random(1).sample(range(600), round(600 * share)))
    api = start(scenario.plant, scenario.constraints, strategy, mends=True)
    for first in range(0, len(sent), 20):
        api.send(*(each for n, each in enumerate(sent[first : first + 20], first) if n not in lost))
    assert api.cars() == truth
    kinds = {kind for (kind,) in rows(api, "SELECT kind FROM inferences")}
    assert kinds >= {"lost entry", "lost exit"}
    state, journal = api.state(), journal_scenario(api.plant, "live")
    assert "inferences" in journal.notes[1]
    for name in ("recorded", "last-k"):
        assert len(run_scenario(journal, Strategy(name)).exits) > 330
    assert start(scenario.plant, scenario.constraints, mends=True).state() == state


def test_an_inference_is_told_journalled_and_doubted_until_a_snapshot(start, api):
    assert "snapshot_wanted" not in api.send(enter(1), enter(2), enter(3, lane=2))
    receipt = api.send(leave(2, minutes=5))
    cause = "car C1 left lane 1 unrecorded, since car C2 leaves from behind it"
    assert (receipt["warnings"], receipt["snapshot_wanted"]) == ([f"inferred: {cause}"], True)
    assert rows(api, "SELECT event, kind, car_id, cause FROM inferences") == [
        (4, "lost exit", "C1", cause)
    ]
    api = start(mends=True)
    assert api.ask("dequeue").json.items() >= {"car_id": "C3", "snapshot_wanted": True}.items()
    assert list(api.found()) == ["lost"]
    assert api.send(snapshot_of([], [3], minutes=4))["snapshot_wanted"]  # a stale one
    assert "snapshot_wanted" not in api.send(snapshot_of([], [3], minutes=6))
    assert api.found() == start(mends=True).found() == {}


def test_doubt_ends_once_all_that_was_inside_has_left(api):
    api.send(enter(1), enter(2), enter(3), leave(2), enter(4))
    assert "snapshot_wanted" not in api.send(leave(3))


def test_a_car_whose_entry_was_lost_stays_out_of_the_kpis(api):
    api.send(enter(1), leave(7), leave(1), leave(7))
    shift = measure_shift(api.plant.view())
    assert (shift.entering["cars"], shift.leaving["cars"]) == (1, 1)
    assert rows(api, "SELECT kind FROM inferences") == [("lost entry",), ("doubled event",)]
    api.send(enter(2), enter(3), leave(3))
    assert journal_scenario(api.plant, "live").inferred.tolist() == [0, ENTRY_LOST, EXIT_LOST, 0]


def test_a_sequence_number_that_comes_again_shows_its_order_gone(api):
    api.send(enter(1), enter(2, lane=2, sequence=1))
    assert api.cars() == [[], ["C2"]]


def test_a_question_that_shows_a_car_gone_is_answered_without_it_and_changes_nothing(api):
    api.send(enter(1), enter(2), enter(3, lane=2))
    answers = [
        api.ask("substitute", car_id="C2").json,
        api.ask("dequeue", cars=["C2", "C3"]).json,
        api.ask("enqueue", car_id="C1", order=order(9)).json,
    ]
    assert [each.get("order_id") for each in answers] == ["O2", "O2", None]
    assert all(each["snapshot_wanted"] and "reason" in each for each in answers)
    plain = api.ask("dequeue").json
    assert (plain["car_id"], "snapshot_wanted" in plain) == ("C1", False)


def test_an_operators_slip_and_a_lane_that_does_not_exist_are_not_mended(api):
    with pytest.raises(ValueError, match="not in the buffer"):
        api.operate("remove", car_id="C1")
    assert api.post("events", event("lock", lane=9)).status_code == 409


@pytest.mark.parametrize(("first_exit", "still_inside"), [("O1", "O5"), ("O9", "O1")])
def test_a_lost_exit_took_the_advised_order_if_the_plant_heeds_advice(
    api, first_exit, still_inside
):
    api.send(enter(9), enter(5), enter(6), enter(1, lane=2), enter(2, lane=2))
    assert api.ask("substitute", car_id="C9").json["order_id"] == "O1"
    api.send(leave(9, order_id=first_exit))
    api.ask("substitute", car_id="C5")
    api.send(leave(6))
    assert still_inside in {car["order_id"] for car in api.state()["lanes"][1]["cars"]}
