from urllib.parse import urljoin, urlsplit

import pytest
import requests
from selenium.webdriver.common.keys import Keys

from tests.browser import chromium
from tests.live.plants import Served, at, enter, event, leave, serve, snapshot_of
from tests.serving import Server

PLANT = "[body_buffer]\nlanes = [4, 4, 4]\n"
CONSTRAINTS = "name,when,max,window\n<b>red</b>,color=red,1,3\n"
CUT_OFF = """return [...document.querySelectorAll(arguments[0])]
    .filter((each) => each.scrollWidth > each.clientWidth + 1).length"""


def api(server, route, body=None):
    method = "GET" if body is None else "POST"
    return requests.request(method, f"{server.url}/api/v1/{route}", json=body, timeout=120).json()


def confirm(browser, **typed):
    for name, text in typed.items():
        browser.wait_for_element(f"dialog [name={name}]").send_keys(text)
    browser.wait_for_element("dialog [name=confirm]").click()
    browser.wait_for_no_elements("dialog")
    if urlsplit(browser.driver.current_url).path == "/live":
        catch_up(browser)


def catch_up(browser):
    """Until /live has drawn the plant's last event. Before that, things move under a click."""
    state = urljoin(browser.driver.current_url, "/api/v1/state")
    browser.wait_for_element(f"[data-events='{requests.get(state, timeout=120).json()['events']}']")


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
        catch_up(browser)
        browser.wait_for_text_to_equal(".state", "● Live")
        browser.wait_for_contains_text(".shift-hits", "<b>red</b>")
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


def test_a_quiet_feed_and_a_lost_server_are_not_live_and_a_restart_may_change_the_line(
    browser, plant, tmp_path
):
    with serve(tmp_path, 'kind = "none"\n[alarms]\nquiet_takts = 0.01') as server:
        api(server, "events", [enter(1), leave(1), enter(2)])
        browser.driver.get(server.url + "/live")
        browser.wait_for_text_to_equal(".state", "■ Not live")
        browser.wait_for_element("[data-alarm=quiet]")
        browser.wait_for_element("[data-car=C2]")
        assert not browser.find_element(".ahead").is_displayed()  # no buffer, so no decisions
    browser.wait_for_text_to_equal(".state", "■ No connection")
    with plant(port=server.port, env={"BUFFER_TWIN_TOKEN": "secret"}) as server:
        browser.wait_for_text_to_equal(".state", "● Live")
        assert browser.find_element(".ahead").is_displayed()
        assert_a_visitor_can_change_nothing(browser, server)
        browser.driver.get("about:blank")
    assert all("/_twin/live/state" in entry["message"] for entry in browser.get_logs())


def assert_a_visitor_can_change_nothing(browser, server):
    browser.find_element('[data-lane="1"] .switch').click()
    browser.wait_for_contains_text(".refusal", "sign in")
    browser.wait_for_no_elements(".locked")
    hold = {"kind": "Option", "name": "sunroof", "reason": "late", "operator": "early"}
    assert "needs its token" in Served(server).act("hold", **hold)["error"]
    assert Served(server).post("edits", {"operator": "early", "lift": 2}).status_code == 401
    browser.find_element("a.strategy").click()
    browser.wait_for_element("#live-rules-apply").click()
    browser.wait_for_contains_text("#live-rules-refusal", "needs its token")


@pytest.fixture
def unconnected(server):
    """The shared server. A simulated feed leaves nothing to be seen once it is stopped."""
    yield server
    Served(server).act("stop")


def test_the_simulated_feed_is_labeled_fits_the_screen_and_stays_apart(browser, unconnected):
    browser.driver.get(unconnected.url + "/live")
    browser.wait_for_element("[name=simulate]").click()
    browser.wait_for_text_to_equal(".state", "● Simulated")
    browser.wait_for_element(".car[data-area=assembly]", timeout=180)
    assert "synthetic" in browser.find_element(".status-bar .badge").text
    assert "then As before paint · restore" in browser.find_element("a.strategy").text
    overflow = "const r = document.documentElement; return [r.scrollWidth, r.scrollHeight]"
    for size in ([1366, 768], [1920, 1080]):
        chromium.resize(browser.driver, *size)
        assert browser.driver.execute_script(overflow) == size
        assert browser.driver.execute_script(CUT_OFF, ".strategy, .strategy *") == 0
    chromium.resize(browser.driver, 820, 1100)
    assert browser.driver.execute_script(overflow)[0] <= 820
    assert api(unconnected, "state")["events"] == 0
    browser.driver.find_element("link text", "An hour ago").click()
    browser.wait_for_element(".transport .counter")
    browser.driver.find_element("link text", "Live").click()
    browser.wait_for_text_to_equal(".state", "● Simulated")
    browser.find_element("[name=stop]").click()
    browser.wait_for_text_to_equal(".connect h1", "No plant is connected")
    browser.driver.get("about:blank")


