"""A hold stands until its time ends or a person lifts it, whatever the clock and retries do."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pytest
import requests

from tests.live import test_rules
from tests.live.daemons import wait_until
from tests.live.plants import Served, at, enter, event, leave, serve
from tests.live.test_rules import ROOF, SHORT, WHO, edit, next_order, read, rules
from twin.base.limits import MAX_CONSTRAINTS
from twin.plant.settings.plant import Plant

YEAR = 365 * 24 * 60
BERLIN = "Europe/Berlin"


api = test_rules.api  # order 1, with a sunroof, is more urgent than order 2


def held(api):
    return [hold["when"] for hold in read(api, "holds")]


def test_one_event_a_year_ahead_is_a_warning_and_ends_no_hold(start, api):
    edit(api, hold={"when": "sunroof", "until": at(30)})
    (warning,) = api.send(event("lock", YEAR, lane=1))["warnings"]
    assert "clock has jumped 365 days ahead" in warning
    api = start()
    assert "2025-05-06T06:00:00" in api.raised()["jumped"].detail
    edit(api, hold={"when": "towbar", "until": at(60)})
    assert (held(api), next_order(api, 5)) == (["sunroof", "towbar"], "O2")
    assert api.send(event("unlock", 6, lane=1))["warnings"] == []
    assert next_order(api, 30) == "O1"


@pytest.mark.parametrize("by_an_event", [False, True])
def test_no_change_of_the_rules_erases_a_hold_while_the_clock_is_wrong(start, api, by_an_event):
    edit(api, hold={"when": "sunroof", "until": at(30)})
    api.send(event("lock", YEAR, lane=1), event("unlock", YEAR + 1, lane=1))
    assert held(api) == []
    if by_an_event:
        api.send(rules(minutes=YEAR + 2))
    else:
        edit(api, control={"strategy": "popularity"})
    assert "364 days 23 h back" in api.send(event("lock", 5, lane=1))["warnings"][-1]
    api = start()
    assert (held(api), next_order(api, 5)) == (["sunroof"], "O2")


def test_a_question_whose_wrong_date_would_end_a_hold_is_answered_in_doubt(api):
    assert not api.ask("dequeue", YEAR).json["in_doubt"]
    edit(api, hold={"when": "sunroof", "until": at(30)})
    assert [api.ask("dequeue", minutes).json["in_doubt"] for minutes in (YEAR, 31)] == [True, False]


def test_a_clock_that_kept_pace_with_ours_may_not_leap_by_hours(start):
    def warnings(hours):
        sent = (datetime.now() + timedelta(hours=hours)).isoformat()
        return api.send(event("lock", lane=1) | {"time": sent})["warnings"]

    api = start()
    assert [warnings(hours) for hours in (-9, 0, 1)] == [[], [], []]  # a backlog, and summer time
    assert "jumped 23 h ahead" in warnings(24)[0]


def test_holds_that_have_ended_go_and_never_use_up_the_limit(api, monkeypatch):
    many = [SHORT | {"name": f"rule {n}", "when": "towbar"} for n in range(MAX_CONSTRAINTS - 2)]
    api.send(rules(*many))
    for minute in range(1, 4):
        edit(api, hold={"when": f"order=O{minute}", "until": at(minute)})
        api.send(event("lock", minute, lane=1))
    assert [hold.rule.when.text for hold in api.plant.rulebook().holds] == ["order=O2", "order=O3"]
    later = time.time() + 3600
    monkeypatch.setattr(time, "time", lambda: later)
    edit(api, constraints=[])
    assert api.plant.rulebook().holds == ()


def in_the_night(clock):
    return {"time": f"2024-10-27T{clock}"}


@pytest.mark.parametrize("zone", [BERLIN, None])
@pytest.mark.parametrize(
    ("until", "orders"),
    [
        ("02:30:00+01:00", ["O2", "O2", "O2", "O1"]),
        ("02:30:00+02:00", ["O2", "O1", "O1", "O1"]),
    ],
)
def test_a_hold_ends_once_in_the_night_when_the_clocks_go_back(start, zone, until, orders):
    settings = Plant.parse({"timezone": zone})
    api = start(settings)
    api.send(*(each | in_the_night("01:50:00+02:00") for each in (enter(1, **ROOF), enter(2, 2))))
    edit(api, hold={"when": "sunroof", "until": f"2024-10-27T{until}"})
    times = ("02:20:00+02:00", "02:40:00+02:00", "02:10:00+01:00", "02:30:00+01:00")
    for clock, order in zip(times, orders, strict=True):
        assert api.post("dequeue", in_the_night(clock)).json["order_id"] == order
        api.send(event("lock", lane=3) | in_the_night(clock))
        assert held(api) == (["sunroof"] if order == "O2" else [])
    assert start(settings).post("dequeue", in_the_night(times[2])).json["order_id"] == orders[2]


@pytest.mark.parametrize("until", ["02:20:00+01:00", "02:20:00", "01:20:00Z"])
def test_a_hold_may_end_in_the_second_pass_of_an_hour_that_is_almost_over(start, until):
    api = start(Plant(timezone=BERLIN))
    api.send(*(each | in_the_night("02:50:00+02:00") for each in (enter(1, **ROOF), enter(2, 2))))
    edit(api, hold={"when": "sunroof", "until": f"2024-10-27T{until}"})
    assert read(api, "holds")[0]["until"] == "2024-10-27T02:20:00+01:00"
    api.send(leave(1) | in_the_night("02:55:00+02:00"))
    assert "despite hold on sunroof" in api.raised()["broken"].detail


@pytest.mark.parametrize("named", [{}, {"id": "e0"}])
def test_an_edit_that_is_sent_again_changes_nothing(start, api, named):
    wanted = {"hold": {"when": "sunroof"}, **named}
    with ThreadPoolExecutor(4) as threads:
        answers = [*threads.map(lambda _: edit(api, **wanted), range(4))]
    assert sorted(answer["repeated"] for answer in answers) == [False, True, True, True]
    (number,) = {answer["revision"] for answer in answers}
    edit(api, constraints=[SHORT])
    api = start()
    assert (edit(api, **wanted)["revision"], held(api)) == (number, ["sunroof"])
    assert [edit(api, lift=number)["repeated"] for _ in range(2)] == [False, True]


def test_an_edits_id_is_used_once_and_is_not_the_plants(api):
    first = edit(api, id="7", hold={"when": "sunroof"})
    edit(api, lift=first["revision"])
    assert edit(api, id="7", hold={"when": "sunroof"}) == first | {"repeated": True}
    assert held(api) == []
    assert api.post("edits", WHO | {"id": "7", "hold": {"when": "towbar"}}).status_code == 409
    assert api.send(event("lock", lane=1) | {"id": "7"})["applied"] == 1


def test_holds_list_their_cars_and_a_lift_says_what_stays_held(api):
    first = edit(api, hold={"when": "sunroof"})["revision"]
    second = edit(api, hold={"when": "sunroof"}, operator="quality", reason="a recall")["revision"]
    red = edit(api, hold={"when": "color=red"})["revision"]
    cars = [[(car["car_id"], car["lane"]) for car in hold["cars"]] for hold in read(api, "holds")]
    assert cars == [[("C1", 1)], [("C1", 1)], [("C1", 1), ("C2", 2)]]
    assert [edit(api, lift=number)["warnings"] for number in (first, red, second)] == [
        ["Its orders stay held, since quality holds them too: a recall"],
        ["1 of its orders stays held, by 'hold on sunroof (2)'."],
        [],
    ]


def test_a_hold_ends_on_the_page_too_while_the_plant_is_quiet(tmp_path):
    def shown():
        state = requests.get(f"{server.url}/_twin/live/state?source=live", timeout=120).json()
        scene = state["scene"]
        return scene and (scene["next"].get("order"), len(scene["ruleHolds"]["holds"]))

    with serve(tmp_path, "lanes = [3, 3]") as server:
        served = Served(server)
        served.send(enter(1, 1, **ROOF), enter(2, 2))
        served.post("edits", WHO | {"hold": {"when": "sunroof", "until": at(30)}})
        wait_until(lambda: shown() == ("O2", 1))
        served.send(event("lock", 29.98, lane=1))
        wait_until(lambda: shown() == ("O1", 0))
        assert requests.get(f"{server.url}/api/v1/holds", timeout=120).json() == []
