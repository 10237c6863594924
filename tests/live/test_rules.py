"""Rules, holds and the control change while the plant runs."""

import random
import sqlite3
import threading
from contextlib import closing
from dataclasses import replace

import pytest
import requests

from tests.live.plants import Served, at, enter, event, lanes_of, leave, order, serve
from tests.live.test_whole_line import arrive, through_body
from twin.analysis.stream import Stream
from twin.base import clock
from twin.control.strategies import Strategy
from twin.live.protocol.places import BUFFERS
from twin.live.replay.scenario import journal_scenario
from twin.live.rules import compiler
from twin.live.rules.preview import preview_hold
from twin.plant.logs.events import LEAVE
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.settings.plant import Plant
from twin.simulation.engine import run_scenario
from twin.simulation.explain import explain

ROOF = {"features": ["sunroof"]}
SPACED = {"name": "roofs", "when": "sunroof", "max": 1, "window": 3}
SHORT = {"name": "no sunroofs", "when": "sunroof", "max": 0, "window": 1, "hard": True}
FILED = (Constraint("reds", Formula("color=red"), 1, 2),)
WHO = {"operator": "early shift", "reason": "the truck is late"}


def rules(*constraints, minutes=0, **more):
    return event("rules", minutes, constraints=list(constraints), **more)


def read(api, route):
    return api.client.get(f"/api/v1/{route}").json


def edit(api, **changes):
    answer = api.post("edits", WHO | changes)
    assert answer.status_code == 200, answer.json
    return answer.json


def next_order(api, minutes=0, **fields):
    return api.ask("dequeue", minutes, **fields).json["order_id"]


@pytest.fixture
def api(start):
    """Order 1, with a sunroof, is more urgent than order 2."""
    api = start()
    api.send(enter(1, 1, **ROOF), enter(2, 2))
    return api


def test_the_event_replaces_the_rules_and_they_read_back(api):
    timed = {"when": "body=A", "max": "5", "window": "8h", "start": "06:00", "from": at(5)}
    api.send(rules(SHORT, timed))
    listed = read(api, "rules")
    assert listed[0] == SHORT | {"weight": 1, "at": "assembly"} | dict.fromkeys(
        ("start", "from", "until")
    )
    assert (listed[1]["window"], listed[1]["from"], listed[1]["max"]) == ("8h", at(5), 5)
    assert next_order(api) == "O2"
    api.send(rules(*listed))
    assert read(api, "rules") == listed
    api.send(rules())
    assert (read(api, "rules"), next_order(api)) == ([], "O1")


def test_a_rules_event_can_be_repeated(api):
    sent = rules(SHORT | {"from": at(-5)})
    api.send(sent, rules())
    assert api.send(sent)["repeated"] == 1
    assert read(api, "rules") == []


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"when": "a AND"}, "constraints[1].when: the formula ends too early"),
        ({"window": "8h"}, "constraints[1].start"),
        ({"max": -1}, "constraints[1].max"),
        ({"hard": "perhaps"}, "constraints[1].hard: must be yes or no"),
        ({"from": at(9), "until": at(3)}, "constraints[1].until"),
        ({"name": SHORT["name"]}, "constraints[1].name"),
        ({"hrad": True}, "hrad: there is no such key"),
    ],
)
def test_a_faulty_set_changes_nothing(api, fault, words):
    answer = api.post("events", rules(SHORT, SPACED | fault))
    assert answer.status_code == 422
    assert words in answer.json["error"]
    assert (read(api, "rules"), next_order(api)) == ([], "O1")


def test_a_refused_list_takes_its_rules_back(api):
    assert api.post("events", [rules(SHORT), leave(9)]).status_code == 409
    api.send(leave(1))
    assert read(api, "rules") == []
    assert api.plant.view().station.hit is None


@pytest.mark.parametrize("window", [{"window": 3}, {"window": "1h", "start": at(0)}])
@pytest.mark.parametrize("in_one_list", [False, True])
def test_new_windows_count_earlier_exits(api, window, in_one_list):
    events = [leave(1), enter(0, 1, **ROOF), rules(SPACED | window | {"hard": True})]
    for part in [events] if in_one_list else [[each] for each in events]:
        api.send(*part)
    assert api.plant.view().buffer.window_counts(api.plant.view().time) == [1]
    assert next_order(api) == "O2"


