"""Two tabs change one saved scenario, and neither erases the other's work unasked."""

from contextlib import contextmanager
from dataclasses import replace

import pytest
import requests
from dash.testing.wait import until
from selenium.webdriver import Keys
from selenium.webdriver.support.expected_conditions import alert_is_present

from tests.benchmarks.fit import logged_in
from tests.browser.data_page import DataPage, store_of
from tests.browser.player import Player, choose
from twin.control.steering import Steering
from twin.control.today import with_kept
from twin.plant.lessons import LessonMoment, OwnLesson
from twin.plant.settings.plant import Control, PaintShopSettings, Promise
from twin.simulation.built_in.demo import DemoSettings, generate

HALL = generate(DemoSettings(days=1, cars_per_day=300), "Hall 2")
MOMENT = LessonMoment(run="strategy=fifo", event=5, seen="0", text="Look")
LESSON = OwnLesson(key="a1", title="Lanes", moments=(MOMENT,))


@pytest.fixture
def store(server, browser):
    with store_of(server, browser) as shared:
        yield shared


@contextmanager
def other_tab(browser):
    driver = browser.driver
    first = driver.current_window_handle
    driver.switch_to.new_window("tab")
    yield
    driver.close()
    driver.switch_to.window(first)


def change_plant(store, key, **sections):
    scenario = store.load(key)
    store.save(replace(scenario, plant=scenario.plant.changed(**sections)), key)


def open_rates(browser, server, key):
    browser.driver.get(f"{server.url}/trends?scenario={key}")
    browser.find_element(".fold:has(#trends-cost) summary").click()


def keep_rate(browser, name, text):
    box = browser.find_element(f"#trends-{name}")
    box.send_keys(Keys.CONTROL, "a")
    box.send_keys(Keys.DELETE, text, Keys.ENTER)
    browser.driver.execute_script("document.body.dataset.old = 1")
    browser.find_element("#trends-keep-rates").click()


def wait_for_new_page(browser):
    browser.wait_for_element("body:not([data-old]) #trends-cost")


def question(browser):
    return browser._wait_for(alert_is_present(), None, "nothing is asked")


def test_a_draft_keeps_what_was_saved_meanwhile_and_asks_where_both_changed(browser, server, store):
    key = store.save(HALL)
    page = DataPage(browser, server, f"?edit={key}")
    page.type("paint_shop.repaint_rate", "30")
    with other_tab(browser):
        open_rates(browser, server, key)
        keep_rate(browser, "cost", "40")
        wait_for_new_page(browser)
    change_plant(store, key, control={"strategy": "balanced"})
    page.press("save")
    page.shows("#data-message", "Saved")
    plant = store.load(key).plant
    assert (plant.paint_shop.repaint_rate, plant.rates.money) == (0.3, 40)
    assert plant.control.strategy == "balanced"
    page.shows("#data-message", "the cost of a color change and the control")

    page = DataPage(browser, server, f"?edit={key}")
    page.type("rates.cars_a_day", "500")
    change_plant(store, key, rates={"cars_a_day": 700, "money": 50})
    page.press("save")
    page.shows("#data-message tbody", "The cars a day 700 500")
    assert store.load(key).plant.rates.cars_a_day == 700
    change_plant(store, key, rates={"cars_a_day": 800})
    page.press("save-mine")
    page.shows("#data-message tbody", "The cars a day 800 500")
    page.press("save-mine")
    page.shows("#data-message", "Saved “Hall 2”")
    rates = store.load(key).plant.rates
    assert (rates.cars_a_day, rates.money) == (500, 50)


def test_rates_leave_a_newer_one_alone_and_ask_before_they_replace_it(browser, server, store):
    key = store.save(replace(HALL, plant=HALL.plant.changed(rates={"money": 5})))
    open_rates(browser, server, key)
    change_plant(store, key, rates={"money": 7})
    keep_rate(browser, "liters", "2")
    wait_for_new_page(browser)
    assert store.load(key).plant.told["rates"] == {"money": 7, "solvent_liters": 2}

    open_rates(browser, server, key)
    change_plant(store, key, rates={"money": 8})
    keep_rate(browser, "cost", "9")
    assert "The cost of a color change is now: 8. Yours is: 9." in question(browser).text
    question(browser).dismiss()
    browser.wait_for_contains_text("#trends-rates-fault", "Nothing was saved")
    assert store.load(key).plant.rates.money == 8
    browser.find_element("#trends-keep-rates").click()
    question(browser).accept()
    wait_for_new_page(browser)
    assert store.load(key).plant.rates.money == 9


