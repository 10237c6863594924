"""The pages for a log of both buffers."""

import pandas as pd
import pytest

from tests.browser.player import Player
from tests.line_logs import events_of, line, logged, replayed
from tests.serving import Server
from twin.dashboard.player.downstream import Downstream
from twin.files.write.store import ScenarioStore


@pytest.fixture(scope="module")
def scenario():
    """It starts and ends in the flow. At its end a lane is locked, and a car blocked."""
    plant = line(5, 300)
    events = events_of(plant)[400:900]
    last = events.query("buffer == 'sequence' and event == 'enter'").iloc[-1].to_dict()
    inside = replayed(logged(plant, events)).sequence_run
    buffer = inside.buffer_before(len(inside.log))
    car = buffer.describe(next(lane.cars[0].row for lane in buffer.lanes() if lane.cars)).car_id
    held = [{"event": "lock", "car_id": "", "lane": 2}, {"event": "block", "car_id": car}]
    end = {"time": events["time"].max(), "order_id": "", "lane": ""}
    return logged(plant, pd.concat([events, pd.DataFrame([last | end | each for each in held])]))


@pytest.fixture(scope="module")
def address(scenario, tmp_path_factory):
    data = tmp_path_factory.mktemp("logged")
    key = ScenarioStore(data).save(scenario)
    with Server(data) as server:
        yield f"{server.url}/{{}}?scenario={key}&strategy=recorded"


def test_the_player_shows_what_the_plant_did_after_paint(browser, address, scenario):
    measured = replayed(scenario)
    downstream, after_paint = Downstream(measured), measured.sequence_run
    player = Player(browser, address.format("") + "&view=sequence&details=1&sequence_event=100")
    assert player.position == downstream.after_sequence_events(99)
    browser.wait_for_contains_text(".why", "Recorded: the plant chose")
    player.scrub(downstream.end)
    buffer = after_paint.buffer_before(len(after_paint.log))
    for number, lane in enumerate(buffer.lanes(), 1):
        cars = [buffer.describe(car.row).car_id for car in lane.cars]
        assert [car for car, _ in player.cars_in(f"sequence-{number}")] == cars
    last = measured.assembly_frame()[["car_id", "order_id"]].to_numpy()[::-1][:24]
    assert player.cars_in("assembly") == list(map(tuple, last))
    assert len(browser.find_elements(".line-plan .locked")) == 1
    assert len(browser.find_elements(".car.blocked[data-area^=sequence]")) == 1


def test_the_trends_say_what_is_measured(browser, address):
    browser.driver.get(address.format("trends") + "&before=fifo")
    browser.wait_for_contains_text(".headline", "How this was measured")
    marks = {each.text: each for each in browser.find_elements(".headline .mark summary")}
    marks["How this was measured"].click()
    browser.wait_for_contains_text(".headline", "the figures after paint are measured")
