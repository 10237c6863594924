"""The live Body Buffer as a rack, and a line without one."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from tests.builders import random_scenario
from tests.live.plants import Served, enter, event, leave, order, serve, snapshot_of
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.dashboard.pages.live.board.scene import live_scene
from twin.dashboard.pages.live.board.search import whereabouts
from twin.live.replay.scenario import journal_scenario
from twin.plant.settings.plant import Plant
from twin.simulation.engine import run_scenario

ABSENT = Plant.parse({"body_buffer": {"kind": "none"}})


def rack(places):
    return Plant.parse({"body_buffer": {"kind": "store", "places": places}})


def test_a_server_keeps_a_rack_of_a_thousand_places_through_a_kill(start, tmp_path):
    with serve(tmp_path, 'kind = "store"\nplaces = 1000') as server:
        plant = Served(server)
        plant.send(snapshot_of(*([n] for n in range(1, 1001))))
        assert "no place is" in plant.ask("enqueue", car_id="new", order=order(0))["error"]
        plant.send(event("change", order=order(777, due_date="2024-05-05")), leave(900))
    api = start(rack(1000))
    assert api.ask("enqueue", car_id="new", order=order(0)).json["lane"] == 900
    answer = api.ask("dequeue", cars=["C640", "C641"]).json
    assert (answer["lane"], answer["order_id"], answer["in_doubt"]) == (640, "O777", False)


@pytest.mark.parametrize("strategy", ["last-k", "balanced"])
@pytest.mark.parametrize("kind", ["store", "none"])
def test_a_feed_makes_the_decisions_of_a_run(start, kind, strategy):
    scenario = random_scenario(3, cars=130)
    plant = scenario.plant.changed(body_buffer={"kind": kind, "places": 80, "fill": 70})
    scenario = replace(scenario, plant=plant)
    api = start(plant, scenario.constraints, Strategy(strategy))
    api.feed(scenario)
    recorded = run_scenario(journal_scenario(api.plant, "live"), Strategy("recorded"))
    assert recorded.log.tolist() == run_scenario(scenario, Strategy(strategy)).log.tolist()


def test_a_rack_speaks_of_places(start):
    api = start(rack(3))
    api.send(enter(1), enter(2, 2), event("lock", lane=3), event("block", car_id="C1"))
    api.send(event("block", 25 * 60, car_id="C2"))
    refused = enter(3), enter(3, 4), leave(1, lane=2), snapshot_of([1, 2])
    said = [api.post("events", each).json["error"] for each in refused]
    said += [api.ask("dequeue").json["error"], *(alarm.detail for alarm in api.found().values())]
    said += [whereabouts(api.plant.view(), "live", "C1")["text"]]
    api.send(event("unblock", car_id="C2"), event("unlock", lane=3))
    said += [api.ask("dequeue").json["reason"], api.ask("dequeue", cars=["C1"]).json["error"]]
    said += [api.ask("enqueue", car_id="C3", order=order(3)).json["reason"]]
    said += [each["title"] for each in live_scene(api.plant.view(), "live")["holds"]]
    assert len(said) > 14
    assert [each for each in said if {"lane", "lanes", "head", "slots"} & {*each.split()}] == []


def test_lost_events_are_mended_in_a_rack(start):
    api = start(rack(100), mends=True)
    receipt = api.send(enter(1, 70), enter(2, 70), enter(3, 80), leave(3, lane=70), leave(9))
    assert receipt["warnings"][:2] == [
        "inferred: car C1 left place 70 unrecorded, since car C2 found room in that place, "
        "which seemed full",
        "inferred: car C3 was in place 70, not 80, since it leaves there",
    ]
    assert [cars for cars in api.cars() if cars] == [["C2"]]
    assert api.ask("dequeue", cars=["C2", "C8"]).json["car_id"] == "C8"
    assert len(run_scenario(journal_scenario(api.plant, "live"), Strategy("recorded")).exits) == 2


def test_any_free_place_is_as_good_as_another_for_the_share_of_agreement(start):
    api = start(rack(100))
    api.send(enter(1, 70), enter(2, 30), leave(1))
    listening = live_scene(api.plant.view(), "live")["listening"]
    assert (listening["entries"]["judged"], listening["exits"]["agreed"]) == (0, 1)


@pytest.mark.parametrize("places", [70, 1000])
def test_a_full_rack_takes_a_snapshot_with_a_new_order_and_replays_as_a_rack(start, places):
    api, snapshot = start(rack(places)), snapshot_of(*([n] for n in range(places)))
    api.send(snapshot)
    snapshot["lanes"][5]["cars"][0]["order"] = order(5000)
    assert api.send(snapshot | {"id": "again"})["warnings"] == []
    scenario = journal_scenario(api.plant, "live")
    assert scenario.plant.body_buffer.is_store
    assert run_scenario(scenario, Strategy("recorded")).stopped is None
    assert start(rack(places)).state()["lanes"][5]["cars"][0]["order_id"] == "O5000"


def test_a_rack_may_shrink_only_past_free_places_and_takes_little_room_in_the_journal(start):
    api = start(rack(800))
    api.send(enter(1, 90))
    with closing(sqlite3.connect(api.plant.journal_path)) as journal:
        assert journal.execute("SELECT length(lane_counts) FROM events").fetchone()[0] < 210
    assert start(rack(90)).cars()[89] == ["C1"]
    with pytest.raises(InputError, match="place 90 holds 1 car, but is gone"):
        start(rack(89))


def test_a_checkpoint_of_lanes_does_not_make_lanes_of_a_rack(start, api):
    api.send(enter(1), event("change", order=order(1, color="blue")))
    reason = start(rack(5)).ask("enqueue", car_id="C2", order=order(2)).json["reason"]
    assert reason.startswith("Place 2")


def test_without_a_buffer_cars_pass_with_their_own_orders_and_raise_no_alarm(start):
    api = start(ABSENT)
    api.send(enter(1))
    assert (api.found(), api.ask("dequeue").json["order_id"]) == ({}, "O1")
    api.send(leave(1))
    assert api.found() == {}
    assert "no Body Buffer" in api.post("events", enter(2, lane=2)).json["error"]
    assert "lane " not in json.dumps(live_scene(api.plant.view(), "live")["next"])
