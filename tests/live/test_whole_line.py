"""The Sequence Buffer, and the cars between the buffers."""

import pytest

from tests.live.plants import enter, event, leave, order, snapshot_of
from tests.live.test_changes import back, change
from twin.control.strategies import Strategy
from twin.live import between
from twin.live.api.metrics import Metrics
from twin.live.watching.in_paint import cars_in_paint
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.settings.plant import Plant

SEQUENCE = {"buffer": "sequence"}


def line(**sequence_buffer):
    after_paint = {"lanes": [3, 3, 3], "fill": 3} | sequence_buffer
    return Plant.parse({"body_buffer": {"lanes": [3, 3]}, "sequence_buffer": after_paint})


def through_body(*numbers, **details):
    return [each for n in numbers for each in (enter(n, **details), leave(n))]


def arrive(number, lane=1, **more):
    return event("enter", car_id=f"C{number}", lane=lane, **SEQUENCE, **more)


def painted(number, lane=1):
    return event("paint", car_id=f"C{number}", paint_lane=lane)


def scrap(number):
    return event("remove", car_id=f"C{number}", buffer="paint")


def drained(api):
    cars = []
    while (answer := api.ask("dequeue", **SEQUENCE)).status_code == 200:
        cars.append(answer.json["car_id"])
        api.send(event("leave", car_id=cars[-1], order_id=answer.json["order_id"], **SEQUENCE))
    return cars


def in_paint(api):
    return [(car.order.car_id, car.passed_by) for car in cars_in_paint(api.plant.view())]


@pytest.mark.parametrize("kind", [{}, {"kind": "store", "places": 4}])
@pytest.mark.parametrize(
    ("strategy", "cars"),
    [("fifo", "C3 C1 C2"), ("restore", "C2 C3 C1"), ("plan", "C1 C2 C3"), ("spacing", "C1 C2 C3")],
)
def test_each_strategy_ranks_the_cars_whichever_was_running_before(start, kind, strategy, cars):
    start(line(**kind)).send(*through_body(2, 3, 1), arrive(3), arrive(1, 2), arrive(2, 3))
    api = start(line(**kind, strategy=strategy))
    assert api.cars() == [[], []]
    assert drained(api) == cars.split()


def test_any_other_car_needs_its_order_and_ranks_as_if_it_had_just_left(start):
    api = start(line())
    api.send(*through_body(1))
    assert "needs its order" in api.ask("enqueue", car_id="C7", **SEQUENCE).json["error"]
    assert api.post("events", arrive(7)).status_code == 409
    assert api.ask("enqueue", car_id="C1", **SEQUENCE).json["lane"] == 1
    api.send(arrive(7, order=order(7, sequence=0)), *through_body(2), arrive(2, 2), arrive(1, 3))
    assert drained(api) == ["C1", "C7", "C2"]


def test_a_painted_car_takes_no_order_of_another_color(start):
    api = start(line(swaps=True, strategy="plan"))
    api.send(*through_body(1, color="blue"), *through_body(2, 3), arrive(3), arrive(1), arrive(2))
    assert api.ask("substitute", car_id="C3", **SEQUENCE).json["order_id"] == "O2"
    assert "does not fit" in api.post("events", leave(3, order_id="O1", **SEQUENCE)).json["error"]


def test_a_mixed_list_is_taken_whole_or_not_at_all(start):
    api = start(line())
    api.send(*through_body(1, 2), arrive(1))
    before = api.state(), api.state("sequence"), api.plant.latest.between
    moves = [*through_body(3), painted(2), arrive(2), scrap(3)]
    assert api.post("events", [*moves, leave(2, **SEQUENCE)]).status_code == 409
    assert (api.state(), api.state("sequence"), api.plant.latest.between) == before
    assert api.send(*moves)["applied"] == 5