def test_a_typed_cost_is_checked_goes_along_and_can_be_cleared(browser, server, store):
    key = store.save(replace(HALL, plant=HALL.plant.changed(rates={"solvent_liters": 2})))
    other = store.save(HALL)
    open_rates(browser, server, key)
    box = browser.find_element("#trends-cost")
    box.send_keys("1.200", Keys.ENTER)
    browser.wait_for_contains_text("#trends-report", "1.200 may mean 1200 or 1.2")
    box.send_keys(Keys.BACKSPACE * 4, "200", Keys.ENTER)
    browser.wait_for_element("nav a[href*='cost=1200']")
    choose(browser, "#trends-scenario", "Hall 2 (2) (synthetic)")
    browser.wait_for_element(f"nav a[href*='{other}'][href*='cost=1200']:not([href*=liters])")
    browser.find_element("nav a[href^='/data'], nav a[href$='/data']").click()
    browser.wait_for_element("body:has(.drop-zone) nav a[href*='/compare'][href*='cost=1200']")

    open_rates(browser, server, key)
    keep_rate(browser, "liters", "")
    wait_for_new_page(browser)
    assert store.load(key).plant.told.get("rates") is None


def test_a_fit_asks_before_it_replaces_a_newer_paint_shop(browser, server, store):
    days = generate(DemoSettings(days=4, cars_per_day=300))
    key = store.save(logged_in(days, PaintShopSettings(paint_lanes=3)))
    browser.driver.get(f"{server.url}/data?fit={key}")
    browser.wait_for_element(".verdict")
    change_plant(store, key, paint_shop={"paint_lanes": 1}, rates={"money": 5})
    with other_tab(browser):  # the newer version is fitted too
        browser.driver.get(f"{server.url}/data?fit={key}")
        browser.wait_for_element(".verdict")
    browser.find_element("#fit-keep").click()
    assert "The Paint Shop is now: paint lanes 1" in question(browser).text
    question(browser).accept()
    until(lambda: store.load(key).plant.paint_shop.paint_lanes == 3, 60)
    assert store.load(key).plant.rates.money == 5


def test_the_data_page_shows_a_kept_control_and_takes_it_back(browser, server, store):
    key = store.save(HALL)
    page = DataPage(browser, server, f"?edit={key}")
    page.shows('[data-name="today"]', "Assumed: as they come")
    page.answer("today.strategy", "Same color where we can")
    page.press("save")
    page.shows("#data-message", "Saved")
    before = store.load(key)
    promise = Promise(changeovers_a_year=9_000)
    kept = with_kept(before, Control(strategy="balanced"), Steering.today(before), promise)
    store.save(replace(before, plant=kept), key)

    page = DataPage(browser, server)
    for words in ("balanced", "Same color where we can", "9,000 fewer color changes a year"):
        page.shows(".kept-controls", words)
    page.press("ask-take-back")
    browser.wait_for_element('[data-verb="take-back"]')
    change_plant(store, key, control={"strategy": "last-k"})
    page.press("take-back")
    page.shows("#data-message", "Nothing was taken back")
    page.press("ask-take-back")
    page.press("take-back")
    page.shows("#data-message", "The control is taken back")
    assert store.load(key).plant.told == before.plant.told
    assert not browser.find_elements(".kept-controls")


def test_two_tabs_on_one_lesson_are_merged_or_asked(browser, server, store):
    key = store.save(replace(HALL, lessons=(LESSON,)))

    def edit(name, text):
        Player(browser, f"{server.url}/?scenario={key}&lesson=a1")
        browser.find_element(f".lesson-editor [name={name}]").send_keys(Keys.END, text)

    def press(name):
        browser.find_element(f".lesson-editor [name={name}]").click()

    def saved_after(name):
        press(name)
        browser.wait_for_element(".learn-page")
        return [(each.title, each.moments[0].text) for each in store.lessons(key)]

    edit("title", " and racks")
    with other_tab(browser):
        edit("text", " here")
        saved_after("save")
    assert saved_after("save") == [("Lanes and racks", "Look here")]

    edit("text", " first")
    store.change_lessons(key, lambda _: (LESSON,))
    press("save")
    browser.wait_for_contains_text(".lesson-editor .warning", "moment 1")
    assert store.lessons(key) == (LESSON,)
    assert saved_after("apart") == [("Lanes", "Look"), ("Lanes and racks", "Look here first")]


def test_lessons_on_the_demo_share_one_copy_which_goes_with_the_last(server):
    address = f"{server.url}/_twin/lessons"
    with store_of(server) as store:
        for key in ("a1", "b2"):
            lesson = LESSON.model_dump() | {"key": key}
            assert "next" in requests.post(f"{address}/demo", json=lesson, timeout=60).json()
        (copy,) = store.list()
        assert [each.key for each in copy.lessons] == ["a1", "b2"]
        stale = {"began": LESSON.model_dump() | {"title": "An older title"}}
        answer = requests.delete(f"{address}/{copy.key}/a1", json=stale, timeout=60).json()
        assert "the title" in answer["question"]
        for key in ("a1", "b2"):
            assert len(store.list()) == 1
            requests.delete(f"{address}/{copy.key}/{key}", timeout=60).raise_for_status()
        assert store.list() == []
