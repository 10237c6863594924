from dataclasses import replace

import pytest

from tests.builders import before_the_booth, changed
from tests.live.plants import enter, event, lanes_of, leave, order, snapshot_of
from twin.control.strategies import Strategy
from twin.dashboard.pages.live.board.scene import live_scene
from twin.plant.rules.constraints import PAINT, Constraint
from twin.plant.rules.formula import Formula
from twin.simulation.engine import run_scenario

FORESIGHT = Strategy("foresight")
BOOTH = lanes_of(3, 3).changed(paint_shop={"paint_lanes": 1, "primer_lanes": 0})


def announce(number, **changes):
    return event("announce", car_id=f"C{number}", order=order(number, **changes))


def queue(api):
    return [car["car_id"] for car in api.state().get("announced", [])]


def test_an_entry_takes_its_car_from_the_queue_with_all_before_it(api):
    api.send(*map(announce, range(1, 6)))
    assert (queue(api), api.cars()) == (["C1", "C2", "C3", "C4", "C5"], [[], []])
    api.send(enter(9))
    assert len(queue(api)) == 5
    receipt = api.send(enter(3))
    assert (queue(api), receipt["warnings"], receipt["in_doubt"]) == (["C4", "C5"], [], False)


def test_a_car_enters_with_its_announced_order_even_out_of_turn_and_after_a_restart(start):
    api = start()
    api.send(announce(1), announce(2), announce(3), event("enter", car_id="C2", lane=1))
    api = start()
    assert queue(api) == ["C3"]
    assert api.ask("enqueue", car_id="C1").status_code == 200
    api.send(event("enter", car_id="C1", lane=1))
    assert [car["order_id"] for car in api.state()["lanes"][0]["cars"]] == ["O2", "O1"]
    assert queue(start()) == ["C3"]


def test_its_order_may_come_from_the_book_and_a_missing_one_raises_no_doubt(api):
    api.send(enter(9), event("orders", orders=[order(1, car_id="C1"), order(2)]))
    api.send(event("announce", car_id="C1"), event("announce", car_id="C2", order_id="O2"))
    refused = api.post("events", event("announce", car_id="C3"))
    assert (refused.status_code, api.ask("dequeue").json["in_doubt"]) == (409, False)
    assert "no order for car C3" in refused.json["error"]
    assert api.state()["announced"] == [
        {"car_id": "C1", "order_id": "O1"},
        {"car_id": "C2", "order_id": "O2"},
    ]
    api.send(event("enter", car_id="C2", lane=2))
    assert api.state()["lanes"][1]["cars"][0]["order_id"] == "O2"


def test_a_car_is_in_the_queue_once_and_never_after_it_has_entered(api):
    api.send(enter(1), announce(2), announce(3), announce(2))
    (warning,) = api.send(announce(1))["warnings"]
    assert warning == "the announcement of car C1 is skipped: its order O1 has entered already"
    assert queue(api) == ["C3", "C2"]


def test_a_refused_announcement_leaves_no_trace(api):
    assert api.post("events", [announce(1), leave(7)]).status_code == 409
    api.send(enter(9))
    assert api.post("events", announce(1) | {"buffer": "sequence"}).status_code == 422
    assert (queue(api), api.ask("dequeue").json["in_doubt"]) == ([], False)


def test_a_snapshot_takes_only_the_cars_that_it_shows_and_those_before_them(api):
    api.send(enter(9), *map(announce, range(1, 5)), snapshot_of([9], []))
    assert len(queue(api)) == 4
    api.send(snapshot_of([9], [2]))
    assert queue(api) == ["C3", "C4"]


def test_a_change_reaches_an_announced_order_and_the_picture_shows_it(start):
    api = start()
    api.send(enter(9), announce(1), event("change", order=order(1, color="blue")))
    assert api.post("events", event("change", order=order(1, body="B"))).status_code == 409
    (car,) = live_scene(start().plant.view(), "live")["arriving"]
    assert (car["carId"], car["order"]["color"], car["announced"]) == ("C1", "blue", True)


def test_an_answer_plans_with_the_cars_behind_the_one_that_is_asked_about(start):
    api = start(BOOTH, strategy=FORESIGHT)
    api.send(enter(1, color="blue"), announce(2), announce(3), announce(4), announce(5))
    reasons = [api.ask("enqueue", car_id=car).json["reason"] for car in ("C4", "C3")]
    assert reasons == [
        "Lane 2, so that the red car that comes soon can follow it.",
        "Lane 2, so that the 2 red cars that come soon can follow it.",
    ]


def test_announced_colors_beyond_the_limit_harm_no_answer(start):
    api = start(lanes_of(200, 200), strategy=FORESIGHT)
    api.send(*(enter(n, color=f"c{n}") for n in range(200)))
    api.send(*(announce(n, color=f"c{n}") for n in range(200, 300)))
    assert api.ask("dequeue").status_code == 200
    api.send(enter(999, lane=2, color="another"))


@pytest.mark.parametrize("hard", [False, True])
def test_a_fed_plant_decides_as_the_simulation_also_across_a_restart(start, hard):
    rule = Constraint("dark", Formula("color=c1 OR color=c2"), 2, cars=4, at=PAINT, hard=hard)
    scenario = replace(before_the_booth(1, cars=70, announced=6), constraints=(rule,))
    start(scenario.plant, [rule], FORESIGHT).feed(scenario, events=100)
    api = start(scenario.plant, [rule], FORESIGHT)
    api.feed(scenario)
    fields, log = ["kind", "car", "lane"], api.plant._journal.log(after=0)
    assert log[fields].tolist() == run_scenario(scenario, FORESIGHT).log[fields].tolist()
    blind = changed(scenario, body_buffer={"announced": 0})
    assert log[fields].tolist() != run_scenario(blind, FORESIGHT).log[fields].tolist()