def test_the_least_bad_answer_says_so_and_raises_an_alarm(api):
    api.send(rules(SHORT))
    assert "hard_breaks" not in api.ask("dequeue").json
    assert "cornered" not in api.raised()
    api.send(leave(2))
    assert "no sunroofs" in api.raised()["cornered"].detail
    answer = api.ask("dequeue").json
    assert (answer["order_id"], answer["hard_breaks"]) == ("O1", ["no sunroofs"])
    assert "Every order that can leave breaks a hard rule" in answer["reason"]
    api.send(leave(1))
    assert "O1" in api.raised()["broken"].detail


def test_a_narrow_offer_raises_the_alarm_too(api):
    api.send(rules(SHORT), enter(3, 1, body="B"), leave(2), enter(4, 2, body="B"))
    assert next_order(api, cars=["C1"]) == "O1"
    assert "order O1" in api.raised()["cornered"].detail
    next_order(api)
    assert "cornered" not in api.raised()


def test_a_rule_that_binds_nowhere_is_warned_of(start):
    api = start(strategy=Strategy("fifo"))
    receipt = api.send(enter(1, 1, **ROOF), enter(2, 2), rules(SHORT))
    assert "binds nowhere" in receipt["warnings"][0]
    assert "runs fifo" in api.raised()["unbound"].detail
    edit(api, control={"strategy": "last-k"})
    assert ("unbound" in api.raised(), next_order(api)) == (False, "O2")


def test_a_rule_for_assembly_moves_to_the_sequence_buffer_once_that_reports(start):
    line = {"body_buffer": {"lanes": [3, 3]}, "sequence_buffer": {"lanes": [3, 3]}}
    api = start(Plant.parse(line))
    edit(api, control={"strategy": "last-k", "sequence_strategy": "plan"}, hold={"when": "sunroof"})
    api.send(*through_body(1, **ROOF), *through_body(2), enter(3, 1, **ROOF), enter(4, 2))
    assert next_order(api) == "O4"
    api.send(arrive(1, 1), arrive(2, 2))
    assert next_order(api, buffer="sequence") == "O2"
    assert api.plant.view().buffer.binding_names == set()
    edit(api, lift=read(api, "holds")[0]["number"])
    assert next_order(api, buffer="sequence") == "O1"


@pytest.mark.parametrize("when", ["sunroof", "order=O1", "color=red AND sunroof"])
def test_a_hold_outlasts_a_rules_event_and_ends_on_time(api, when):
    number = edit(api, hold={"when": when, "until": at(30)})["revision"]
    api.send(rules())
    assert f"hold on {when}" in api.ask("dequeue", 29).json["reason"]
    assert (next_order(api, 29), next_order(api, 30)) == ("O2", "O1")
    assert read(api, "rules") == []
    assert [(each["number"], each["reason"]) for each in read(api, "holds")] == [
        (number, WHO["reason"])
    ]
    api.send(enter(3, 2, 31))
    assert read(api, "holds") == []


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({}, 422, "needs constraints, control, hold or lift"),
        ({"hold": {"when": "sunroof"}, "reason": None}, 422, "reason: is missing"),
        ({"hold": {"when": "sun roof"}}, 422, "unexpected 'roof'"),
        ({"hold": {"when": "sunroof", "until": at(-1)}}, 422, "end before it begins"),
        ({"lift": 7}, 409, "lifted already"),
        ({"constraints": [SHORT], "control": {"strategy": "best"}}, 422, "no strategy 'best'"),
        ({"control": {"strategy": "recorded"}}, 422, "decides nothing"),
        ({"control": {"strategy": "fifo", "k": 2}}, 422, "has no k"),
        ({"constraints": [SHORT], "revision": 0}, 409, "changed meanwhile"),
    ],
)
def test_a_faulty_edit_changes_nothing(api, changes, status, words):
    before = api.plant.rulebook()
    answer = api.post("edits", WHO | changes)
    assert (answer.status_code, api.plant.rulebook()) == (status, before)
    assert words in answer.json["error"]


