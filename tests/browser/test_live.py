import pytest
import requests
from selenium.webdriver.common.keys import Keys

from tests.browser import chromium
from tests.live.plants import at, enter, leave
from tests.serving import Server

PLANT = "[body_buffer]\nlanes = [4, 4, 4]\n"
CONSTRAINTS = "name,when,max,window\n<b>red</b>,color=red,1,3\n"


def api(server, route, body=None):
    method = "GET" if body is None else "POST"
    return requests.request(method, f"{server.url}/api/v1/{route}", json=body, timeout=120).json()


def confirm(browser, **typed):
    for name, text in typed.items():
        browser.wait_for_element(f"dialog [name={name}]").send_keys(text)
    browser.wait_for_element("dialog [name=confirm]").click()
    browser.wait_for_no_elements("dialog")


@pytest.fixture
def plant(tmp_path):
    """Starts a server for a small plant, with more settings if given."""

    def start(settings="", **more):
        (tmp_path / "plant").mkdir(exist_ok=True)
        (tmp_path / "plant" / "plant.toml").write_text(PLANT + settings)
        (tmp_path / "plant" / "constraints.csv").write_text(CONSTRAINTS)
        return Server(tmp_path / "data", "--plant", tmp_path / "plant", **more)

    return start


def test_the_operator_watches_a_plant_and_the_next_decision_heeds_the_clicks(browser, plant):
    with plant() as server:
        browser.driver.get(server.url + "/live")
        browser.wait_for_text_to_equal(".connect h1", "No plant is connected")
        entries = [enter(1), enter(2), enter(3, lane=2), enter(4, lane=3, color="<i>blue</i>")]
        api(server, "events", [*entries, enter(5), leave(1), leave(2)])
        browser.wait_for_text_to_equal(".state", "● Live")
        browser.wait_for_contains_text("[data-alarm=hit]", "Order O2 broke <b>red</b>")
        assert browser.find_element(".next div b").text == "C3"
        assert "<i>blue</i>" in browser.find_element(".next").text
        assert "✗ lane 2" in browser.find_element(".listening").get_attribute("textContent")

        browser.find_element('[data-lane="2"] .switch').click()
        confirm(browser, reason="chain <b>broken</b>", operator="A. Early")
        browser.wait_for_element('[data-lane="2"].locked')
        browser.find_element("[data-car=C3]").click()
        browser.find_element("[name=block]").click()
        confirm(browser, reason="dent")
        browser.wait_for_element("[data-car=C3].blocked")
        assert api(server, "dequeue", {"time": at()})["car_id"] == "C4"
        assert browser.find_element(".next div b").text == "C4"

        browser.driver.switch_to.active_element.send_keys("b")
        confirm(browser)
        browser.wait_for_no_elements(".car.blocked")
        browser.driver.switch_to.active_element.send_keys(Keys.TAB)
        browser.driver.switch_to.active_element.send_keys(Keys.ENTER)
        confirm(browser, reason="cleaning")
        browser.wait_for_element('[data-lane="1"].locked')
        assert [lane["locked"] for lane in api(server, "state")["lanes"]] == [True, True, False]

        api(server, "events", leave(9))
        browser.wait_for_contains_text("[data-alarm=rejected]", "car C9 is not in the buffer")
        browser.driver.find_element("link text", "Rewind").click()
        browser.wait_for_contains_text(".transport .counter", "of 11")
        browser.driver.get("about:blank")


def test_a_quiet_feed_and_a_lost_server_are_never_shown_as_live(browser, plant):
    with plant("[alarms]\nquiet_takts = 0.01") as server:
        api(server, "events", enter(1))
        browser.driver.get(server.url + "/live")
        browser.wait_for_text_to_equal(".state", "■ Not live")
        browser.wait_for_element("[data-alarm=quiet]")
    browser.wait_for_text_to_equal(".state", "■ No connection")
    with plant(port=server.port, env={"BUFFER_TWIN_TOKEN": "secret"}):
        browser.wait_for_text_to_equal(".state", "● Live")
        browser.find_element('[data-lane="1"] .switch').click()
        browser.wait_for_contains_text(".refusal", "sign in")
        assert browser.find_elements(".locked") == []
        browser.driver.get("about:blank")
    assert all("/_twin/live/state" in entry["message"] for entry in browser.get_logs())


def test_the_simulated_feed_is_labeled_fits_the_screen_and_stays_apart(browser, plant):
    with plant() as server:
        browser.driver.get(server.url + "/live")
        browser.wait_for_element("[name=simulate]").click()
        browser.wait_for_text_to_equal(".state", "● Simulated")
        browser.wait_for_element(".car[data-area=paint]")
        assert "synthetic" in browser.find_element(".status-bar .badge").text
        overflow = "const r = document.documentElement; return [r.scrollWidth, r.scrollHeight]"
        for size in ([1366, 768], [1920, 1080]):
            chromium.resize(browser.driver, *size)
            assert browser.driver.execute_script(overflow) == size
        chromium.resize(browser.driver, 820, 1100)
        assert browser.driver.execute_script(overflow)[0] <= 820
        assert api(server, "state")["events"] == 0
        browser.find_element("[name=stop]").click()
        browser.wait_for_text_to_equal(".connect h1", "No plant is connected")
        browser.driver.get("about:blank")
