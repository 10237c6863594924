"""A standby follows the adviser, and a takeover lasts. The broker is a real mosquitto."""

import shutil

import pytest

from tests.live.brokers import plant_at, stop, warnings
from tests.live.daemons import wait_until
from tests.live.plants import at, enter, event, leave, snapshot_of
from twin.live.readiness import why_not_ready
from twin.live.watching.holds import standing_holds

SAVING_AT_ONCE = "autosave_on_changes true\nautosave_interval 1"
NO_BLUE = {"name": "no blue", "when": "color=blue", "max": 0, "window": 1, "hard": True}
ON_ONE_LINE = {"when": "sunroof", "max": 1, "window": 3, "among": "line_a"}


def edit(twin, **fields):
    answer = twin.post("edits", {"operator": "Ann", "reason": "recall"} | fields)
    assert answer.status_code == 200, answer.json
    return answer.json["revision"]


def read(twin, route):
    return twin.client.get(f"/api/v1/{route}").json


def held(twin):
    return [hold["when"] for hold in read(twin, "holds")]


def settings_of(twin):
    """All that people can set, without the numbers and times that differ from twin to twin."""
    holds = [(h["when"], h["until"], h["operator"], h["reason"]) for h in read(twin, "holds")]
    stops = {(s.title, s.hold.who, s.hold.reason) for s in standing_holds(twin.plant.view())}
    return twin.state()["lanes"], holds, stops, read(twin, "rules"), read(twin, "control")


def pair(twins, plant):
    """An adviser and a standby that have heard the same three cars enter."""
    first, second = twins(), twins("second", standby=True)
    wait_until(lambda: not second.plant.unchecked_buffers)
    plant.publish([enter(1), enter(2), enter(3, lane=2)])
    wait_until(lambda: first.plant.events == second.plant.events == 3)
    return first, second


def switch_off(*twins):
    for twin in twins:
        twin.plant.close()


def name_of(twin):
    return twin.plant.fact("identity")


def test_a_standby_follows_all_that_is_set_and_lifted(plant, twins):
    first, second = pair(twins, plant)
    number = edit(first, hold={"when": "order=O2", "until": at(600)})
    edit(first, constraints=[NO_BLUE, ON_ONE_LINE], control={"strategy": "recency", "k": 2})
    first.operate("lock", lane=2, operator="Bo", reason="repair")
    for operator in ("Ann", "Bo"):
        first.operate("block", car_id="C3", operator=operator, reason="dent")
    first.send(event("block", car_id="C2"))  # over HTTP, which the standby does not hear
    first.operate("remove", car_id="C1", operator="Bo", reason="scrap")
    wait_until(lambda: settings_of(second) == settings_of(first))
    assert (second.cars(), held(second)) == ([["C2"], ["C3"]], ["order=O2"])

    plant.publish(event("lock", lane=1))
    wait_until(lambda: first.state()["lanes"][0]["locked"])
    first.operate("unlock", lane=1)
    first.operate("unblock", car_id="C3", operator="Bo")
    first.operate("unblock", car_id="C2")
    edit(first, lift=number)
    wait_until(lambda: not held(second) and settings_of(second) == settings_of(first))
    assert len(settings_of(second)[2]) == 2

    plant.publish(enter(1) | {"returning": True})  # the removal is not repeated
    wait_until(lambda: "C1" in first.cars()[0])
    edit(first, hold={"when": "order=O3"})
    wait_until(lambda: held(second))
    assert second.cars() == [["C2", "C1"], ["C3"]]
    assert (second.link.advise(), second.link.doubts()) == ([], [])
    assert not second.ask("dequeue").json["in_doubt"]
    second.post("events", leave(9))
    assert "advice is in doubt" in second.link.doubts()[0]


def test_what_is_set_on_the_standby_alone_stays_and_is_named(plant, twins):
    first, second = pair(twins, plant)
    edit(second, hold={"when": "order=O1"})
    number = edit(first, hold={"when": "order=O2"})
    wait_until(lambda: len(held(second)) == 2)
    edit(first, lift=number)
    wait_until(lambda: held(second) == ["order=O1"])
    wait_until(lambda: "does not have the hold on order=O1 by Ann" in warnings(second))


def test_a_late_standby_is_in_doubt_until_a_snapshot_and_then_has_the_blocks(plant, twins):
    first = twins()
    plant.publish([enter(1), enter(2, lane=2)])
    plant.next("advice", events=2)
    first.operate("block", car_id="C2", operator="Bo")
    edit(first, hold={"when": "order=O9", "until": at(60)})
    second = twins("second", standby=True)
    plant.publish(enter(3))
    wait_until(lambda: second.cars()[0] and "Snapshot needed" in second.plant.broker_warnings)
    wait_until(lambda: second.link._follower.lacking)
    stop(first, plant)
    assert "lacks the block on car C2 by Bo" in second.link.advise()[0]
    assert plant.next("advice", twin=name_of(second))["in_doubt"]
    stop(second, plant)

    second = twins("second", standby=True)
    assert second.ask("dequeue").json.items() >= {"car_id": "C3", "in_doubt": True}.items()
    plant.publish(snapshot_of([1, 3], [2]))
    plant.publish({"time": at(), "cars": ["C1", "C2"]}, topic="dequeue")
    assert plant.next("advice", asked=True).items() >= {"car_id": "C1", "in_doubt": False}.items()
    assert second.state()["lanes"][1]["cars"][0]["blocked"]
    assert held(second) == ["order=O9"]
    wait_until(lambda: not warnings(second))


