"""What a controls engineer tries on a real server before the twin may steer."""

import sqlite3
from contextlib import closing

import pytest
import requests

from tests.live.plants import Served, enter, event, leave, order, serve, snapshot_of

LANES = "lanes = [8, 8, 8]"


@pytest.fixture(scope="module")
def servers(tmp_path_factory):
    strict, mending = tmp_path_factory.mktemp("strict"), tmp_path_factory.mktemp("mending")
    with (
        serve(strict, LANES, "--strategy", "fifo") as one,
        serve(mending, LANES, "--mend") as other,
    ):
        yield Served(one), Served(other), mending / "data" / "journal.sqlite"


def emptied(plant):
    plant.send(event("snapshot", lanes=[{"lane": n, "cars": [], "locked": False} for n in (1, 2)]))
    return plant


@pytest.fixture
def strict(servers):
    return emptied(servers[0])


@pytest.fixture
def mending(servers):
    return emptied(servers[1])


def test_a_car_whose_entry_was_lost_gets_out(mending):
    mending.send(enter(102), enter(103, lane=2))
    answer = mending.ask("dequeue", cars=["C101", "C103"])
    assert answer.items() >= {"car_id": "C101", "lane": 1, "in_doubt": True}.items()
    assert "C101" in mending.alarm("unknown")["detail"]
    mending.send(event("leave", **{key: answer[key] for key in ("car_id", "lane", "order_id")}))
    assert mending.ask("dequeue", cars=["C102", "C103"])["car_id"] == "C102"
    mending.alarm("lost")
    mending.alarm("unknown", stands=False)


def test_a_drifted_twin_says_so_in_every_answer_until_a_snapshot(strict):
    def footing():
        new = {"car_id": "C119", "order": order(119)}
        asked = ("enqueue", new), ("dequeue", {}), ("substitute", {"car_id": "C113"})
        answers = [strict.ask(route, **fields) for route, fields in asked]
        return {(each["events"], each["in_doubt"]) for each in answers}

    events = strict.send(enter(111), enter(112), enter(113, lane=2))["events"]
    assert footing() == {(events, False)}
    assert strict.post("events", leave(112)).status_code == 409
    assert footing() == {(events, True)}
    strict.alarm("doubt")
    assert not strict.send(snapshot_of([], [113]))["in_doubt"]
    assert footing() == {(events + 1, False)}


def test_a_request_that_is_retried_after_503_ends_as_it_would_have(mending, servers):
    mending.send(enter(122))
    lost = leave(121)
    with closing(sqlite3.connect(servers[2], isolation_level=None, timeout=30)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert mending.post("events", lost).status_code == 503
    (warning,) = mending.send(lost)["warnings"]
    assert "car C121 entered unrecorded" in warning


def test_the_exit_of_a_blocked_car_is_an_alarm_until_it_is_acknowledged(strict):
    strict.send(enter(131))
    strict.act("block", car_id="C131", operator="quality", reason="weld")
    strict.send(leave(131))
    alarm = strict.alarm("escaped")
    assert alarm["level"] == "critical"
    assert "C131 left lane 1 at 06:00 despite its block, set by quality (weld)" in alarm["detail"]
    strict.act("acknowledge", alarm=alarm["number"])
    strict.alarm("escaped", stands=False)


def test_a_lane_that_fills_behind_a_blocked_head_is_an_alarm_until_it_is_closed(strict):
    strict.send(enter(141, lane=2), event("block", car_id="C141"), enter(142, lane=2))
    strict.act("lock", lane=strict.alarm("filling:2")["closes"], reason="blocked head")
    strict.alarm("filling:2", stands=False)


def test_a_snapshot_says_what_it_removes_and_lifts(strict):
    strict.send(*(enter(n) for n in range(151, 158)), event("lock", lane=2))
    strict.act("block", car_id="C151", operator="quality", reason="weld")
    snapshot = snapshot_of([151], []) | {"id": "s1"}
    snapshot["lanes"][0]["cars"][0]["blocked"] = snapshot["lanes"][1]["locked"] = False
    removed, *lifted = strict.send(snapshot)["warnings"]
    assert removed.startswith("snapshot s1 removed 6 of 7 cars: 'C152', 'C153'")
    assert lifted == [
        "snapshot s1 lifted the lock on lane 2",
        "snapshot s1 lifted the block on car C151, set by quality (weld)",
    ]
    assert "6 of 7 cars" in strict.alarm("swept")["detail"]
    assert "block on car C151" in strict.alarm("overruled")["detail"]


def test_each_of_two_operators_blocks_needs_its_own_release(strict):
    strict.send(enter(161))
    for name in ("quality", "logistics"):
        strict.act("block", car_id="C161", operator=name, reason=f"for {name}")
    blocked = []
    for name in ("logistics", "quality"):
        assert strict.act("unblock", car_id="C161", operator=name) == {}
        blocked.append(strict.lanes()[0]["cars"][0]["blocked"])
    assert blocked == [True, False]


def test_a_changed_order_is_advised_by_its_new_details(mending):
    mending.send(enter(171), enter(172, lane=2))
    assert mending.ask("dequeue")["order_id"] == "O171"
    mending.send(event("change", order=order(172, due_date="2024-05-05")))
    assert mending.ask("dequeue")["order_id"] == "O172"
    assert mending.post("events", event("change", order=order(172, body="B"))).status_code == 409


def test_a_car_back_from_repair_keeps_its_age(strict):
    strict.send(enter(181, minutes=-60), enter(182, lane=2), event("remove", car_id="C181"))
    assert strict.send(enter(181, lane=3) | {"returning": True})["warnings"] == []
    assert strict.ask("dequeue")["car_id"] == "C181"
    metrics = requests.get(f"{strict.url}/metrics", timeout=60).text
    assert "buffer_twin_longest_wait_seconds 3600.0" in metrics
