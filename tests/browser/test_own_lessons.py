from dataclasses import replace

import requests
from selenium.webdriver import Keys

from tests.browser.data_page import DataPage
from tests.browser.player import Player, choose
from tests.serving import Server
from twin.files.write.store import ScenarioStore
from twin.simulation.built_in.demo import DemoSettings, generate

MARKUP = "=1+<b>x</b><img src=x>"


def type_in(browser, name, text):
    browser.find_elements(f".lesson-editor [name={name}]")[-1].send_keys(text)


def press(browser, name):
    browser.wait_for_element(f".lesson-editor [name={name}]").click()


def mark(browser, number, text):
    press(browser, "mark")
    browser.wait_for_element(f".lesson-editor li:nth-child({number}) [name=text]").send_keys(text)


def test_a_trainer_makes_plays_mends_and_deletes_a_lesson(browser, tmp_path):
    store = ScenarioStore(tmp_path)
    key = store.save(generate(DemoSettings(days=1, cars_per_day=300), "Hall 2"))
    with Server(tmp_path) as server:
        player = Player(browser, f"{server.url}/?scenario={key}&event=250")
        browser.find_element("#make-lesson").click()
        type_in(browser, "title", MARKUP)
        mark(browser, 1, f"Look {MARKUP}")
        choose(browser, "#twin-name", "fifo")
        browser.wait_for_element("[data-player*='strategy=fifo'][data-position]")
        player.scrub(400)
        mark(browser, 2, "Which lane?")
        browser.find_elements(".lesson-editor summary")[-1].click()
        type_in(browser, "wrong", "Lane 2\n")
        press(browser, "save")
        browser.wait_for_contains_text(".lesson-editor .error", "Moment 2, answers: cannot be")
        Player(browser, browser.driver.current_url)  # the draft outlives the page
        type_in(browser, "right", "Lane 10")
        type_in(browser, "explanation", "It is the oldest.")
        press(browser, "save")

        browser.wait_for_text_to_equal("h1", MARKUP)
        browser.wait_for_text_to_equal("#lesson-text h2", f"Look {MARKUP}")
        player.wait_at(250)
        player.press(Keys.RIGHT)
        player.wait_at(251)
        player.press("n")
        browser.wait_for_text_to_equal("#lesson-text h2", "Which lane?")
        assert browser.find_elements("#lesson-player[data-player*='strategy=fifo']")
        player.wait_at(400)
        player.press(Keys.RIGHT, "b")
        browser.wait_for_text_to_equal(".result", "Right.\nIt is the oldest.")
        player.wait_at(401)
        question = browser.driver.current_url

        data = DataPage(browser, server, f"?edit={key}")
        data.type("paint_shop.repaint_rate", "30")
        data.press("save")
        data.shows("#data-message", "Saved")
        browser.driver.get(question)
        browser.wait_for_contains_text("#lesson-text", "no longer fits")
        assert not browser.find_elements(".answers button")
        browser.find_element("a[href^='/?scenario'][href*=lesson]").click()
        browser.wait_for_element(".lesson-editor li")
        player.wait_at(400)
        press(browser, "remove")
        browser.wait_for_no_elements(".lesson-editor li:nth-child(2)")
        press(browser, "move")
        browser.wait_for_no_elements(".lesson-editor [name=move]:disabled")
        press(browser, "save")
        browser.wait_for_element(".answers button")
        assert [len(each.moments) for each in store.lessons(key)] == [1]

        browser.find_element("a[href^='/?scenario'][href*=lesson]").click()
        press(browser, "delete")
        browser.driver.switch_to.alert.accept()
        browser.wait_for_element(".learn-page [data-position]")
        browser.driver.get("about:blank")
        assert store.lessons(key) == ()


def test_a_lesson_needs_the_token_and_a_built_in_scenario_is_copied_for_it(browser, tmp_path):
    store, signed = ScenarioStore(tmp_path), {"Authorization": "Bearer secret"}
    with Server(tmp_path, env={"BUFFER_TWIN_TOKEN": "secret"}) as server:
        moment = {"run": "strategy=fifo&at=300&lock=2", "event": 500, "text": "Lane 2 stands."}
        asked = {"run": f"scenario=demo&{moment['run']}", "number": 500}
        seen = {}
        while "seen" not in seen:
            seen = requests.get(f"{server.url}/_twin/player/seen", asked, timeout=60).json()
            assert "error" not in seen
        lesson = {"key": "a1", "title": "A lock", "moments": [moment | seen]}
        address = f"{server.url}/_twin/lessons"
        assert "token" in requests.post(f"{address}/demo", json=lesson, timeout=60).json()["error"]
        assert store.list() == []
        saved = requests.post(f"{address}/demo", json=lesson, headers=signed, timeout=60).json()
        (copy,) = store.list()
        assert "token" in requests.delete(f"{address}/{copy.key}/a1", timeout=60).json()["error"]
        Player(browser, server.url + saved["next"]).wait_at(500)
        browser.wait_for_contains_text("#lesson-text", "what if lane 2")
        assert not browser.find_elements("#lesson-text .warning")

        scenario = store.load(copy.key)
        store.save(
            replace(scenario, plant=scenario.plant.changed(body_buffer={"kind": "none"})), copy.key
        )
        browser.driver.refresh()
        browser.wait_for_contains_text("#lesson-text", "no longer fits")
        browser.find_element("a[href^='/?scenario'][href*=lesson]").click()
        browser.wait_for_element(".twin-page:has([data-position]) .lesson-editor [name=delete]")
        browser.driver.get("about:blank")
