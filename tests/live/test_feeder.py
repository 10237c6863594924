import threading
from dataclasses import replace

import numpy as np
import pytest

from tests.builders import START, changed, exits_of, order, random_scenario, scenario_of
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.live.feed.api_client import HttpClient
from twin.live.feed.feeder import Feeder
from twin.live.feed.simulated import direct_client
from twin.live.replay.scenario import journal_scenario
from twin.plant.logs.events import ENTER, LEAVE, LOCK, MOVE, NONE, event_log
from twin.simulation.engine import run_scenario


def test_with_locked_lanes_a_feed_moves_as_a_simulation_does(start):
    scenario = random_scenario(4, lanes=[4, 3, 3], fill=9)
    api = start(scenario.plant, scenario.constraints)
    api.operate("lock", lane=1)
    api.feed(scenario)
    locked = run_scenario(scenario, Strategy(), interventions=event_log([(0, LOCK, NONE, 0, NONE)]))
    recorded = run_scenario(journal_scenario(api.plant, "live"), Strategy("recorded"))
    assert exits_of(recorded) == exits_of(locked)


def test_a_feed_keeps_the_calendar_as_a_simulation_does(start):
    timed = random_scenario(4, lanes=[4, 3, 3], fill=9)
    scenario = changed(
        replace(timed, orders=replace(timed.orders, arrival=None)),
        calendar={"days": "Mon, Fri", "hours": "06:00-06:30"},
        rates={"cars_a_day": 12},
    )
    api = start(scenario.plant, scenario.constraints)
    api.feed(scenario)
    recorded = run_scenario(journal_scenario(api.plant, "live"), Strategy("recorded"))
    assert exits_of(recorded) == exits_of(run_scenario(scenario, Strategy()))


def test_a_car_id_can_come_round_again(start):
    scenario = scenario_of([replace(order(n), car_id="AB"[n % 2]) for n in range(5)], fill=1)
    api = start(scenario.plant, scenario.constraints)
    api.feed(scenario)
    assert api.state()["events"] == 10


def test_a_log_that_names_orders_is_sent_as_recorded(start):
    scenario = run_scenario(random_scenario(1), Strategy("popularity")).as_scenario()
    api = start(scenario.plant, scenario.constraints, Strategy("fifo"))
    api.feed(scenario, events=30)
    api.feed(scenario)
    assert journal_scenario(api.plant, "live").events.tolist() == scenario.events.tolist()


def test_a_feed_that_cannot_move_waits_for_the_operator(api):
    for lane in (1, 2):
        api.operate("lock", lane=lane)
    said = []

    def unlock_when_told(text):
        said.append(text)
        api.operate("unlock", lane=2)

    Feeder(scenario_of([order(1)]), direct_client(api.plant), 0, unlock_when_told).play()
    assert (len(said), api.state()["events"]) == (1, 5)


def test_the_speed_sets_the_pauses_and_a_night_is_skipped(api):
    class Pauses(threading.Event):
        def wait(self, seconds):
            pauses.append(round(seconds, -2))

    pauses, orders = [], [order(number) for number in range(3)]
    scenario = scenario_of(orders, fill=1, arrival=[START, START + 90_000, START + 40_000_000])
    feeder = Feeder(scenario, direct_client(api.plant), 0.1, print)
    feeder.stop = Pauses()
    feeder.play()
    assert pauses == [0, 900, 900 + 2700]  # no time passes here, so they add up


def test_what_cannot_be_fed_is_named():
    log = event_log([(START, ENTER, 0, 0, 0), (START, MOVE, 0, 1, NONE)])
    with pytest.raises(InputError, match="move or swap"):
        Feeder(replace(scenario_of([order(1)]), events=log), None, 0, print)
    with pytest.raises(InputError, match="speed"):
        Feeder(scenario_of([order(1)]), None, float("nan"), print)
    for url in ("localhost:8050", "http://", "http://localhost:port"):
        with pytest.raises(InputError, match="not an address"):
            HttpClient(url, None, 0, print)


def test_with_all_lanes_locked_cars_leave_one_a_takt_and_the_feed_goes_on(start):
    scenario = scenario_of([order(number) for number in range(20)], lanes=(5, 5), fill=8)
    api = start(scenario.plant)
    api.feed(scenario, events=11)
    for lane in (1, 2):
        api.operate("lock", lane=lane)
    api.feed(scenario, events=17)

    def open_a_lane_once_held_up(text):
        if "no car can move" in text:
            api.operate("unlock", lane=1)

    Feeder(scenario, direct_client(api.plant), 0, open_a_lane_once_held_up).play()
    moves = api.plant.view().movements
    exits = [step.time for step in moves if step.kind == LEAVE]
    assert (len(exits), min(np.diff(exits))) == (20, 90_000)
    assert min(np.diff([step.time for step in moves])) == 0


def test_a_feed_goes_on_when_an_operator_removes_one_of_its_cars(start):
    scenario = scenario_of([order(number) for number in range(12)], fill=4)
    api = start(scenario.plant)
    api.feed(scenario, events=7)
    api.operate("remove", car_id=max(api.cars(), key=len)[0])
    api.feed(scenario)
    assert (api.cars(), api.state()["events"]) == ([[], []], 24)