def test_an_operator_works_a_shift_and_hands_it_over(browser, plant):
    with plant() as server:
        early = [enter(1, color="blue"), leave(1)]
        cars = [enter(number, number % 3 + 1, minutes=480) for number in range(2, 8)]
        api(server, "events", [*early, *cars])
        browser.driver.get(server.url + "/live")
        browser.wait_for_text_to_equal(".alarm.calm", "✓ No alarms")
        browser.wait_for_contains_text(".outlook", "5 rule breaks coming")
        browser.find_element('[data-lane="2"] .switch').click()
        confirm(browser, reason="<i>chain</i>", operator="late shift")
        browser.wait_for_text_to_equal(".alarm.calm", "No alarms, but 1 lane closed to entry")
        assert "<i>chain</i> by late shift since Mon 6 May" in browser.find_element(".holds").text

        browser.find_element(".search input").send_keys("c5" + Keys.ENTER)
        browser.wait_for_contains_text(".found", "Car C5 is in lane 3, behind 1 car")
        browser.find_element("[name=remove]").click()
        confirm(browser, reason="scrapped")
        browser.wait_for_no_elements("[data-car=C5]")

        api(server, "events", [leave(2, 481), leave(3, 482), enter(8, minutes=483)])
        api(server, "events", [event("leave", 483, car_id="x" * 50)])
        browser.wait_for_element("[data-alarm=rejected] [name=acknowledge]").click()
        confirm(browser)
        browser.wait_for_contains_text("[data-alarm=rejected].seen", "late shift")
        chromium.resize(browser.driver, 390, 800)
        assert browser.driver.execute_script(CUT_OFF, "html, .alarm, .alarm *") == 0
        chromium.resize(browser.driver, 1366, 768)
        browser.find_element("[data-alarm=rejected] a").click()
        browser.wait_for_contains_text(".transport .counter", "event 13 of 13")

        browser.driver.get(server.url + "/live/handover")
        browser.wait_for_element("[name=note]").click()
        browser.wait_for_element("dialog [name=reason]").send_keys(" ")
        browser.find_element("dialog [name=confirm]").click()
        browser.wait_for_text_to_equal("dialog .error", "The note is blank: write something first.")
        confirm(browser, reason="Mind <b>lane 2</b>")
        browser.wait_for_contains_text("blockquote", "Mind <b>lane 2</b>")
        sheet = browser.find_element(".handover").text
        for part in ("06:00 to 14:00", "ended 3 min ago", "Lane 2 closed", "Events rejected", "C4"):
            assert part in sheet
        browser.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
        assert not any(each.is_displayed() for each in browser.find_elements("button, .button"))
        chromium.resize(browser.driver, 1366, 768)
        browser.driver.find_element("link text", "Running shift").click()
        browser.wait_for_contains_text(".handover h1", "14:00 to 22:00")
        assert "Mon 6 May 06:00" in browser.find_element(".handover").text
        browser.driver.get(server.url + "/live/alarms")
        browser.wait_for_contains_text(".logbook table", "by late shift")
        browser.driver.get("about:blank")


def test_the_operator_sees_notes_and_swaps_and_deals_with_each_block(browser, plant):
    with plant() as server:
        live = Served(server)
        live.send(enter(2), enter(3, lane=2), enter(1, lane=3, color="blue"))
        live.act("note", shift="2024-05-06T06:00", operator="A. Early", reason="<b>Mind</b> lane 3")
        for name in ("quality", "logistics"):
            live.act("block", car_id="C1", operator=name, reason="dent")
        live.send(enter(4, lane=3, minutes=1))
        live.alarm("filling:3")
        live.send(enter(5, minutes=31))
        browser.driver.get(server.url + "/live")
        browser.wait_for_contains_text(".handover-note", "<b>Mind</b> lane 3")
        browser.wait_for_contains_text(".outlook li:first-child", "⇄ swap")
        browser.wait_for_contains_text('[data-alarm="filling:3"] .lasted', " min")
        browser.find_element('[data-alarm="filling:3"] [name=close]').click()
        confirm(browser, reason="blocked head", operator="B. Late")
        browser.wait_for_element('[data-lane="3"].locked')
        browser.wait_for_no_elements('[data-alarm="filling:3"]')

        browser.find_element("[data-car=C1]").click()
        browser.find_element("[name=block]").click()
        browser.find_elements("dialog [name=hold]")[1].click()
        confirm(browser)
        browser.wait_for_no_elements(".holds li:nth-child(3)")
        assert "by quality" in browser.find_element(".holds").text
        assert live.lanes()[2]["cars"][0]["blocked"]
        browser.driver.get("about:blank")


def test_the_operator_closes_places_of_a_rack(browser, tmp_path):
    with serve(tmp_path, 'kind = "store"\nplaces = 800') as server:
        live = Served(server)
        live.send(snapshot_of(*([n] for n in range(1, 501))), event("block", car_id="C1"))
        browser.driver.get(server.url + "/live")
        browser.wait_for_text_to_equal(".next .lane-number", "place\n2")
        browser.find_element('.place[data-lane="700"]').click()
        confirm(browser, reason="lift", operator="A. Early")
        browser.find_element("[name=close-place]").click()
        confirm(browser, lane="501", reason="lift")
        browser.wait_for_contains_text(".alarm.calm", "2 places closed to entry and 1 car blocked")
        assert [lane["lane"] for lane in live.lanes() if lane["locked"]] == [501, 700]
        browser.driver.get("about:blank")
