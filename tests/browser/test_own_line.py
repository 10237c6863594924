"""The twin page for a line with racks, or without one of its buffers."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from dash.testing.wait import until
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from tests.browser import chromium
from tests.browser.data_page import store_of
from tests.browser.player import Player
from tests.browser.report_pages import unfolded
from tests.builders import changed
from twin.analysis.result import Measured
from twin.control.strategies import Strategy
from twin.dashboard.player.downstream import Downstream
from twin.files.read.scenario import read_scenario
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario
from twin.simulation.what_if import WhatIf

RACK, NONE = {"kind": "store", "places": 800}, {"kind": "none"}
LINES = {
    "racks": {"body_buffer": RACK, "sequence_buffer": {"kind": "store", "places": 1000}},
    "before": {"body_buffer": {"kind": "store", "places": 20}, "sequence_buffer": NONE},
    "after": {"body_buffer": NONE, "paint_shop": {"primer_lanes": 0}},
    "steered": {
        "control": {"strategy": "balanced", "discipline": 0.5, "sequence_strategy": "plan"}
    },
}
_BOXES = """
const frame = document.querySelector(arguments[0]).getBoundingClientRect();
const boxes = [...document.querySelectorAll(arguments[1])].map((e) => e.getBoundingClientRect());
return [frame, ...boxes].map(({left, top, right, bottom}) => [left, top, right, bottom]);
"""


@pytest.fixture(scope="module")
def lines():
    days = generate(DemoSettings(days=4))
    return {name: changed(days, **sections) for name, sections in LINES.items()}


@pytest.fixture(scope="module")
def store(server):
    with store_of(server) as its:
        yield its


@pytest.fixture(scope="module")
def address(lines, server, store):
    return {name: f"{server.url}/?scenario={store.save(each)}" for name, each in lines.items()}


def texts(browser, selector):
    return [each.text for each in browser.find_elements(selector) if each.is_displayed()]


def assert_readable(browser, area, least_width):
    """Each car is in sight, large enough, and clear of the others."""
    floor, *cars = browser.driver.execute_script(_BOXES, ".floor", f"[data-area^={area}] .paint")
    cars = np.array(cars)
    assert (cars[:, :2] >= floor[:2]).all()
    assert (cars[:, 2:] <= floor[2:]).all()
    assert (cars[:, 2] - cars[:, 0]).min() >= least_width
    overlaps = (cars[:, None, :2] < cars[None, :, 2:]).all(axis=2)
    assert (overlaps & overlaps.T).sum() == len(cars)


def test_large_racks_show_each_car_in_its_place(browser, address, lines):
    player = Player(browser, f"{address['racks']}&event=1")
    run = run_scenario(lines["racks"], Strategy())
    for position in (799, 3400):
        player.scrub(position)
        player.assert_shows(run, position)
    assert f"{len(run.buffer_before(3400))} of 800 places" in texts(browser, ".level")
    browser.wait_for_contains_text(".why", f"place {run.log['lane'][3399] + 1}")
    assert_readable(browser, "lane", 18)
    player.control("view-sequence").click()
    assert_readable(browser, "sequence", 16)
    browser.wait_for_contains_text(".why", "leaves place")
    player.control("view-line").click()
    for area in ("lane", "sequence"):
        assert_readable(browser, area, 8)
    chromium.resize(browser.driver, 1920, 1080, "dark")
    assert_readable(browser, "sequence", 12)
    player.control("what-if").click()
    assert "lane" not in browser.find_element(".what-if").text.replace("color-lanes", "")
    Select(player.control("lock")).select_by_visible_text("place 800")
    browser.find_element(".what-if .primary").click()
    browser.wait_for_contains_text(".what-if-page h1", "What if place 800 is locked")
    assert "a Primer Buffer of 36 slots" in unfolded(browser)


def test_without_a_sequence_buffer_whole_line_runs_and_warns(browser, address):
    player = Player(browser, f"{address['before']}&strategy=whole-line&event=900")
    assert "does not suit a line without" in browser.find_element("#twin-warning").text
    assert not browser.find_element("#twin-sequence").is_displayed()
    assert texts(browser, ".picture-foot button")[1:] == [
        "Body Buffer",
        "Paint Shop",
        "Final Assembly",
    ]
    assert_readable(browser, "lane", 50)
    player.press("/", "C00400", Keys.ENTER)
    browser.wait_for_contains_text(".journey", "Enters place")
    player.control("view-line").click()
    assert len(player.cars_in("assembly")) == 24
    assert "Sequence Buffer" not in browser.find_element(".player").get_attribute("textContent")


def test_without_buffers_before_and_in_paint_none_is_drawn_or_offered(browser, address):
    player = Player(browser, f"{address['after']}&event=900&details=1")
    assert texts(browser, ".toolbar label") == ["Scenario", "Sequence Buffer strategy"]
    assert texts(browser, ".picture-foot button") == ["Whole line", "Paint Shop", "Sequence Buffer"]
    browser.wait_for_contains_text(".why", "Why, in the Sequence Buffer")
    player.press("/", "C00400", Keys.ENTER)
    browser.wait_for_contains_text(".journey", "Enters the Paint Shop")
    for part in (".picture", ".journey", ".kpis"):
        words = browser.find_element(part).get_attribute("textContent")
        assert "Body Buffer" not in words
        assert "Primer Buffer" not in words
    player.control("what-if").click()
    offered = [each.get_attribute("name") for each in browser.find_elements(".what-if select")]
    assert offered == ["stop", "short", "minutes"]
    player = Player(browser, f"{address['after']}&at=900&short=sunroof&minutes=60")
    player.control("difference").click()
    until(lambda: player.cars_in("assembly", 0) != player.cars_in("assembly", 1), 10)
    assert player.cars_in("assembly", 0)[1:] == player.cars_in("assembly", 1)[1:]
    browser.driver.get(f"{address['after']}&at=900&lock=1")
    browser.wait_for_contains_text(".notice.error", "no Body Buffer, so there is no lane to lock")


def test_the_page_goes_by_the_plants_control_and_turns_its_dial(browser, address, lines):
    player = Player(browser, f"{address['steered']}&event=99999&view=line")
    settings = json.loads(browser.find_element("[data-player]").get_attribute("data-player"))
    assert "strategy=balanced~0.5&sequence=plan" in settings["runs"][0]["query"]
    measured = Measured(run_scenario(lines["steered"], Strategy.parse("balanced~0.5")), "plan")
    share = f"{100 * (measured.assembly.lateness <= 0).mean():.1f}%"
    assert browser.find_element("[data-figure=in_sequence] b").text == share
    mean = measured.at("assembly")["violation_weight"]
    browser.wait_for_contains_text(".so-far", f"Compare has the mean of 10: {mean:,.0f} point")
    player.scrub(500)
    browser.find_element("#twin-discipline [role=slider]").send_keys(Keys.END)
    browser.wait_for_element("[data-player*='balanced~1&'][data-position]")


def test_a_part_runs_short_and_the_line_rides_it_out_for_a_while(browser, address, lines):
    player = Player(browser, f"{address['before']}&event=900")
    player.control("what-if").click()
    for name, value in (("short", "sunroof"), ("minutes", "480")):
        Select(player.control(name)).select_by_value(value)
    browser.find_element(".what-if .primary").click()
    original = run_scenario(lines["before"], Strategy())
    branch = Measured(WhatIf(900, minutes=480, short="sunroof").branch(original))
    breaks = f"{round(branch.at('assembly')['hard_breaks'])} hard rule breaks"
    browser.wait_for_contains_text("#what-if-report", breaks)
    assert "binds in the Body Buffer" in unfolded(browser)
    player = Player(browser)
    for position, state in ((800, "not now"), (910, "held"), (4000, "not now")):
        player.scrub(position)
        assert texts(browser, ".constraints .count")[-1] == state
    assert len(browser.find_elements("[data-kpi=hard_breaks]")) == 1


@pytest.mark.skipif(not os.environ.get("BUFFER_TWIN_ROADEF"), reason="needs Renault's data")
def test_a_renault_day_plays_through_a_rack_of_800(browser, server, store):
    folder = Path(os.environ["BUFFER_TWIN_ROADEF"]) / "024_38_3_EP_ENP_RAF"
    day = changed(read_scenario(folder), body_buffer=RACK)
    key, run = store.save(day), run_scenario(day, Strategy())
    player = Player(browser, f"{server.url}/?scenario={key}&event=1000&view=line")
    player.assert_shows(run, 1000)
    Select(player.control("speed")).select_by_value("400")
    player.control("play").click()
    until(lambda: player.position == Downstream(Measured(run)).end, 120)
    last = Measured(run).assembly_frame().iloc[-1]
    assert player.cars_in("assembly")[0] == (last.car_id, last.order_id)
