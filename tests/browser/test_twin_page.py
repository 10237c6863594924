from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
import requests
from dash.testing.wait import until
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from tests.browser import chromium
from tests.browser.player import Player, choose
from twin.analysis.comparing.runs import compare_what_if
from twin.analysis.result import Measured
from twin.analysis.trends import Trends
from twin.control.strategies import Strategy
from twin.files.read.scenario import read_scenario
from twin.plant.logs.events import BLOCK, LEAVE, LOCK
from twin.simulation.built_in.names import BUILT_IN
from twin.simulation.engine import run_scenario
from twin.simulation.what_if import WhatIf


@pytest.fixture(scope="module")
def demo():
    return run_scenario(BUILT_IN["demo"](), Strategy())


def test_it_plays_pauses_steps_and_scrubs_through_the_models_lanes(browser, server, demo):
    player = Player(browser, f"{server.url}/?scenario=demo&details=1")
    start = player.position
    until(lambda: player.position > start + 2, 20)
    player.control("play").click()
    paused = player.position
    player.assert_shows(demo, paused)
    player.control("forward").click()
    player.wait_at(paused + 1)
    player.assert_shows(demo, paused + 1)
    player.press(Keys.LEFT, Keys.LEFT)
    player.wait_at(paused - 1)
    for position in (0, 399, 400, 17_777, len(demo.log)):
        player.scrub(position)
        player.assert_shows(demo, position)
    aabs = browser.find_elements("[data-kpi=aabs] td")[2].text
    assert aabs == f"{Measured(demo).kpis['leaving']['aabs']:.2f}"
    fetched = browser.driver.execute_script("return performance.getEntries().map((e) => e.name)")
    assert {name.startswith(server.url) for name in fetched if "://" in name} == {True}
    assert browser.driver.execute_script("return document.documentElement.scrollHeight") == 768


def test_it_explains_both_kinds_of_decision_and_draws_the_paint_shop(browser, server, demo):
    player = Player(browser, f"{server.url}/?event=3001").open_details()
    orders, (_, _, car, _, order) = demo.scenario.orders, demo.log[3000].item()
    browser.wait_for_contains_text(".why", f"Car {orders.car_id[car]} leaves")
    assert f"Order {orders.order_id[order]}" in browser.find_element(".why").text
    assert len(browser.find_elements(".funnel li")) == 5
    assert player.cars_in("outside")[0] == (orders.car_id[car], orders.order_id[order])
    assert len(player.cars_in("primer")) == 27
    colors = Measured(demo).leaving.colors[: (demo.log["kind"][:3001] == LEAVE).sum()]
    assert browser.find_element(".color-window b").text == f"{len(set(colors[-50:]))} colors"
    player.press(Keys.RIGHT)
    browser.wait_for_contains_text(".why", f"enters lane {demo.log['lane'][3001] + 1}")
    assert len(browser.find_elements(".why tbody tr")) == 13


def test_it_jumps_to_a_hit_a_day_and_an_order(browser, server, demo):
    player = Player(browser, f"{server.url}/?event=5").open_details()
    exits = np.flatnonzero(demo.log["kind"] == LEAVE)
    player.press("h")
    player.wait_at(exits[np.flatnonzero(Measured(demo).leaving.weights)[0]] + 1)
    browser.wait_for_element(".constraints .hit")
    Select(player.control("day")).select_by_visible_text("Mon 13 May 2024")
    browser.wait_for_text_to_equal(".clock", "Mon 13 May 06:00:00")
    player.press("/", "o04321", Keys.ENTER)
    browser.wait_for_contains_text(".car-card", "O04321, sequence 4321")
    until(lambda: f"event={player.position}" in browser.driver.current_url, 10)


def test_another_strategy_keeps_the_time_and_another_tab_its_own_run(browser, server, demo):
    player = Player(browser, f"{server.url}/?event=5000")
    first_tab = browser.driver.current_window_handle
    browser.driver.switch_to.new_window("tab")
    Player(browser, f"{server.url}/?event=5000").scrub(9000)
    choose(browser, "#twin-name", "fifo")
    browser.wait_for_element("[data-player*='strategy=fifo'][data-position='9000']")
    player.assert_shows(run_scenario(demo.scenario, Strategy("fifo")), 9000)
    browser.driver.switch_to.window(first_tab)
    player.scrub(12_000)
    player.assert_shows(demo, 12_000)


def test_color_lanes_patience_is_set_on_the_twin_page(browser, server):
    Player(browser, f"{server.url}/?strategy=color-lanes:7&event=9")
    field = browser.find_element("#twin-patience")
    assert field.get_attribute("value") == "7"
    field.send_keys("5", Keys.ENTER)
    browser.wait_for_element("[data-player*='patience 75']")
    field.send_keys(".5", Keys.ENTER)
    browser.wait_for_contains_text("#twin-about", "Patience must be a whole number")


def test_a_replay_shows_its_locks_and_blocks(browser, server):
    run = run_scenario(BUILT_IN["demo-go-live"](), Strategy("recorded"))
    player = Player(browser, f"{server.url}/?scenario=demo-go-live&strategy=recorded&event=1")
    for kind, mark in ((LOCK, ".lane.locked"), (BLOCK, ".car.blocked")):
        position = int(np.argmax(run.log["kind"] == kind)) + 5
        player.scrub(position)
        player.assert_shows(run, position)
        assert len(browser.find_elements(mark)) == 1
    browser.wait_for_contains_text(".why", "Recorded: the plant chose")


