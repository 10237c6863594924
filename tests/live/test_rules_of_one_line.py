"""Rules with `among` in the live plant."""

import pytest

from tests.live.plants import enter, event, leave, order
from tests.live.test_rules import edit, next_order, read, rules
from twin.live.buffer import recovery
from twin.live.replay.scenario import journal_scenario

ROOFS = {"name": "roofs", "when": "sunroof", "max": 1, "window": 3, "among": "line_a"}
ON_A, WITH_ROOF = {"features": ["line_a"]}, {"features": ["line_a", "sunroof"]}


def passing(first, count, **details):
    numbers = range(first, first + count)
    return [step for number in numbers for step in (enter(number, **details), leave(number))]


def window(api):
    view = api.plant.view()
    return view.buffer.window_counts(view.time)


def test_only_the_lines_own_cars_move_its_window(api):
    api.send(rules(ROOFS), *passing(1, 1, **WITH_ROOF), *passing(2, 5, features=["sunroof"]))
    assert read(api, "rules")[0]["among"] == "line_a"
    assert api.plant.view().station.hit is None
    api.send(enter(10, 1, **WITH_ROOF), enter(11, 2, **ON_A), enter(12, 2, **ON_A))
    assert next_order(api) == "O11"
    api.send(leave(11))
    assert (window(api), next_order(api)) == ([1], "O12")
    api.send(leave(12))
    assert (window(api), next_order(api)) == ([0], "O10")


@pytest.mark.parametrize(("own_cars", "count"), [(1, 1), (2, 0)])
def test_a_new_rule_looks_back_past_the_other_lines_cars(api, own_cars, count):
    api.send(*passing(1, 1, **WITH_ROOF), *passing(2, own_cars, **ON_A), *passing(10, 40))
    edit(api, constraints=[ROOFS | {"among": None}])
    assert window(api) == [0]
    edit(api, constraints=[ROOFS])
    assert window(api) == [count]
    api.send(*passing(100, 3), rules(ROOFS | {"weight": 5}), *passing(200, 3))
    assert window(api) == [count]
    api.send(*passing(300, 1, **ON_A))
    assert window(api) == [0]


def test_waiting_orders_follow_a_new_rule_and_a_change_of_line(api):
    api.send(enter(2), enter(3), enter(4), enter(1, 2, **WITH_ROOF), leave(1), rules(ROOFS))
    api.send(event("change", order=order(4, **ON_A)), event("change", order=order(3, **ON_A)))
    api.send(leave(2), leave(3))
    assert window(api) == [1]
    api.send(leave(4))
    assert window(api) == [0]


@pytest.mark.parametrize("is_upgraded", [False, True])
def test_the_rule_and_its_window_outlast_a_restart(start, monkeypatch, is_upgraded):
    api = start()
    api.send(rules(ROOFS), *passing(1, 1, **WITH_ROOF), *passing(2, 5))
    listed = read(api, "rules")
    if is_upgraded:  # no checkpoint fits then, and the whole journal is replayed
        monkeypatch.setattr(recovery, "_RECORD_CODE", b"another release")
    api = start()
    assert (read(api, "rules"), window(api)) == (listed, [1])
    api.send(*passing(10, 1, **WITH_ROOF))
    assert api.plant.view().station.hit is not None
    (rule,) = journal_scenario(api.plant, "journal").constraints
    assert rule.among.text == "line_a"


def test_a_faulty_line_is_refused_by_its_key(api):
    answer = api.post("events", rules(ROOFS | {"among": "line_a AND"}))
    assert answer.status_code == 422
    assert "constraints[0].among: the formula ends too early" in answer.json["error"]