def test_doubt_is_of_one_buffer(start):
    api = start(line())
    api.send(*through_body(1), arrive(1), enter(2))
    assert api.post("events", leave(9, **SEQUENCE)).json["in_doubt"]
    api = start(line())
    assert not api.send(snapshot_of([2]))["in_doubt"]
    assert not api.ask("dequeue").json["in_doubt"]
    assert api.ask("dequeue", **SEQUENCE).json["in_doubt"]
    assert api.found()["sequence:doubt"].title == "Advice is in doubt (Sequence Buffer)"
    assert not api.send(snapshot_of([1]) | SEQUENCE)["in_doubt"]


def test_locks_and_blocks_are_of_one_buffer(start):
    api = start(line())
    api.send(*through_body(1, 2), arrive(1), arrive(2, 2), enter(3))
    api.operate("lock", lane=1, **SEQUENCE)
    for name in ("Ann", "Bo"):
        api.operate("block", car_id="C1", operator=name, **SEQUENCE)
    api.operate("unblock", car_id="C1", operator="Bo", **SEQUENCE)
    assert [each["lanes"][0]["locked"] for each in (api.state(), api.state("sequence"))] == [0, 1]
    assert api.ask("dequeue", **SEQUENCE).json["car_id"] == "C2"
    api.send(leave(1, **SEQUENCE))
    assert "despite its block, set by Ann." in api.found()["sequence:escaped"].detail


def test_a_car_that_others_pass_is_overdue_until_it_arrives_or_is_scrapped(start):
    api = start(line())
    api.send(*through_body(1, 2, 3, 4, 5, 6), scrap(3), arrive(2), arrive(4))
    assert in_paint(api) == [("C1", 2), ("C5", 0), ("C6", 0)]
    assert "paint:overdue" not in api.found()
    api.send(arrive(6))
    api = start(line())
    assert "Car C1 with order O1" in api.found()["paint:overdue"].detail
    api.operate("remove", car_id="C1", buffer="paint")
    assert in_paint(api) == [("C5", 1)]
    assert "paint:overdue" not in api.found()
    for refused in (scrap(1), scrap(2), arrive(1, 2), change(1)):
        assert api.post("events", refused).status_code == 409


def test_cars_that_left_long_before_the_first_report_are_not_waited_for(start):
    api = start(line())
    api.send(*through_body(*range(1, 101)))
    assert in_paint(api) == []
    api.send(arrive(98), arrive(5, 2))
    assert in_paint(api) == in_paint(start(line())) == [("C99", 0), ("C100", 0)]


def test_a_car_that_never_arrives_is_forgotten(start, monkeypatch):
    assert between.EXITS_REMEMBERED >= 5_000
    monkeypatch.setattr(between, "EXITS_REMEMBERED", 5)
    api = start(line())
    api.send(*through_body(*range(1, 21)))
    remembered = api.plant.latest.between
    assert list(remembered.cars) == [f"C{number}" for number in range(15, 21)]
    api = start(line())
    assert api.plant.latest.between == remembered
    assert [api.post("events", arrive(n)).status_code for n in (14, 15)] == [409, 200]


def test_an_order_can_change_anywhere_but_for_its_color(start):
    api = start(line(strategy="plan"))
    api.send(*through_body(1, 2, 3), arrive(1), arrive(2, 2), change(2, sequence=-1))
    api.send(change(3, sequence=-2))
    for number in (2, 3):
        assert "color cannot" in api.post("events", change(number, color="blue")).json["error"]
    api = start(line(strategy="plan"))
    api.send(arrive(3, 3))
    assert drained(api) == ["C3", "C2", "C1"]


@pytest.mark.parametrize("mends", [False, True])
def test_a_car_that_comes_back_after_paint_keeps_its_order_and_rank(start, mends):
    api = start(line(), mends=mends)
    api.send(*through_body(1, 2, 3), scrap(1), arrive(2), arrive(3))
    if not mends:
        api.send(event("remove", car_id="C2", **SEQUENCE))
    assert api.ask("enqueue", car_id="C2", returning=True, **SEQUENCE).status_code == 200
    receipt = start(line(), mends=mends).send(arrive(2, 2, returning=True), back(1, 3) | SEQUENCE)
    assert len(receipt["warnings"]) == mends
    assert drained(start(line())) == ["C1", "C2", "C3"]