def test_the_holds_outlast_the_adviser_and_a_broker_that_goes_back_in_time(
    tmp_path, mosquitto, twins
):
    saved = tmp_path / "mosquitto.db"
    with mosquitto(SAVING_AT_ONCE), plant_at(mosquitto.port) as plant:
        first, second = pair(twins, plant)
        wait_until(lambda: saved.exists() and b'"serial"' in saved.read_bytes())
        shutil.copy(saved, tmp_path / "earlier.db")
        edit(first, hold={"when": "order=O1"})
        first.operate("remove", car_id="C3")
        wait_until(lambda: second.cars() == [["C1", "C2"], []])
        switch_off(first)
    wait_until(lambda: why_not_ready(second.plant))
    shutil.copy(tmp_path / "earlier.db", saved)
    with mosquitto():
        wait_until(lambda: why_not_ready(second.plant) is None)
        assert second.link.advise() == []
        assert second.ask("dequeue").json["order_id"] == "O2"


@pytest.mark.parametrize(
    ("is_dead_at_takeover", "broker_keeps"),
    [(False, "nothing"), (True, "all"), (True, "the time before"), (True, "nothing")],
)
def test_after_a_power_cut_the_twin_that_was_replaced_does_not_advise(
    tmp_path, mosquitto, twins, is_dead_at_takeover, broker_keeps
):
    saved = tmp_path / "mosquitto.db"
    with mosquitto(SAVING_AT_ONCE), plant_at(mosquitto.port) as plant:
        first, second = pair(twins, plant)
        shutil.copy(saved, tmp_path / "earlier.db")
        if is_dead_at_takeover:
            stop(first, plant)
        second.link.advise()
        edit(second, hold={"when": "order=O1"})
        wait_until(lambda: b"order=O1" in saved.read_bytes())
        wait_until(lambda: is_dead_at_takeover or held(first))
    switch_off(first, second)
    if broker_keeps == "nothing":
        saved.unlink()
    elif broker_keeps == "the time before":
        shutil.copy(tmp_path / "earlier.db", saved)
    with mosquitto(), plant_at(mosquitto.port) as plant:
        first = twins()
        wait_until(lambda: "No twin advises" in warnings(first))
        second = twins("second", standby=True)
        wait_until(lambda: held(first) == ["order=O1"])
        assert (first.link.role, second.link.role) == ("listening", "advising")
        plant.publish({"time": at()}, topic="dequeue")
        assert plant.next("advice", asked=True)["order_id"] == "O2"


def test_after_a_power_cut_the_adviser_goes_on_once_its_standby_has_answered(mosquitto, twins):
    with mosquitto(), plant_at(mosquitto.port) as plant:
        first, second = pair(twins, plant)
    switch_off(first, second)
    with mosquitto():
        first = twins()
        wait_until(lambda: f"The twin {name_of(second)} may have taken over" in warnings(first))
        assert first.ask("dequeue").json["in_doubt"]  # the broker has lost its session
        second = twins("second", standby=True)
        wait_until(lambda: first.link.role == "advising")
        assert second.link.role == "listening"


def test_an_adviser_waits_for_no_standby_that_was_switched_off(plant, twins):
    first, second = pair(twins, plant)
    switch_off(second)
    wait_until(lambda: not first.link._lookout.others())
    stop(first, plant)
    first = twins()
    assert (first.link.role, warnings(first)) == ("advising", "")
    stop(first, plant)
    assert twins("second").link.role == "advising"  # its flag was taken away


@pytest.mark.parametrize(("cars", "overflows"), [(3, False), (30, True)])
def test_a_queue_that_has_overflowed_raises_doubt(mosquitto, twins, cars, overflows):
    with mosquitto("max_queued_messages 20"), plant_at(mosquitto.port) as plant:
        twin = twins()
        twin.send(enter(1000, lane=2))
        stop(twin, plant)
        for number in range(cars):
            plant.publish([enter(number), leave(number)])
        twin = twins()
        assert twin.ask("dequeue").json["in_doubt"] == overflows
        assert ("was full" in warnings(twin)) == overflows


def test_a_hold_reaches_a_standby_whose_queue_was_full(mosquitto, twins):
    with mosquitto("max_queued_messages 50"), plant_at(mosquitto.port) as plant:
        first, second = pair(twins, plant)
        switch_off(second)
        wait_until(lambda: not first.link._lookout.others())
        for events in range(4, 100):
            plant.publish(event("unlock", lane=1))
            wait_until(lambda events=events: first.plant.events == events)
        edit(first, hold={"when": "order=O1"})
        stop(first, plant)
        second = twins("second", standby=True)
        wait_until(lambda: held(second) == ["order=O1"])
        assert second.ask("dequeue").json["in_doubt"]


def test_a_takeover_from_an_earlier_release_lists_what_its_status_had(plant, twins):
    twin = twins(standby=True)
    status = {"status": "online", "twin": "old", "blocked": ["C7"], "held": ["order=O1"]}
    plant.publish(status, topic="status")
    plant.publish("no instructions", {"term": "x"}, topic="twins/adviser/instructions")
    wait_until(lambda: "The twin old" in warnings(twin))
    assert [each.partition(" on the twin")[0] for each in twin.link.advise()] == [
        "car C7 was blocked",
        "order=O1 was held",
    ]
