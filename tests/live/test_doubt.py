import json
import random

import pytest

from tests.live.plants import enter, event, lanes_of, leave, order, snapshot_of
from twin.live.buffer.memory import Memory
from twin.live.journal.database import JournalError


def in_doubt(api):
    return api.ask("enqueue", car_id="new", order=order(99)).json["in_doubt"]


def test_doubt_outlasts_a_restart_and_a_stale_snapshot_and_ends_with_the_cars_of_its_time(start):
    api = start()
    api.send(enter(1, minutes=5), enter(2, minutes=5))
    assert api.post("events", leave(9)).json["in_doubt"]
    api = start()
    assert api.send(enter(3, 2, minutes=5), snapshot_of([1, 2], [3]))["in_doubt"]
    assert api.send(leave(1, order_id="O3"))["in_doubt"]
    assert not api.send(leave(2))["in_doubt"]
    api.post("events", leave(9))
    api.send(snapshot_of([], [3], minutes=9))
    assert not in_doubt(start())


def test_a_doubt_that_cannot_be_written_goes_in_with_the_next_event(start, api, monkeypatch):
    def fail(*_, **__):
        raise JournalError("full")

    api.send(enter(1))
    with monkeypatch.context() as patch:
        patch.setattr(api.plant._journal, "append", fail)
        assert api.post("events", leave(9)).status_code == 409
    api.send(enter(2))
    assert in_doubt(start())


def test_what_does_not_contradict_the_state_raises_no_doubt(api):
    api.send(enter(1), enter(2), event("block", car_id="C1"))
    assert api.post("events", event("paint", car_id="C1")).status_code == 422
    assert api.post("dequeue", {"time": "soon"}).status_code == 422
    with pytest.raises(ValueError, match="not in the buffer"):
        api.operate("remove", car_id="C9")
    assert api.ask("dequeue", cars=["C1", "C2"]).json["in_doubt"] is False


BLOCK = event("block", car_id="C1")


@pytest.mark.parametrize(
    ("refused", "status"),
    [
        ({"json": BLOCK | {"time": "soon"}}, 422),
        ({"json": [BLOCK | {"car_id": None}]}, 422),
        ({"data": json.dumps(BLOCK), "content_type": "text/plain"}, 400),
    ],
)
def test_the_doubt_of_a_malformed_event_ends_when_it_comes_again(start, refused, status):
    api = start()
    api.send(enter(1), enter(2, lane=2), enter(3) | {"buffer": "sequence"})
    answer = api.client.post("/api/v1/events", **refused)
    assert (answer.status_code, answer.json["in_doubt"]) == (status, True)
    assert not api.ask("dequeue", buffer="sequence").json["in_doubt"]
    api = start()
    assert api.send(enter(4))["in_doubt"]
    assert "was refused" in api.found()["doubt"].detail
    assert not api.send(BLOCK)["in_doubt"]
    assert not in_doubt(start())


@pytest.mark.parametrize("body", [b'{"id": "cut', b"7", b" " * 5_000_001], ids=range(3))
@pytest.mark.parametrize("ending", [[snapshot_of([1], [2])], [leave(1)]])
def test_the_doubt_of_an_event_without_an_id_ends_as_any_other(start, api, body, ending):
    api.send(enter(1))
    api.client.post("/api/v1/events", data=body, content_type="application/json")
    assert api.send(enter(2, lane=2))["in_doubt"]
    assert not api.send(*ending)["in_doubt"]
    assert not in_doubt(start())


def test_every_event_of_a_refused_list_has_to_come_again(api):
    first, lock = enter(1), event("lock", lane=2)
    api.send(first)
    assert api.post("events", [first, lock, BLOCK | {"time": 5}]).status_code == 422
    assert api.send(BLOCK)["in_doubt"]
    assert not api.send(lock)["in_doubt"]


def test_a_reused_id_raises_doubt_until_it_is_taken_again(start, api):
    api.send(first := enter(1))
    assert api.post("events", BLOCK | {"id": first["id"]}).status_code == 409
    api = start()
    assert in_doubt(api)
    assert not api.send(first)["in_doubt"]
    assert not in_doubt(start())


