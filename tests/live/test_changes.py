"""The event `change`, and cars that come back."""

import sqlite3
from contextlib import closing

import pytest

from tests.live.plants import enter, event, leave, order
from twin.analysis.result import Measured
from twin.base import clock
from twin.control.strategies import Strategy
from twin.files.read.scenario import read_scenario
from twin.files.write.export import write_scenario
from twin.live.replay.scenario import journal_scenario
from twin.live.watching.shift import measure_shift
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.simulation.engine import run_scenario

NO_ROOFS = [Constraint("no sunroofs", Formula("sunroof"), 0, cars=1)]


def change(number, **details):
    return event("change", order=order(number, **details))


def back(number, lane=1, minutes=0, **details):
    return enter(number, lane, minutes, **details) | {"returning": True}


def facts(api, name="body"):
    buffer = api.plant.view(name).buffer
    counts = zip(buffer.colors.names, buffer.state["popularity"].tolist(), strict=False)
    pool = buffer.pool[["row", "holder", "due", "sequence", "overtaken"]].tolist()
    ages = buffer.state["cars"][buffer.state["cars"]["present"]][["turn", "entered_at"]].tolist()
    popularity = {color: count for color, count in counts if count}
    matches = buffer.pool["matches"].tolist(), buffer.state["matches"].tolist()
    return buffer.orders, pool, matches, ages, popularity


def restarts(start, api, **settings):
    """From a checkpoint if there is one, and then from all steps."""
    yield start(**settings)
    with closing(sqlite3.connect(api.plant.journal_path)) as journal, journal:
        journal.execute("DELETE FROM checkpoint")
    yield start(**settings)


def test_a_changed_order_is_as_if_it_had_entered_so(start, tmp_path):
    details = {"sequence": 0, "color": "blue", "features": ["sunroof"], "due_date": "2024-05-05"}
    moves = [enter(1), enter(2), enter(3, 2), leave(1, order_id="O2")]
    api = start(constraints=NO_ROOFS, folder=tmp_path / "other")
    api.send(*moves[:2], enter(3, 2, **details), moves[3])
    wanted = facts(api)
    api = start(constraints=NO_ROOFS)
    api.send(*moves, change(3, color="green"), change(3, **details))
    assert facts(api) == wanted
    assert api.ask("dequeue").json["order_id"] == "O1"
    for again in restarts(start, api, constraints=NO_ROOFS):
        assert facts(again) == wanted
    colors = [journal_scenario(again.plant, "live", n).orders[2].color for n in (4, 5, 6)]
    assert colors == ["red", "green", "blue"]


@pytest.mark.parametrize("as_one_list", [False, True])
@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        (change(1, features=["sunroof"], color="RED"), None),
        (change(1, color="blue"), "its color cannot change"),
        (change(1, body="B"), "has body A, which cannot change"),
        (change(3, body="B"), "has body A, which cannot change"),
        (change(3, sequence=4), "as has order O4"),
        (change(2), "not on the line"),
        (change(9), "not on the line"),
    ],
)
def test_what_can_change_depends_on_where_the_order_is(api, as_one_list, sent, cause):
    moves = [enter(1), enter(2), enter(3), enter(4, 2), leave(1), event("remove", car_id="C2")]
    if not as_one_list:
        api.send(*moves)
    answer = api.post("events", [*moves, sent])
    assert answer.status_code == (409 if cause else 200)
    if cause:
        assert cause in answer.json["error"]
    else:
        assert answer.json["events"] == len(moves) + 1


@pytest.mark.parametrize("as_one_list", [False, True])
def test_a_car_that_comes_back_keeps_its_age_and_counts_once(start, as_one_list):
    api = start(strategy=Strategy("fifo"))
    moves = [enter(1), enter(2, 2, 5)]
    for minutes in (10, 30):
        moves += [event("remove", minutes, car_id="C1"), back(1, 1, minutes + 10)]
    for part in [moves] if as_one_list else [[each] for each in moves]:
        assert api.send(*part)["warnings"] == []
    api.send(event("change", 40, order=order(1, color="blue")))
    before = facts(api)
    assert before[-1] == {"red": 1, "blue": 1}
    for again in restarts(start, api, strategy=Strategy("fifo")):
        assert facts(again) == before
    assert again.ask("dequeue").json["car_id"] == "C1"
    again.send(leave(1, 50))
    shift = measure_shift(again.plant.view())
    assert (shift.entering["cars"], shift.leaving["cars"]) == (2, 1)
    run = run_scenario(journal_scenario(again.plant, "live"), Strategy("recorded"))
    assert Measured(run).at("entering")["cars"] == 2
    assert run.stays([len(run.log) - 1]).tolist() == [50 * clock.MINUTE]


@pytest.mark.parametrize(
    ("gone", "again"),
    [
        (leave(1), back(1, 1, 9)),
        (event("remove", car_id="C1"), back(1, 1, 9, body="B")),
        (event("remove", car_id="C1"), enter(1, 1, 9)),
    ],
)
def test_any_other_reuse_of_an_id_is_a_new_car(api, gone, again):
    warnings = api.send(enter(1), gone, again)["warnings"]
    view = api.plant.view()
    assert view.waited(view.cars[0], view.moment) == 0
    assert any("counts as new" in each for each in warnings) == ("returning" in again)


def test_mending_takes_a_return_as_proof_of_a_removal(start):
    api = start(mends=True)
    receipt = api.send(enter(1), enter(2), back(1, 1, 9), event("change", 9, order=order(7)))
    view = api.plant.view()
    assert (api.cars(), view.waited(view.cars[0], view.moment)) == ([["C2", "C1"], []], 540_000)
    assert "C1 was removed from lane 1 unrecorded" in receipt["warnings"][0]
    assert "its change is skipped" in receipt["warnings"][1]


def test_an_export_of_the_journal_knows_the_cars_that_came_back(api, tmp_path):
    api.send(enter(1), event("remove", car_id="C1"), back(1, 2, 5), leave(1, 9))
    write_scenario(journal_scenario(api.plant, "live"), tmp_path / "journal.zip")
    run = run_scenario(read_scenario(tmp_path / "journal.zip"), Strategy("recorded"))
    assert Measured(run).at("entering")["cars"] == 1
    assert run.stays([3]).tolist() == [9 * clock.MINUTE]