def test_passes_are_kept_with_their_colors(start):
    api = start(line())
    api.send(painted(9, 2), *through_body(1), painted(1), painted(1, 2), arrive(1))
    api.send(arrive(9, order=order(9, color="blue")))
    with api.plant.logbook() as journal:
        passes = [(each.car_id, each.lane, each.color) for each in journal.passes()]
    assert passes == [("C9", 1, "blue"), ("C1", 0, "red"), ("C1", 1, "red")]
    assert api.post("events", painted(1, 5)).status_code == 422


@pytest.mark.parametrize("sent", [painted(2), arrive(2), leave(2, **SEQUENCE)])
def test_a_car_further_down_the_line_proves_its_lost_exit(start, sent):
    api = start(line())
    api.send(enter(1), enter(2), enter(3))
    assert "still in the Body Buffer" in api.post("events", sent).json["error"]
    assert api.ask("dequeue").json["in_doubt"]
    api = start(line(), mends=True)
    assert "car C2 left lane 1 unrecorded" in api.send(sent)["warnings"][1]
    assert api.cars() == [["C3"], []]
    api.send(arrive(1, 2))


def test_mending_gets_a_car_with_a_lost_entry_out_with_its_own_order(start):
    api = start(line(), mends=True)
    api.send(*through_body(1, 2), arrive(2))
    answer = api.ask("dequeue", cars=["C1"], **SEQUENCE).json
    assert (answer["car_id"], answer["order_id"], answer["in_doubt"]) == ("C1", "O1", True)
    api.send(leave(1, lane=1, **SEQUENCE))
    assert api.plant.view("sequence").movements[-1].details.order_id == "O1"
    assert in_paint(api) == []


def test_mending_lets_no_car_without_an_order_hold_up_a_lane(start):
    api = start(line(strategy="plan"), mends=True)
    api.send(*through_body(1, 2), arrive(1))
    assert api.ask("enqueue", car_id="C9", **SEQUENCE).json["in_doubt"]
    api.send(arrive(9, 2), arrive(2, 2))
    assert drained(api) == ["C9", "C1", "C2"]


@pytest.mark.parametrize("strategy", ["last-k", "whole-line"])
def test_a_hard_rule_binds_in_the_body_buffer_until_the_other_reports(start, strategy):
    settings = line(), [Constraint("no roofs", Formula("roof"), 0, cars=1, hard=True)]
    settings += (Strategy(strategy),)

    def held_back(api, **buffer):
        return "held back by no roofs" in api.ask("dequeue", **buffer).json["reason"]

    api = start(*settings)
    api.send(enter(1, features=["roof"]), enter(2, 2))
    assert api.post("events", [arrive(7, order=order(7)), leave(9)]).status_code == 409
    assert held_back(api)
    api = start(*settings)
    assert held_back(api)
    api.send(arrive(7, order=order(7, features=["roof"])), arrive(8, 2, order=order(8)))
    assert held_back(api, **SEQUENCE)
    assert not held_back(api)
    assert not held_back(start(*settings))


def test_a_plant_that_reports_only_the_sequence_buffer_hears_nothing_of_the_other(start):
    api = start(line())
    api.send(arrive(1, order=order(1, due_date="2024-05-01")))
    assert {key: each.title for key, each in api.found().items()} == {
        "sequence:overdue": "1 order past due"
    }


def test_the_metrics_have_the_line_once_it_is_reported(start):
    api = start(line())
    value = Metrics(api.plant).registry.get_sample_value
    api.send(*through_body(1, 2, 3), enter(4))
    names = [f"buffer_twin_{name}" for name in ("cars", "sequence_cars", "paint_cars")]
    assert list(map(value, names)) == [1, None, None]
    api.send(arrive(1), arrive(2))
    assert list(map(value, names)) == [1, 2, 1]


def test_each_place_has_its_own_order_in_time(start):
    api = start(line())
    api.send(enter(1, minutes=5))
    assert api.send(snapshot_of([2]) | SEQUENCE)["warnings"] == []
