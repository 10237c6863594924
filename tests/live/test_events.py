import json
import sqlite3

import pytest

from tests.live.plants import enter, event, lanes_of, leave, order
from twin.base.limits import MAX_COLORS
from twin.live.protocol.messages import MAX_REQUEST_BYTES
from twin.plant.settings.plant import Plant


def test_state_lists_cars_head_first_with_the_orders_they_took_over(api):
    api.send(enter(1), enter(2, lane=2), enter(3, lane=2), leave(1, order_id="O3"))
    api.send(event("block", car_id="C3"), event("lock", lane=1))
    cars = [
        {"car_id": "C2", "order_id": "O2", "blocked": False},
        {"car_id": "C3", "order_id": "O1", "blocked": True},
    ]
    assert api.state() == {
        "events": 6,
        "lanes": [
            {"lane": 1, "capacity": 3, "locked": True, "cars": []},
            {"lane": 2, "capacity": 3, "locked": False, "cars": cars},
        ],
    }


@pytest.mark.parametrize(
    ("refused", "cause"),
    [
        (leave(9), "car C9 is not in the buffer"),
        (event("block", car_id="C9"), "car C9 is not in the buffer"),
        (enter(9, lane=2) | {"car_id": "C1"}, "car C1 is in the buffer already"),
        (enter(9, lane=2, order_id="O1"), "order O1 is in the buffer already"),
        (enter(9, lane=2, sequence=1), "sequence number 1"),
        (enter(9, color="new"), "lane 1, which is full"),
        (enter(9, lane=3), "there is no lane 3"),
        (event("lock", lane=70), "there is no lane 70"),
        (leave(2), "from the middle"),
        (leave(1, lane=2), "it is in lane 1"),
        (leave(1, order_id="O3"), "does not fit"),
        (event("remove", car_id="C2", order_id="O3"), "does not fit"),
        (leave(1, order_id="O9"), "order O9 is not in the buffer"),
    ],
)
def test_what_cannot_be_is_refused_and_leaves_no_trace(api, refused, cause):
    api.send(enter(1), enter(2), enter(3, body="B"))
    before, colors = api.state(), api.plant.view().buffer.colors.names
    answer = api.post("events", refused)
    assert (answer.status_code, api.state()) == (409, before)
    assert cause in answer.json["error"]
    assert api.plant.view().buffer.colors.names == colors


@pytest.mark.parametrize(
    ("malformed", "cause"),
    [
        ("text", "object"),
        ([[]], "[0]"),
        ({}, "id: is missing"),
        (event("teleport"), "event:"),
        (event("move", car_id="C1", lane=1), "event:"),
        (event("enter", car_id="C1"), "needs lane"),
        (event("snapshot"), "needs lanes"),
        (leave(1, order=order(2)), "order_id"),
        (enter(1) | {"order_id": "O2"}, "differ"),
        (enter(1) | {"time": "2024-05-06"}, "ISO date and time"),
        (enter(1) | {"time": "0001-01-01T00:00+14:00"}, "years"),
        (enter(1) | {"car_id": " "}, "car_id"),
        (enter(1) | {"car_id": "a\0b"}, "control character"),
        (enter(1) | {"car_id": "\ud800"}, "JSON"),
        (enter(1, lane=0), "lane"),
        (enter(1, lane=True), "lane"),
        (enter(1, lane=2**40), "lane"),
        (enter(1, sequence=2**63), "order.sequence"),
        (enter(1, sequence=1.5), "order.sequence"),
        (enter(1, sequence=None), "order.sequence"),
        (enter(1, due_date=0), "order.due_date"),
        (enter(1, due_date="06.05.2024"), "order.due_date"),
        (enter(1, features=[["a"]]), "order.features[0]"),
    ],
)
def test_a_malformed_event_is_refused_by_name(api, malformed, cause):
    answer = api.post("events", malformed)
    assert (answer.status_code, api.state()["events"]) == (422, 0)
    assert cause in answer.json["error"]


@pytest.mark.parametrize("body", [b"", b"{", b"\xff", b"[" * 100_000])
def test_a_body_that_is_no_json_is_refused(api, body):
    answer = api.client.post("/api/v1/events", data=body, content_type="application/json")
    assert answer.status_code == 422
    assert "JSON" in answer.json["error"]


