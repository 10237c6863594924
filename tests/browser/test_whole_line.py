import numpy as np
import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from tests.browser.player import Player, choose
from twin.analysis.result import Measured
from twin.control.strategies import Strategy
from twin.dashboard.player.downstream import Downstream
from twin.simulation.built_in.names import BUILT_IN
from twin.simulation.engine import run_scenario


@pytest.fixture(scope="module")
def measured():
    return Measured(run_scenario(BUILT_IN["demo"](), Strategy()))


def assert_shows_the_sequence_buffer(player, measured, position):
    downstream, after_paint = Downstream(measured), measured.sequence_run
    done = downstream.sequence_events[downstream.beats(np.array(position))]
    buffer = after_paint.buffer_before(done)
    for number, lane in enumerate(buffer.lanes(), 1):
        cars = [
            (buffer.describe(c.row).car_id, buffer.describe(c.order).order_id) for c in lane.cars
        ]
        assert player.cars_in(f"sequence-{number}") == cars
    assembled = measured.assembly_frame()[["car_id", "order_id"]][: (done - len(buffer)) // 2]
    assert player.cars_in("assembly") == list(map(tuple, assembled.to_numpy()[::-1][:24]))


def test_the_picture_goes_on_to_final_assembly_until_the_line_is_empty(browser, server, measured):
    player, demo = Player(browser, f"{server.url}/?event=3001&view=line&details=1"), measured.run
    for position in (3001, 19_999, len(demo.log) + 90, Downstream(measured).end):
        player.scrub(position)
        assert_shows_the_sequence_buffer(player, measured, position)
    weight = browser.find_elements("[data-kpi=violation_weight] td")[2].text
    assert weight == f"{measured.assembly.weights.sum():,}"
    player.scrub(3001)
    choose(browser, "#twin-sequence", "rules")
    browser.wait_for_element("[data-player*='sequence=rules'][data-position='3001']")
    assert_shows_the_sequence_buffer(player, Measured(demo, "rules"), 3001)


def test_a_rule_break_and_the_last_car_are_followed_to_final_assembly(browser, server, measured):
    player, frame = Player(browser, f"{server.url}/?event=5&details=1"), measured.assembly_frame()
    player.control("view-sequence").click()
    player.press("h")
    hit = frame[frame["violated"] != ""].iloc[0]
    browser.wait_for_element(f".car[data-area=assembly][data-car={hit.car_id}] .flag")
    assert hit.violated.split("|")[0] in browser.wait_for_element(".constraints .hit").text
    browser.wait_for_contains_text(".why", "went into paint first")

    player.control("details").click()
    player.press("/", "C13000", Keys.ENTER)
    browser.wait_for_contains_text(".journey", "Reaches Final Assembly")
    areas = []
    for number in range(len(browser.find_elements(".journey li"))):
        browser.find_elements(".journey li button")[number].click()
        browser.wait_for_element(f".journey li:nth-child({number + 1}) [aria-current]")
        area = browser.wait_for_element(".car[data-car=C13000]").get_attribute("data-area")
        areas.append(area.partition("-")[0])
    assert " ".join(dict.fromkeys(areas)) == "lane outside primer paint sequence assembly"


def test_a_what_if_stop_drains_the_buffer_and_names_its_cost(browser, server):
    player = Player(browser, f"{server.url}/?event=3001")
    player.control("what-if").click()
    for name, value in (("stop", "body_shop"), ("minutes", "240")):
        Select(player.control(name)).select_by_value(value)
    browser.find_element(".what-if .primary").click()
    browser.wait_for_element(".pair")
    Player(browser).scrub(3101)
    browser.wait_for_contains_text(".stop-sign.standing", "Body Shop stands")
    assert "draining ↓ 59 of 148 slots" in [each.text for each in browser.find_elements(".level")]
    assert len(browser.find_elements(".marks .stop")) == 1
    browser.wait_for_contains_text("#what-if-report", "cars are lost")
