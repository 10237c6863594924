"""A feed of the whole line decides as a run does."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.builders import ROOT
from tests.live.daemons import wait_until
from tests.live.plants import event, order
from tests.live.test_server import state
from tests.serving import Server
from twin.analysis.result import Measured
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.files.write.export import write_scenario
from twin.live.feed.logged_line import LogFeeder
from twin.live.feed.whole_line import LineFeeder
from twin.live.watching.in_paint import cars_in_paint
from twin.plant.logs.events import LEAVE
from twin.plant.logs.paint_log import DAY_TOTAL, LOGGED_PASS, PaintLog
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.simulation.built_in.demo import generate
from twin.simulation.engine import run_scenario

demo = cache(generate)


def small(cars=90, **sequence_buffer):
    """The start of the demo, less its time constraint, in small buffers."""
    whole, after_paint = demo(), {"lanes": [4] * 5} | sequence_buffer
    plant = whole.plant.changed(
        body_buffer={"lanes": [4] * 4, "fill": 12}, sequence_buffer=after_paint
    )
    rules = tuple(each for each in whole.constraints if each.duration is None)
    return replace(whole, orders=whole.orders.take(np.arange(cars)), constraints=rules, plant=plant)


def assert_is_the_run(journal_path, scenario, strategy):
    run = Measured(run_scenario(scenario, strategy))
    exits = (
        "SELECT car.car_id, lane + 1, carried.order_id FROM {0}steps "
        "JOIN {0}entries AS car ON car.row = car_row "
        "JOIN {0}entries AS carried ON carried.row = order_row WHERE kind = 1 ORDER BY number"
    )
    passes = "SELECT car_id, lane + 1, color FROM paint_steps WHERE kind = 'paint' ORDER BY number"
    wanted = {
        exits.format(""): run.sequence_frame()[["car_id", "lane", "order_id"]],
        passes: run.painted_frame()[["car_id", "paint_lane", "color"]],
        exits.format("sequence_"): run.assembly_frame()[["car_id", "lane", "order_id"]],
    }
    with closing(sqlite3.connect(journal_path)) as journal:
        for query, frame in wanted.items():
            assert journal.execute(query).fetchall() == list(frame.itertuples(False, None))
        times, warnings = zip(*journal.execute("SELECT time, warnings FROM events"), strict=True)
    assert list(times) == sorted(times)
    assert set(warnings) == {"[]"}


@pytest.mark.parametrize(
    "settings",
    [
        {"strategy": "fifo", "swaps": True},
        {"strategy": "restore", "swaps": True},
        {"strategy": "plan", "kind": "store"},
        {"strategy": "rules", "swaps": True, "kind": "store"},
        {"strategy": "spacing", "swaps": True},
        {"strategy": "spacing", "kind": "store"},
    ],
)
def test_both_buffers_decide_as_in_a_run(start, settings):
    scenario = small(**settings)
    apart = Constraint("red apart", Formula("color=red"), 1, cars=4, at="paint")
    rules = (apart, *(replace(each, hard=True) for each in scenario.constraints[:2]))
    scenario = replace(scenario, constraints=rules + scenario.constraints[2:])
    api = start(scenario.plant, scenario.constraints)
    api.feed(scenario, None, LineFeeder)
    assert_is_the_run(api.plant.journal_path, scenario, Strategy())


def test_it_goes_on_wherever_it_was_ended(start):
    scenario = small(60, swaps=True)
    for events in (1, 2, 30, *range(100, 107), *range(130, 310, 19), None):
        api = start(scenario.plant, scenario.constraints)
        api.feed(scenario, events, LineFeeder)
    assert_is_the_run(api.plant.journal_path, scenario, Strategy())


def test_a_log_is_played_on_through_the_model(start):
    scenario = run_scenario(small(50), Strategy("popularity")).as_scenario()
    api = start(scenario.plant, scenario.constraints)
    for events in (120, None):
        api.feed(scenario, events, LineFeeder)
    assert_is_the_run(api.plant.journal_path, scenario, Strategy("recorded"))


def test_a_log_of_both_buffers_is_sent_as_recorded(start):
    played = Measured(run_scenario(small(50, swaps=True), Strategy("popularity")), "plan")
    passes = np.array([(0, 1, played.exits["order"][0])], LOGGED_PASS)
    paint_log = PaintLog(
        played.exits["order"], played.exits["time"], passes, np.zeros(0, DAY_TOTAL)
    )
    scenario = replace(
        played.as_scenario(), sequence_log=played.sequence_run.as_log(), paint_log=paint_log
    )
    api = start(scenario.plant, scenario.constraints)
    for events in (120, None):
        api.feed(scenario, events, LogFeeder)
    exits = [each for each in api.plant.view("sequence").movements if each.kind == LEAVE]
    wanted = played.assembly_frame()[["car_id", "order_id"]].values.tolist()
    assert [[each.car_id, each.details.order_id] for each in exits] == wanted
    with api.plant.logbook() as journal:
        assert [(each.exit, each.lane) for each in journal.passes()] == [(1, 1)]
    assert (api.plant.events, cars_in_paint(api.plant.view())) == (201, [])


def test_a_car_that_is_scrapped_in_paint_stalls_nothing(start):
    scenario = small(60)
    api = start(scenario.plant, scenario.constraints)
    api.feed(scenario, 100, LineFeeder)
    api.operate("remove", car_id=cars_in_paint(api.plant.view())[-1].order.car_id, buffer="paint")
    api.feed(scenario, None, LineFeeder)
    view = api.plant.view("sequence")
    assert (view.buffer.next_row, view.cars, cars_in_paint(view)) == (59, [], [])


def test_it_leaves_a_real_sequence_buffer_alone(api):
    api.send(event("enter", car_id="C1", lane=1, order=order(1), buffer="sequence"))
    with pytest.raises(InputError, match="Sequence Buffer holds cars"):
        api.feed(small(), None, LineFeeder)
    assert api.plant.events == 1


def test_the_same_cars_reach_final_assembly_though_server_and_feed_are_killed(tmp_path):
    scenario, source = replace(small(450), plant=demo().plant), tmp_path / "demo.zip"
    write_scenario(scenario, source)
    options = ("--plant", source, "--strategy", "whole-line")

    def feeding():
        command = [sys.executable, "-m", "twin", "feed", source, "--url", server.url]
        command += ["--patience", "300"]
        return subprocess.Popen([*command, "--whole-line", "--speed", "0"], cwd=ROOT)

    def wait_for_events(count):
        wait_until(lambda: state(server)["events"] >= count or feeder.poll(), 300)
        assert not feeder.poll()

    with Server(tmp_path, *options) as server:
        feeder = feeding()
        wait_for_events(3 * len(scenario.orders))  # both buffers send cars out by then
    with Server(tmp_path, *options, port=server.port) as server, feeder:
        wait_for_events(4 * len(scenario.orders))
        feeder.kill()
        assert feeding().wait() == 0
    assert_is_the_run(tmp_path / "journal.sqlite", scenario, Strategy("whole-line"))