def test_wrong_routes_methods_types_and_sizes_are_answered_in_json(api):
    large = json.dumps(enter(1)) + " " * MAX_REQUEST_BYTES
    answers = [
        api.client.get("/api/v1/typo"),
        api.client.get("/api/v2/state"),
        api.client.get("/api"),
        api.client.get("/api/v1/events/unknown"),
        api.client.get("/api/v1/enqueue"),
        api.client.delete("/api/v1/state"),
        api.client.post("/api/v1/events", data=json.dumps(enter(1)), content_type="text/plain"),
        api.client.post("/api/v1/events", data=large, content_type="application/json"),
    ]
    assert [answer.status_code for answer in answers] == [404, 404, 404, 404, 405, 405, 400, 413]
    assert all(answer.json["error"] for answer in answers)


def test_odd_facts_are_taken_with_a_warning(api):
    api.send(event("lock", lane=1))
    assert api.send(enter(1))["warnings"] == ["car C1 entered lane 1, which is locked"]
    receipt = api.send(event("block", car_id="C1"), leave(1))
    assert receipt["warnings"] == ["car C1 left although it is blocked"]
    assert api.send(enter(1, lane=2))["warnings"] == ["order O1 has entered before"]


def test_a_list_is_taken_whole_or_not_at_all(api):
    api.send(enter(1))
    before = api.plant.view().buffer.save()
    events = [enter(2, color="blue"), leave(1), leave(1)]
    assert api.post("events", events).status_code == 409
    assert api.plant.view().buffer.save() == before
    assert api.send(*events[:2])["applied"] == 2


def test_a_repeated_event_changes_nothing_however_it_is_spelled(start):
    first, second = enter(1), leave(1)
    start().send(first, second)
    api = start()
    respelled = dict(reversed(first.items())) | {"order_id": None, "time": "2024-05-06 06:00"}
    third = enter(2)
    receipt = api.send(respelled, second, third, third)
    assert (receipt["applied"], receipt["repeated"], receipt["events"]) == (1, 3, 3)
    assert api.client.get(f"/api/v1/events/{second['id']}").json == second


def test_an_id_cannot_be_used_for_other_content(api):
    first, second = enter(1), enter(2)
    api.send(first)
    assert api.post("events", first | {"lane": 2}).status_code == 409
    assert api.post("events", [second, enter(3) | {"id": second["id"]}]).status_code == 409
    assert api.cars() == [["C1"], []]


def test_numbers_serve_as_names(api):
    api.send(enter(1, order_id=7) | {"id": 1, "car_id": 5}, event("block", car_id="5"))
    assert api.state()["lanes"][0]["cars"] == [{"car_id": "5", "order_id": "7", "blocked": True}]


def test_one_color_too_many_is_refused_by_name(api):
    for number in range(MAX_COLORS):
        api.ask("enqueue", car_id="X", order=order(0, color=f"only asked {number}"))
    api.send(*(each for n in range(MAX_COLORS) for each in (enter(n, color=f"c{n}"), leave(n))))
    answer = api.post("events", enter(0, color="one more"))
    assert answer.status_code == 422
    assert "limit of 256 colors" in answer.json["error"]
    assert api.send(enter(0, color=" C5"))["applied"] == 1


def test_a_time_with_an_offset_is_converted_to_the_plants_zone(start):
    api = start(Plant(timezone="Europe/Berlin"))
    api.send(enter(1) | {"time": "2024-05-06T04:00:00Z"})
    with sqlite3.connect(api.plant.journal_path) as journal:
        assert journal.execute("SELECT time FROM listening").fetchall() == [
            ("2024-05-06T06:00:00",)
        ]


def test_the_largest_buffer_can_be_filled_and_no_further(start):
    api = start(lanes_of(*[15] * 63, 55))
    lanes = [
        {"lane": lane + 1, "cars": [{"car_id": n, "order": order(n)} for n in range(first, end)]}
        for lane, first in enumerate(range(0, 946, 15))
        for end in [first + 15 if lane < 63 else 1000]
    ]
    api.send(event("snapshot", lanes=lanes))
    assert api.post("events", enter(1000, lane=64)).status_code == 409
    assert api.ask("dequeue").json["car_id"] == "0"
    api.send(event("leave", car_id=945))
    assert api.ask("enqueue", car_id="new", order=order(1000)).json["lane"] == 64
