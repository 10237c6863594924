import json
import re
import sqlite3
from dataclasses import replace

import pytest

from tests.builders import exits_of, random_scenario
from tests.live.plants import enter, leave, order
from twin.control import strategies
from twin.control.plugins import add_ranking
from twin.control.strategies import Strategy, strategy_kinds
from twin.live.replay.scenario import journal_scenario
from twin.live.steps import Advice, Agreement
from twin.plant.logs.events import ENTER, LEAVE, NONE
from twin.simulation.engine import run_scenario


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", strategy_kinds())
def test_the_api_decides_exactly_as_a_run_even_across_a_restart(start, name, seed):
    scenario, strategy = random_scenario(seed, lanes=[4, 3, 3, 2], fill=9 + seed), Strategy(name, 2)
    for events in (25, 74, None):
        api = start(scenario.plant, scenario.constraints, strategy)
        api.feed(scenario, events)
    journal = journal_scenario(api.plant, "live")
    assert journal.events.tolist() == run_scenario(scenario, strategy).log.tolist()


def test_feeding_a_log_without_orders_gives_its_replay(start):
    log = run_scenario(random_scenario(1), Strategy("fifo")).log
    log["order"] = NONE
    scenario = replace(random_scenario(1), events=log)
    api = start(scenario.plant, scenario.constraints)
    api.feed(scenario)
    recorded = run_scenario(journal_scenario(api.plant, "live"), Strategy("recorded"))
    assert exits_of(recorded) == exits_of(run_scenario(scenario, Strategy()))


def test_questions_are_journalled_and_change_nothing(api):
    api.send(enter(1), enter(2, lane=2))
    before = api.state()
    answers = [
        api.ask("enqueue", car_id="C3", order=order(3, color="blue")),
        api.ask("dequeue"),
        api.ask("substitute", car_id="C2"),
        api.ask("substitute", car_id="C9"),
    ]
    assert api.state() == before
    assert answers[2].json["order_id"] == "O1"
    with sqlite3.connect(api.plant.journal_path) as journal:
        noted = journal.execute("SELECT status, answer FROM exchanges").fetchall()
    assert [(status, json.loads(text)) for status, text in noted] == [
        (answer.status_code, answer.json) for answer in answers
    ]


def test_lists_locks_and_blocks_narrow_the_choice(api):
    api.send(enter(1), enter(2, lane=2), enter(3, lane=2))
    newcomer = {"car_id": "C4", "order": order(4)}
    assert api.ask("enqueue", **newcomer).json["lane"] == 1
    assert api.ask("enqueue", **newcomer, lanes=[2, 9]).json["lane"] == 2
    assert api.ask("dequeue").json["car_id"] == "C1"
    assert api.ask("dequeue", cars=["C2", "C3"]).json["car_id"] == "C2"
    api.operate("lock", lane=1)
    api.operate("block", car_id="C1")
    assert api.ask("enqueue", **newcomer).json["lane"] == 2
    assert api.ask("dequeue").json["car_id"] == "C2"
    refused = [
        api.ask("enqueue", **newcomer, lanes=[1]),
        api.ask("enqueue", **newcomer, lanes=[]),
        api.ask("enqueue", car_id="C1", order=order(4)),
        api.ask("dequeue", cars=["C1", "C3"]),
        api.ask("dequeue", cars=[]),
        api.ask("substitute", car_id="C3"),
    ]
    assert {answer.status_code for answer in refused} == {409}


def test_an_empty_buffer_has_no_car_to_offer(api):
    answer = api.ask("dequeue")
    assert (answer.status_code, answer.json) == (
        409,
        {"error": "no car is available: the buffer is empty", "events": 0, "in_doubt": False},
    )


def test_listening_notes_what_the_controller_would_have_done(start):
    start().send(enter(1), enter(2), enter(3, lane=2), leave(3))
    view = start().plant.view()
    assert [step.advice for step in view.movements] == [
        Advice(True, 0, "C1", "O1"),
        Advice(False, 1, "C2", "O2"),
        Advice(True, 1, "C3", "O3"),
        Advice(False, 0, "C1", "O1"),
    ]
    assert view.station.agreement == {ENTER: Agreement(2, 3), LEAVE: Agreement(0, 1)}


def test_a_plant_that_follows_a_narrowed_answer_agrees(api):
    api.send(enter(1))
    api.ask("enqueue", car_id="C2", order=order(2), lanes=[1])
    api.send(enter(2))
    assert api.plant.view().station.agreement[ENTER] == Agreement(2, 2)


@pytest.fixture
def ranked_by(start, monkeypatch):
    """Starts a plant with a plug-in strategy."""
    monkeypatch.setattr(strategies, "_KINDS", strategy_kinds(replay=True))

    def ranked_by(rank):
        add_ranking("mine", rank)
        return start(strategy=Strategy("mine"))

    return ranked_by


def test_a_plug_in_forgets_the_orders_of_a_refused_list(ranked_by):
    api = ranked_by(lambda order, _: order.color)
    api.send(enter(1, color="green"))
    assert api.post("events", [enter(2, color="blue"), leave(1), leave(9)]).status_code == 409
    api.send(enter(3, color="red"))
    assert api.ask("dequeue").json["order_id"] == "O1"


def test_events_are_taken_though_a_plug_in_fails(ranked_by):
    api = ranked_by(lambda order, _: 1 / (order.sequence - 7))
    api.send(enter(7))
    answer = api.ask("dequeue")
    assert (answer.status_code, "ZeroDivisionError" in answer.json["error"]) == (500, True)
    assert api.send(leave(7))["events"] == 2


def test_openapi_describes_every_route_and_defines_what_it_refers_to(api):
    answer = api.client.get("/api/v1/openapi.json")
    routes = {
        "enqueue",
        "dequeue",
        "substitute",
        "events",
        "events/{id}",
        "state",
        "outlook",
        "openapi.json",
    }
    routes |= {"rules", "control", "holds", "revisions", "edits"}
    assert set(answer.json["paths"]) == {f"/api/v1/{route}" for route in routes}
    referred = set(re.findall(r"#/components/schemas/(\w+)", answer.text))
    assert referred == set(answer.json["components"]["schemas"])
