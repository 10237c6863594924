"""Advice that is safe to follow, and twins side by side. The broker is a real mosquitto."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.builders import ROOT
from tests.live.brokers import plant_at, stop, warnings
from tests.live.daemons import wait_until
from tests.live.plants import Api, at, enter, event, leave, order
from twin.live.api.mqtt import lookout, session
from twin.live.journal.database import JournalError
from twin.live.journal.writer import Journal
from twin.live.readiness import why_not_ready
from twin.plant.logs.events import LEAVE
from twin.plant.settings.plant import Plant


def entering(number, minutes=0):
    return {"time": at(minutes), "car_id": f"C{number}", "order": order(number)}


def cars(first, end):
    return [each for number in range(first, end) for each in (enter(number), leave(number))]


def released_journal(folder):
    folder.mkdir()
    with closing(sqlite3.connect(folder / "journal.sqlite")) as journal:
        for version in (1, 2):
            journal.executescript((ROOT / f"twin/live/journal/version_{version}.sql").read_text())
        journal.executescript("PRAGMA application_id = 0x42547731; PRAGMA user_version = 2")


def released_client(port):
    client = Client(CallbackAPIVersion.VERSION2, "buffer-twin-hall-2", clean_session=False)
    client.connect("127.0.0.1", port)
    client.subscribe("hall/2/events", 1)
    return client


def test_a_block_or_lock_from_any_source_withdraws_the_advice(plant, twins):
    twin = twins()
    plant.publish([enter(1, lane=1), enter(2, lane=2, color="blue")])
    assert plant.next("advice", events=2)["car_id"] == "C1"
    twin.operate("block", car_id="C1")
    advice = plant.next("advice")
    assert advice["withdraws"] == {"car_id": "C1", "lane": 1, "cause": "car C1 is blocked"}
    assert (advice["car_id"], advice["asked"]) == ("C2", False)
    twin.send(event("block", car_id="C2"))
    assert plant.next("advice").items() >= {"status": 409, "events": 4}.items()

    plant.publish(entering(3), topic="enqueue")
    lane = plant.next("advice", question="enqueue")["lane"]
    twin.operate("lock", lane=lane)
    advice = plant.next("advice", question="enqueue")
    assert (advice["withdraws"]["cause"], advice["lane"]) == (f"lane {lane} is locked", 3 - lane)
    # Advice that was followed is not withdrawn.
    plant.publish([enter(3, lane=3 - lane), event("lock", lane=3 - lane)])
    assert not any("withdraws" in each for each in plant.until("advice", events=7))


def test_rules_come_through_the_broker_and_withdraw_the_advice(plant, twins):
    twins()
    plant.publish([enter(1, lane=1), enter(2, lane=2, color="blue")])
    assert plant.next("advice", events=2)["order_id"] == "O1"
    no_red = {"name": "no red", "when": "color=red", "max": 0, "window": 1, "hard": True}
    plant.publish(event("rules", constraints=[no_red]))
    advice = plant.next("advice", events=3)
    assert (advice["order_id"], advice["withdraws"]["cause"]) == (
        "O2",
        "order O1 would break no red",
    )


def test_a_substitute_is_withdrawn_when_its_order_is_held(plant, twins):
    twin = twins()
    plant.publish([enter(2), enter(1)])
    plant.publish({"time": at(), "car_id": "C2"}, topic="substitute")
    assert plant.next("advice", question="substitute")["order_id"] == "O1"
    hold = {"operator": "Ann", "reason": "recall", "hold": {"when": "order=O1"}}
    assert twin.post("edits", hold).status_code == 200
    advice = plant.next("advice", question="substitute")
    assert advice["order_id"] == "O2"
    assert advice["withdraws"]["cause"] == "order O1 would break hold on order=O1"


@pytest.mark.parametrize(("route", "about"), [("dequeue", {}), ("substitute", {"car_id": "C2"})])
def test_advice_is_withdrawn_when_another_car_leaves_with_its_order(plant, twins, route, about):
    twins()
    plant.publish([enter(2), enter(1), enter(3, lane=2)])
    plant.publish({"time": at()} | about, topic=route)
    assert plant.next("advice", asked=True)["order_id"] == "O1"
    plant.publish(leave(3, order_id="O1"))
    advice = plant.next("advice", asked=True)
    assert advice["order_id"] == "O2"
    assert advice["withdraws"]["cause"] == "order O1 has gone with another car"
    plant.next("advice", asked=False, events=4)
    plant.publish(leave(2, order_id="O2"))
    assert not any("withdraws" in each for each in plant.until("advice", events=5))


def test_advice_is_withdrawn_when_another_exit_fills_a_hard_rules_window(plant, twins):
    twins()
    one_in_two = {"name": "red apart", "when": "color=red", "max": 1, "window": 2, "hard": True}
    plant.publish(event("rules", constraints=[one_in_two]))
    plant.publish([enter(1), enter(2, lane=2), enter(3, lane=2, color="blue")])
    plant.publish({"time": at(), "car_id": "C1"}, topic="substitute")
    assert plant.next("advice", asked=True)["order_id"] == "O1"
    plant.publish(leave(2))
    assert plant.next("advice", asked=True)["order_id"] == "O3"


def test_each_buffer_has_advice_of_its_own(plant, twins):
    twin, there = twins(), {"buffer": "sequence"}
    plant.publish([enter(1), enter(2) | there, enter(3, 2) | there])
    assert plant.next("advice", buffer="body")["car_id"] == "C1"
    assert plant.next("advice", buffer="sequence")["car_id"] == "C2"
    twin.operate("block", car_id="C2", **there)
    advice = plant.next("advice")
    assert (advice["buffer"], advice["withdraws"]["car_id"]) == ("sequence", "C2")
    plant.next("status", blocked=[], sequence_blocked=["C2"])
    assert twin.post("events", leave(9) | there).status_code == 409
    assert not plant.next("advice", buffer="body")["in_doubt"]
    assert plant.next("advice", buffer="sequence")["in_doubt"]


def test_advice_on_a_rack_speaks_of_places(plant, twins):
    twin = twins(settings=Plant.parse({"sequence_buffer": {"kind": "store"}}))
    plant.publish(entering(3) | {"buffer": "sequence"}, topic="enqueue")
    assert plant.next("advice", question="enqueue")["lane"] == 1
    twin.send(enter(4) | {"buffer": "sequence"})
    assert plant.next("advice", question="enqueue")["withdraws"]["cause"] == "place 1 is taken"


def test_unasked_advice_is_not_what_the_plant_is_said_to_follow(plant, twins):
    twin = twins()
    plant.publish(enter(5, lane=1))
    assert plant.next("advice")["car_id"] == "C5"
    plant.publish([enter(1, lane=2, body="B"), leave(5)])
    plant.next("advice", events=3)
    assert twin.plant.view().station.agreement[LEAVE] == (0, 1)


def test_questions_that_waited_are_refused_and_events_are_taken(plant, twins):
    stop(twins(), plant)
    plant.publish(*cars(0, 15))  # more than the broker sends at once
    plant.publish(entering(100, minutes=10**6), topic="enqueue")
    plant.publish(entering(101), topic="enqueue", retain=True)
    twin = twins()
    assert twin.plant.events == 30
    causes = [plant.next("refusals", status=408, question="enqueue")["error"] for _ in range(3)]
    assert sum("while the twin was away" in cause for cause in causes) == 2
    assert sum("retained" in cause for cause in causes) == 1
    plant.publish(entering(102, minutes=-(10**6)), topic="enqueue")
    assert "C102" in plant.next("advice", question="enqueue", status=200)["request"]


def test_a_question_behind_a_long_wait_is_refused(plant, twins, monkeypatch):
    twins()
    monkeypatch.setattr(session, "LONGEST_WAIT_SECONDS", 0)
    plant.publish(entering(1), topic="enqueue")
    refusal = plant.next("refusals")
    assert "while the twin was busy" in refusal["error"]
    assert (refusal["events"], refusal["in_doubt"]) == (0, False)


def test_on_a_full_disk_each_question_is_answered_once_and_in_doubt(plant, twins, monkeypatch):
    def full(*_):
        raise JournalError("database or disk is full")

    twin = twins()
    plant.publish(enter(1000, lane=2))
    plant.next("advice", car_id="C1000")
    with monkeypatch.context() as patch:
        patch.setattr(Journal, "append", full)
        plant.publish(event("block", car_id="C1000"))
        assert plant.next("advice", status=503)["withdraws"]["car_id"] == "C1000"
        for number in range(15):  # soon the broker sends the session nothing more
            plant.publish(*cars(number, number + 1))
            plant.publish(entering(2000 + number), topic="enqueue")
            answer = plant.next("advice")
            assert f"C{2000 + number}" in answer["request"]
            assert (answer["status"], answer["events"], answer["in_doubt"]) == (200, 1, True)
        assert twin.ask("dequeue").json.items() >= {"car_id": "C1000", "in_doubt": True}.items()
    assert not any(each["asked"] for each in plant.until("advice", events=32, in_doubt=False))
    assert twin.post("enqueue", entering(3000)).json["in_doubt"] is False
    assert plant.heard["refusals"].empty()
    assert twin.plant.events == 32


@pytest.mark.parametrize("copied", [False, True])
def test_a_second_twin_listens_to_every_event_until_it_is_made_to_advise(
    tmp_path, plant, twins, copied, monkeypatch
):
    monkeypatch.setattr(lookout, "_PATIENT_SECONDS", 60)  # all that is waited for comes
    if copied:
        Api(tmp_path / "first").plant.close()
        shutil.copytree(tmp_path / "first", tmp_path / "second")
    first, second = twins(), twins("second")
    names = [twin.plant.fact("identity") for twin in (first, second)]
    assert (first.link.role, second.link.role) == ("advising", "listening")
    wait_until(lambda: f"The twin {names[0]} on" in warnings(second))
    assert ("another twin uses this journal's session" in warnings(second)) == copied
    plant.publish(*cars(0, 49), enter(50), enter(51))
    assert {each["twin"] for each in plant.until("advice", events=100)} == {names[0]}
    wait_until(lambda: second.plant.events == 100)
    assert second.link.advise() == []
    plant.next("status", status="online", twin=names[1])
    wait_until(lambda: f"The twin {names[1]} on" in warnings(first))
    plant.publish(entering(60), entering(61), topic="enqueue")
    answers = [plant.next("advice", question="enqueue") for _ in range(2)]
    assert [(each["twin"], "C61" in each["request"]) for each in answers] == [
        (names[1], False),
        (names[1], True),
    ]


def test_a_standby_never_advises_of_itself_but_stays_what_it_was_made(plant, twins):
    dead = {"status": "online", "twin": "dead", "role": "advising"}  # as after a broker's crash
    for topic in ("status", "twins/dead"):
        plant.publish(dead, topic=topic, retain=True)
    twin = twins(standby=True)
    plant.next("status", status="offline", twin="dead")
    wait_until(lambda: "No twin advises" in warnings(twin))
    assert twin.link.advise() == []
    plant.next("status", status="online", role="advising")
    stop(twin, plant)
    assert twins(standby=True).link.role == "advising"


def test_a_released_journal_gets_what_was_queued_for_it(tmp_path, mosquitto, plant, twins):
    client = released_client(mosquitto.port)
    client.loop()
    client.disconnect()
    plant.publish(*cars(0, 5))
    released_journal(tmp_path / "released")
    assert twins("new", standby=True).plant.events == 0
    twin = twins("released")
    assert (twin.plant.events, warnings(twin)) == (10, "")


def test_beside_a_running_release_a_twin_takes_neither_its_session_nor_its_place(
    tmp_path, mosquitto, plant, twins, monkeypatch
):
    monkeypatch.setattr(lookout, "_ANSWER_SECONDS", 1)  # nothing announces a release's answer
    client, evictions = released_client(mosquitto.port), []
    advice = json.dumps({"question": "dequeue", "request": "{}", "status": 200})
    client.on_message = lambda *_: client.publish("hall/2/advice", advice)
    client.on_disconnect = lambda *_: evictions.append(True)
    client.loop_start()
    released_journal(tmp_path / "copy")
    twin = twins("copy")
    assert (twin.link.role, evictions) == ("listening", [])
    assert "earlier release was heard" in warnings(twin)
    client.disconnect()
    client.loop_stop()


def test_a_subscription_that_mosquitto_grants_and_does_not_serve_is_named(
    tmp_path, mosquitto, twins
):
    (tmp_path / "acl").write_text("topic write hall/#\ntopic read hall/2/twins/#\n")
    with mosquitto(f"acl_file {tmp_path}/acl"):
        twin = twins(ready=False)
        wait_until(lambda: "denied the subscription" in why_not_ready(twin.plant))
        assert "hall/2/events, hall/2/enqueue" in why_not_ready(twin.plant)


def test_a_twin_that_may_not_advise_says_so_and_keeps_its_status(tmp_path, mosquitto, twins):
    rights = "topic read hall/#", "topic hall/2/status", "topic hall/2/twins/#"
    (tmp_path / "acl").write_text("\n".join([*rights, "user plant", "topic hall/#"]))
    with mosquitto(f"acl_file {tmp_path}/acl"), plant_at(mosquitto.port, "plant") as plant:
        twin = twins()
        assert "no status" not in warnings(twin)
        plant.publish(enter(1))
        error = f"the broker at 127.0.0.1:{mosquitto.port} has denied publishing to hall/2/advice"
        plant.next("status", error=error)


def test_with_only_the_rights_that_a_release_needed_one_twin_advises(tmp_path, mosquitto, twins):
    rights = [f"topic read hall/2/{name}" for name in session.ROUTES]
    rights += ["topic write hall/2/advice", "user plant", "topic hall/#"]
    (tmp_path / "acl").write_text("\n".join(rights))
    with mosquitto(f"acl_file {tmp_path}/acl"), plant_at(mosquitto.port, "plant") as plant:
        first = twins()
        assert "no status is kept" in warnings(first)
        assert "nothing has come on hall/2/events" in warnings(first)
        first.link._seat._taken_at -= 60
        second = twins("second")
        wait_until(lambda: (first.link.role, second.link.role) == ("advising", "listening"))
        plant.publish(enter(1))
        assert plant.next("advice")["twin"] == first.plant.fact("identity")
        wait_until(lambda: "nothing has come" not in warnings(first))