def test_the_old_strategy_answers_while_the_new_one_compiles(api, monkeypatch):
    begun, may_end = threading.Event(), threading.Event()
    monkeypatch.setattr(compiler, "warm_up", lambda *_: (begun.set(), may_end.wait(60)))
    api.send(rules(SHORT))
    editing = threading.Thread(target=edit, args=(api,), kwargs={"control": {"strategy": "fifo"}})
    editing.start()
    begun.wait(60)
    api.send(enter(3, 2))
    assert next_order(api) == "O2"
    may_end.set()
    editing.join()
    assert (next_order(api), read(api, "control")["strategy"]) == ("O1", "fifo")
    last = read(api, "revisions")[0]
    assert last.items() >= (WHO | {"summary": "Control: fifo, was last-k (k 3)."}).items()


def test_a_revision_names_the_sequence_strategy_that_a_strategy_brings_along(api):
    edit(api, control={"strategy": "whole-line"})
    assert read(api, "revisions")[0]["summary"].endswith("Buffer goes from restore to spacing.")


def test_a_strategy_that_fails_is_not_set(api, monkeypatch):
    monkeypatch.setattr(compiler, "warm_up", lambda *_: 1 / 0)
    answer = api.post("edits", WHO | {"control": {"strategy": "fifo"}})
    assert "fifo fails, and was not set" in answer.json["error"]
    assert read(api, "control")["strategy"] == "last-k"


def test_edits_outlast_a_start_with_the_same_files(start):
    edit(start(None, FILED), constraints=[SPACED], control={"strategy": "none"})
    api = start(None, FILED)
    assert (read(api, "rules")[0]["name"], api.plant.steering.strategy.name) == ("roofs", "none")
    assert len(api.plant.opening.notes) == 2
    assert "replaced" not in api.raised()


def test_changed_files_win_and_say_what_they_replace(start):
    first = start(None, FILED)
    edit(first, constraints=[SPACED], control={"strategy": "none"}, hold={"when": "sunroof"})
    start(None, ())
    api = start(None, ())
    assert (read(api, "rules"), api.plant.steering.strategy.name) == ([], "none")
    assert len(read(api, "holds")) == 1
    assert read(api, "revisions")[0]["summary"] == 'Rules: removed "roofs".'
    api.operate("acknowledge", alarm=api.raised()["replaced"].number)
    assert "replaced" not in api.raised()
    api = start(None, (), Strategy("fifo"))
    assert "fifo replaces none" in api.raised()["replaced"].detail


def test_changed_files_alone_raise_no_alarm(start):
    start(None, FILED)
    api = start(None, (), Strategy("none"))
    assert (read(api, "rules"), api.plant.steering.strategy.name) == ([], "none")
    assert "replaced" not in api.raised()


def random_rule(draw, name):
    window = draw.choice([{"window": draw.randint(1, 9)}, {"window": "20min", "start": at(3)}])
    rule = {"name": name, "when": draw.choice(["sunroof", "color=red", "NOT sunroof"])}
    return rule | window | {"max": draw.randint(0, 3), "hard": draw.random() < 0.4}


def random_shift(api, seed):
    draw, inside, chosen = random.Random(seed), [], {}
    for n in range(1, 70):
        details = {"color": draw.choice(["red", "blue"]), "features": ["sunroof"] * (n % 3 == 0)}
        api.send(enter(n, n % 2 + 1, n, **details))
        if len(inside := [*inside, n]) > 4:
            api.send(leave(inside.pop(0), n))
        if draw.random() < 0.2:
            name = draw.choice("abc")
            chosen[name] = random_rule(draw, name)
            api.send(rules(*draw.sample([*chosen.values()], len(chosen)), minutes=n))
        if draw.random() < 0.05:
            edit(api, hold={"when": f"order=O{n}"})


def facts(api):
    views = [api.plant.view(name) for name in BUFFERS]
    time, buffer = views[0].time, views[0].buffer
    counts = [view.buffer.window_counts(time) for view in views]
    return counts, buffer.would_break(time), api.ask("dequeue", 70).json


@pytest.mark.parametrize("seed", range(4))
def test_changed_rules_stand_as_if_they_had_always_been(start, seed):
    api = start(lanes_of(4, 4))
    random_shift(api, seed)
    running = facts(api)
    assert facts(start(lanes_of(4, 4))) == running
    with closing(sqlite3.connect(api.plant.journal_path)) as journal, journal:
        journal.execute("DELETE FROM checkpoint")
    assert facts(start(lanes_of(4, 4))) == running