def test_an_event_that_comes_again_ends_no_doubt_but_its_own(api):
    api.send(enter(1))
    api.post("events", BLOCK | {"time": "soon"})
    api.post("events", leave(9))
    assert api.send(BLOCK)["in_doubt"]


@pytest.mark.parametrize("mends", [False, True])
@pytest.mark.parametrize(
    ("route", "fields", "status_unmended"),
    [
        ("enqueue", {"car_id": "C1", "order": order(9)}, 409),
        ("enqueue", {"car_id": "C9", "order": order(9, sequence=1)}, 409),
        ("dequeue", {"cars": ["C2", "C3"]}, 200),
        ("dequeue", {"cars": ["C9", "C3"]}, 200),
        ("substitute", {"car_id": "C2"}, 409),
        ("substitute", {"car_id": "C9"}, 409),
    ],
)
def test_a_question_that_contradicts_marks_only_its_own_answer(
    start, mends, route, fields, status_unmended
):
    api = start(mends=mends)
    api.send(enter(1), enter(2), enter(3, lane=2))
    answer = api.ask(route, **fields)
    assert (answer.json["events"], answer.json["in_doubt"], in_doubt(api)) == (3, True, False)
    assert answer.status_code == (200 if mends else status_unmended)


def test_an_unknown_car_has_the_lane_and_order_of_its_question_or_none(start):
    api = start(lanes_of(3, 3, 3), mends=True)
    api.send(enter(1), enter(2, lane=2), enter(3, lane=3))
    api.ask("enqueue", car_id="C8", order=order(8), lanes=[2])
    answers = [api.ask("dequeue", cars=[car, "C3"]).json for car in ("C8", "C9")]
    advised = [(each["car_id"], each["lane"], each["order_id"]) for each in answers]
    assert advised == [("C8", 2, "O8"), ("C9", None, None)]


def test_an_unknown_car_is_not_advised_while_it_is_blocked_or_has_just_left(start):
    api = start(mends=True)
    api.send(enter(1), enter(2), leave(1), event("block", car_id="C9"))
    api = start(mends=True)
    assert api.ask("dequeue", cars=["C9", "C1", "C2"]).json["car_id"] == "C2"
    api.send(event("unblock", car_id="C9"))
    assert api.ask("dequeue", cars=["C9", "C2"]).json["car_id"] == "C9"


def test_a_refused_list_leaves_the_mender_no_memory(start):
    api = start(mends=True)
    api.send(enter(1), enter(2))
    before = api.plant.view().buffer.memory
    api.ask("substitute", car_id="C1")
    refused = [leave(1), leave(7), event("block", car_id="C8"), event("lock", lane=9)]
    assert api.post("events", refused).status_code == 409
    api.send(event("lock", lane=1))
    assert api.plant.view().buffer.memory == before


@pytest.mark.parametrize("seed", range(3))
def test_a_plant_that_only_follows_advice_empties_though_events_are_lost(start, seed):
    api, rng = start(lanes_of(4, 4, 4), mends=True), random.Random(seed)
    lanes = [[], [], []]

    def report(sent):
        if rng.random() > 0.1:
            api.send(sent)

    def send_one_out():
        answer = api.ask("dequeue", cars=[lane[0] for lane in lanes if lane]).json
        next(lane for lane in lanes if lane[:1] == [answer["car_id"]]).pop(0)
        report(event("leave", **{key: answer[key] for key in ("car_id", "order_id")}))

    for number in range(80):
        lane = rng.choice([n for n, cars in enumerate(lanes) if len(cars) < 4])
        lanes[lane].append(f"C{number}")
        report(enter(number, lane + 1))
        if number > 6:
            send_one_out()
    while any(lanes):
        send_one_out()
    assert api.plant.events > 120


def test_a_skipped_block_ends_with_the_cars_next_entry_also_after_a_restart(start):
    api = start(mends=True)
    api.send(event("block", car_id="C1"), event("block", car_id="C9"), enter(1), leave(1))
    before = api.plant.view().buffer.memory
    assert start(mends=True).plant.view().buffer.memory == before == Memory(("C1",), ("C9",))
