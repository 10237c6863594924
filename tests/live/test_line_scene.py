"""What the operator's pages are told about the whole line."""

import pytest

from tests.live.plants import at, enter, event, leave, order
from tests.live.test_whole_line import SEQUENCE, arrive, line, painted, scrap, through_body
from twin.base import clock
from twin.dashboard.pages.live.board.scene import live_scene
from twin.dashboard.pages.live.board.search import whereabouts
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula


def scene(api):
    return live_scene(api.plant.view(), "live")


def no_two_reds(name, **more):
    return Constraint(name, Formula("color=red"), 1, cars=2, **more)


def to_assembly(number):
    return [arrive(number), leave(number, **SEQUENCE)]


@pytest.mark.parametrize(
    ("events", "reports"),
    [
        (through_body(1), ["body"]),
        ([*through_body(1), painted(1)], ["body", "paint"]),
        ([arrive(1, order=order(1))], ["sequence"]),
        ([*through_body(1), arrive(1)], ["body", "sequence", "paint"]),
    ],
)
def test_only_what_the_plant_reports_is_shown(start, events, reports):
    api = start(line())
    api.send(*events)
    shown = scene(api)
    assert shown["plant"]["reports"] == reports
    parts = {"body": "lanes", "sequence": "sequence", "paint": "paint"}
    assert [part for part, key in parts.items() if shown.get(key)] == reports


def test_a_rule_break_is_shown_where_it_counts(start):
    api = start(line(), (no_two_reds("roof"), no_two_reds("booth", at="paint")))
    api.send(*through_body(1, 2))
    assert [hit["broken"] for hit in scene(api)["shift"]["hits"]] == [["roof", "booth"]]
    api.send(*to_assembly(1), *to_assembly(2))
    body = scene(api)
    assert (body["rules"], body["sequence"]["rules"]) == ([1], [0])
    assert [hit["broken"] for hit in body["shift"]["hits"]] == [["booth"]]
    assert [hit["broken"] for hit in body["sequence"]["shift"]["hits"]] == [["roof"]]


def test_a_rule_outside_its_period_is_not_in_force(start):
    api = start(line(), (no_two_reds("now"), no_two_reds("later", since=30_000 * clock.DAY)))
    api.send(*through_body(1), *to_assembly(1))
    assert scene(api)["windows"] == scene(api)["sequence"]["windows"] == [1, -1]


def test_batches_are_counted_in_each_paint_lane_and_in_this_shift_alone(start):
    api = start(line())
    api.send(*through_body(1, 2, 3), *through_body(4, color="blue"), painted(1))
    later = [(2, 1), (4, 2), (3, 1), (4, 1)]
    api.send(*(event("paint", 480, car_id=f"C{car}", paint_lane=lane) for car, lane in later))
    paint = scene(api)["paint"]
    assert paint["measured"] == {"cars": 3, "aabs": 2, "changeovers": 2, "cpc": 2 / 3}
    assert paint["model"]["cars"] == 3


def test_the_page_says_when_the_model_has_drifted(start):
    api = start(line())
    for first in range(1, 500, 100):
        cars = range(first, first + 100)
        api.send(*(e for n in cars for e in (*through_body(n, color=f"c{n % 4}"), painted(n))))
        drift = scene(api)["paint"]["drift"]
        assert bool(drift) == (cars[-1] >= 400)
    assert "too long" in drift["text"]
    assert drift["link"] == "/data?fit=live"


def test_passes_are_measured_without_a_body_buffer_but_not_modeled(start):
    api = start(line())
    api.send(painted(1), painted(2), arrive(1, order=order(1)), arrive(2, order=order(2)))
    assert scene(api)["paint"]["measured"]["aabs"] == 2
    assert scene(api)["paint"]["model"] is None


@pytest.mark.parametrize(
    ("typed", "told"),
    [
        ("c1", "Car C1 left lane 1 of the Sequence Buffer for Final Assembly on"),
        ("O2", "Car C2 is in lane 1 of the Sequence Buffer, at the exit"),
        ("3", "Car C3 is in paint, with order O3"),
        ("O4", "Car C4 was scrapped on"),
        ("C5", "Car C5 is in lane 1 of the Body Buffer"),
    ],
)
def test_a_car_is_found_anywhere_on_the_line(start, typed, told):
    api = start(line())
    api.send(*through_body(1, 2, 3, 4), enter(5), painted(1), *to_assembly(1), arrive(2), scrap(4))
    assert told in whereabouts(api.plant.view(), "live", typed)["text"]


@pytest.mark.parametrize(("strategy", "held"), [("plan", ["C1"]), ("fifo", [])])
def test_cars_are_held_only_where_and_while_a_hold_keeps_them(start, strategy, held):
    def marked(buffer):
        return [car["carId"] for lane in buffer["lanes"] for car in lane["cars"] if car["held"]]

    api = start(line(strategy=strategy), (no_two_reds("apart", hard=True),))
    api.send(*through_body(1, features=["roof"]), *through_body(2), enter(3, features=["roof"]))
    hold = {"when": "roof", "until": at(30)}
    api.post("edits", {"operator": "early", "reason": "late truck", "hold": hold})
    assert marked(scene(api)) == ["C3"]
    api.send(arrive(1), arrive(2, 2))
    assert (marked(scene(api)), marked(scene(api)["sequence"])) == ([], held)
    api.send(enter(4, minutes=30))
    assert marked(scene(api)["sequence"]) == []


def test_each_reported_buffers_strategy_has_its_plain_name(start):
    api = start(line(strategy="plan"))
    api.send(*through_body(1))
    assert scene(api)["strategies"] == ["Repeat recent colors · last-k (k = 3)"]
    api.send(arrive(1))
    assert scene(api)["strategies"][1:] == ["Back to the plan · plan"]
