import requests
from selenium.webdriver import Keys

from tests.browser.player import Player
from tests.live.plants import enter
from tests.serving import Server


def test_color_lanes_patience_is_set_on_the_twin_page(browser, server):
    Player(browser, f"{server.url}/?strategy=color-lanes:7&event=9")
    field = browser.find_element("#twin-patience")
    assert field.get_attribute("value") == "7"
    field.send_keys("5", Keys.ENTER)
    browser.wait_for_element("[data-player*='patience 75']")
    field.send_keys(".5", Keys.ENTER)
    browser.wait_for_contains_text("#twin-about", "Patience must be a whole number")


def test_a_live_plant_is_told_that_whole_line_relies_on_the_next_buffer(browser, tmp_path):
    with Server(tmp_path, "--strategy", "whole-line") as live:
        requests.post(f"{live.url}/api/v1/events", json=enter(1), timeout=120).raise_for_status()
        browser.driver.get(f"{live.url}/live")
        browser.wait_for_contains_text(".caveat", "relies on the Sequence Buffer")
        browser.driver.get("about:blank")