def test_a_what_if_shows_beside_the_original_and_its_link_reproduces_it(
    browser, server, demo, tmp_path
):
    player = Player(browser, f"{server.url}/?event=24000")
    car = player.cars_in("lane-2")[0][0]
    player.control("what-if").click()
    for name, value in (("lock", "3"), ("block", car), ("then", "recency:2")):
        Select(player.control(name)).select_by_value(value)
    browser.find_element(".what-if .primary").click()
    browser.wait_for_element(".pair")
    what_if = WhatIf(24_000, (3,), (car,), 120, Strategy("recency", 2))
    branch = what_if.branch(demo)
    player = Player(browser, browser.driver.current_url)
    player.scrub(24_010)
    player.assert_shows(demo, 24_010, twin=0)
    player.assert_shows(branch, 24_012, twin=1)
    touched = compare_what_if(Trends(Measured(demo)), Trends(Measured(branch)), what_if)
    browser.wait_for_contains_text(".scorecard", f"{touched['aabs'].after:.2f}")
    export = browser.find_element("a[href*='run.zip']").get_attribute("href")
    (tmp_path / "run.zip").write_bytes(requests.get(export, timeout=60).content)
    replayed = run_scenario(read_scenario(tmp_path / "run.zip"), Strategy("recorded"))
    assert Measured(replayed).kpis == Measured(branch).kpis


def test_the_first_screen_has_the_colors_and_the_rules_windows(browser, server):
    run = run_scenario(BUILT_IN["demo"](), Strategy("fifo"))
    leaving = Measured(run).leaving
    place = int(np.flatnonzero(leaving.broke(0))[30])
    Player(browser, f"{server.url}/?strategy=fifo&event={run.counted(LEAVE)[place] + 1}")
    colors = set(leaving.colors[place - 49 : place + 1])
    assert browser.find_element(".color-window b").text == f"{len(colors)} colors"
    two_tone = browser.find_element(".constraints li")
    assert two_tone.text.split("\n") == ["two-tone", "broken", "✗ 31"]
    matches = run.scenario.orders.having("two_tone")[leaving.rows[place : place - 7 : -1]]
    states = [cell.get_attribute("class") for cell in two_tone.find_elements("tag name", "b")]
    assert list(map(bool, states)) == matches.tolist()
    assert states[0] == "broke"


def test_side_by_side_shows_which_twin_is_ahead_on_the_first_screen(browser, server):
    Player(browser, f"{server.url}/compare?tab=twins&strategy=fifo&strategy=last-k&event=9000")
    for key, ahead in (("aabs", [False, True]), ("in_sequence", [True, False])):
        figures = browser.find_elements(f"[data-figure={key}]")
        assert ["ahead" in each.text for each in figures] == ahead
    parts = browser.find_elements(".ribbon, .constraints li")
    assert [0 < each.rect["y"] < 750 for each in parts] == [True] * 14


def test_the_address_follows_steps_and_play_and_the_counter_is_whole(browser, server):
    def event_in_address():
        return int(parse_qs(urlsplit(browser.driver.current_url).query).get("event", [0])[0])

    player = Player(browser, f"{server.url}/?scenario=demo-stops&sequence_event=20000&details=1")
    stepped = player.position + 1
    player.control("forward").click()
    until(lambda: event_in_address() == stepped, 10)
    assert "sequence_event" not in browser.driver.current_url
    counter = browser.find_element(".counter")
    assert counter.get_property("scrollWidth") <= counter.get_property("clientWidth")
    assert browser.find_element(".transport").size["height"] < 60
    player.control("play").click()
    until(lambda: event_in_address() > stepped + 1, 10)
    assert browser.find_elements(".transport.playing")


def test_a_bad_link_names_its_fault(browser, server):
    browser.driver.get(f"{server.url}/?scenario=<b>gone</b>")
    browser.wait_for_contains_text(".notice.error", "There is no scenario '<b>gone</b>'")
    browser.driver.get(f"{server.url}/?fill=999")
    browser.wait_for_contains_text(".notice.error", "more than the buffer's 148 slots")


def test_the_picture_has_the_room_and_letters_and_costs_show_where_they_fit(browser, server):
    def lettered():
        script = "return document.querySelectorAll('.car[data-area^=lane] image').length"
        return browser.driver.execute_script(script)  # Selenium would wait where there is none

    player = Player(browser, f"{server.url}/?strategy=balanced&event=3001")
    browser.wait_for_contains_text(".why", " beats ")
    drawn = browser.find_element(".floor > svg > g").size
    assert drawn["width"] * drawn["height"] > 0.5 * 1366 * 768
    assert browser.driver.execute_script("return document.documentElement.scrollHeight") == 768
    assert not browser.find_element(".why table").is_displayed()

    cars = len(browser.find_elements(".car[data-area^=lane]"))
    assert lettered() == 0
    chromium.resize(browser.driver, 1920, 1080)
    until(lambda: lettered() == cars, 10)
    chromium.resize(browser.driver, 390, 844)
    until(lambda: lettered() == 0, 10)
    Select(player.control("look")).select_by_value("letters")
    assert lettered() == cars
    tops = [
        browser.find_element(each).location["y"] for each in (".floor", ".transport", ".toolbar")
    ]
    assert tops == sorted(tops)
    for text, size in ((".counter", "Width"), (".why .scroll", "Height")):
        element = browser.find_element(text)
        assert element.get_property(f"scroll{size}") <= element.get_property(f"client{size}")

    chromium.resize(browser.driver, 1366, 768)
    player.control("deeper").click()
    assert "Cost" in browser.find_element(".why table").text
    assert "Cars built on their day" in browser.find_element(".kpis").text
    until(lambda: "details=1" in browser.driver.current_url, 10)
