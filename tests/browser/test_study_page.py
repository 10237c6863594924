import io
import random
import re

import pandas as pd
import pytest
from dash.testing.wait import until
from selenium.webdriver import ActionChains

from tests.browser.player import Player
from tests.browser.report_pages import download, unfolded
from tests.serving import Server
from tests.study.test_recommend import WEEK
from twin.simulation.built_in.demo import DemoSettings, generate


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("studies")) as running:
        yield running


def test_a_study_is_estimated_started_and_a_point_set_beside_todays_plant(browser, server):
    key = server.store.save(generate(DemoSettings(days=5, cars_per_day=400)))
    browser.driver.get(f"{server.url}/study?scenario={key}&vary=fill:2,40,999")
    browser.wait_for_element("#study-report :is(.notice, .headline)")
    browser.find_element("#study-start").click()
    browser.wait_for_contains_text(".headline", "The two ends are fill ")
    table = pd.read_csv(io.BytesIO(download(browser, "study.csv")))
    assert table["gap"].notna().tolist() == [False, False, True]
    assert (table["aabs_low"] < table["aabs"]).tolist() == [True, True, False]
    browser.driver.get(browser.driver.current_url)
    point = browser.wait_for_element(".grid .card .point")
    ActionChains(browser.driver).move_to_element(point).pause(0.3).click().perform()
    browser.wait_for_element("#study-point a[href^='/compare']").click()
    browser.wait_for_contains_text(".headline", "last-k (k = 3) with fill 2 against today's plant")
    Player(browser)
    assert browser.find_elements("svg > .level")[1].text.split()[0] in ("1", "2")


def test_a_heat_map_fills_in_and_a_cancelled_study_keeps_what_is_done(browser, server):
    unseen = random.SystemRandom().randrange(10**9)  # the cache of runs outlives a test run
    vary = f"vary=lanes:10..16&vary=stop_seed:{unseen},{unseen + 1}"
    browser.driver.get(f"{server.url}/study?scenario=demo&{vary}")
    browser.wait_for_contains_text("#study-report", "This takes 70 runs, about")
    browser.find_element("#study-start").click()
    until(lambda: browser.find_elements(".heatmap-label"), 60)
    browser.find_element("#study-cancel").click()
    browser.wait_for_contains_text("#study-report", "known already")
    left, known = map(
        int, re.findall(r"(\d+) (?:runs|more)", browser.find_element("#study-report").text)
    )
    assert left + known == 70
    assert left > 40


def test_the_questions_on_k_and_the_lean_are_asked_here_at_the_links_rates(browser, server):
    key = server.store.save(WEEK)
    browser.driver.get(f"{server.url}/study?scenario={key}&cost=40&currency=EUR")
    browser.wait_for_element(".questions a[href*='vary=k:']").click()
    assert pd.read_csv(io.BytesIO(download(browser, "k-study.csv")))["k"].tolist() == [*range(6)]
    browser.find_element(".questions a[href*='vary=lean:']").click()
    browser.wait_for_contains_text(".headline", "Turned from 0 to 1: longer paint batches")
    worth = r"([\d,]+) fewer color changes a year, saving ([\d,]+) EUR"
    year = re.search(worth, unfolded(browser))
    changes, money = (int(each.replace(",", "")) for each in year.groups())
    assert money == pytest.approx(40 * changes, rel=0.1)  # both are rounded to two digits
    assert len(pd.read_csv(io.BytesIO(download(browser, "trade-off.csv")))) == 5