@pytest.mark.parametrize("seed", range(4))
def test_as_a_scenario_each_exit_is_judged_by_the_rules_of_its_time(start, seed):
    api = start(lanes_of(4, 4))
    random_shift(api, seed)
    scenario = journal_scenario(api.plant, "journal")
    stream = Stream.of(scenario, scenario.events[scenario.events["kind"] == LEAVE])
    judged = [
        sorted(name.partition(" (")[0] for name in stream.broken_names(place))
        for place in range(len(stream))
    ]
    exits = [step for step in api.plant.view().movements if step.kind == LEAVE]
    assert judged == [sorted(step.broken) for step in exits]
    assert any(judged)
    assert len({rule.name for rule in scenario.constraints}) == len(scenario.constraints)


def test_as_a_scenario_a_hold_binds_where_and_while_it_did(api):
    edit(api, hold={"when": "sunroof"})
    api.send(leave(2, 1), arrive(2) | {"time": at(5)})
    early, late = journal_scenario(api.plant, "journal").constraints
    assert (early.at, late.at, late.name) == ("paint", "assembly", "hold on sunroof")
    assert early.since < early.until == late.since == api.plant.view().time


def test_a_past_decision_is_explained_by_the_rules_of_its_time(api):
    number = edit(api, hold={"when": "sunroof"})["revision"]
    api.send(leave(2, 1), enter(3, 2, 2))
    edit(api, lift=number)
    api.send(leave(1, 3))
    run = run_scenario(journal_scenario(api.plant, "journal"), Strategy("recorded"))
    assert "held back by hold on sunroof" in explain(run, 2).reason.summary
    assert "hold" not in explain(run, 4).reason.summary


def test_a_journal_with_more_rules_than_a_scenario_can_have_says_so(api):
    for n in range(3, 9):
        many = [SPACED | {"name": f"rule {n}.{each}"} for each in range(50)]
        api.send(rules(*many, minutes=n), enter(n, 1, n), leave(n - 1 if n > 3 else 1, n))
    scenario = journal_scenario(api.plant, "journal")
    assert len(scenario.constraints) == 256
    assert "44 rules" in " ".join(scenario.notes)


def test_the_preview_is_what_then_happens(start):
    api = start(lanes_of(4, 4))

    def come(n):
        details = {"features": ["sunroof"] * (n % 2)}
        lane = api.ask("enqueue", car_id=f"C{n}", order=order(n, **details)).json["lane"]
        api.send(enter(n, lane, **details))

    for n in range(1, 7):
        come(n)
    view, rule = api.plant.view(), Constraint("held", Formula("sunroof"), 0, 1, hard=True)
    found = preview_hold(view, rule, view.time)
    assert (found.caught, found.inside, found.runs_out) == (3, 6, True)
    soon = preview_hold(view, replace(rule, until=view.time + clock.MINUTE), view.time)
    assert (soon.runs_out, soon.reaches_end) == (False, True)
    edit(api, hold={"when": "sunroof"})
    gone = 0
    while "hard_breaks" not in (answer := api.ask("dequeue").json):
        api.send(event("leave", car_id=answer["car_id"], order_id=answer["order_id"]))
        come(7 + gone)
        gone += 1
    assert gone == found.takts > 3


def test_edits_survive_a_kill(tmp_path):
    with serve(tmp_path, "lanes = [3, 3]") as server:
        served = Served(server)
        served.send(enter(1, 1, **ROOF), enter(2, 2), enter(3, 2, color="blue"), rules(SHORT))
        changes = {"control": {"strategy": "popularity"}, "hold": {"when": "order=O2"}}
        assert served.post("edits", WHO | changes).status_code == 200
        before = served.ask("dequeue")
    with serve(tmp_path, "lanes = [3, 3]") as server:
        assert Served(server).ask("dequeue") == before
        assert before["order_id"] == "O3"
        control = requests.get(f"{server.url}/api/v1/control", timeout=120).json()
        assert control["strategy"] == "popularity"
        server.errors.seek(0)
        said = server.errors.read()
    assert "The control set while running holds: popularity" in said
    assert 'The hard rule "no sunroofs" binds in the Body Buffer.' in said
