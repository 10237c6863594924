import io
from dataclasses import replace

import pandas as pd
import pytest
import requests
from dash.testing.wait import until
from selenium.webdriver import ActionChains, Keys

import twin
from tests.browser.player import Player, choose
from tests.serving import Server
from twin.control.strategies import Strategy
from twin.files.write.store import ScenarioStore
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

MARKUP = "=1+<b>x</b></script><img src=x>"


def download(browser, title):
    address = browser.wait_for_element(f"a[title='{title}']").get_attribute("href")
    return requests.get(address, timeout=60).content


def test_compare_scores_against_the_baseline_and_plays_two_twins(browser, server):
    demo = twin.load_scenario("demo")
    player = Player(browser, f"{server.url}/compare?strategy=none&strategy=last-k:2")
    expected = twin.compare(demo, ["none", "last-k"], k=[2])["aabs"]
    browser.wait_for_contains_text(".headline", f"{expected[1]:.2f} cars against {expected[0]:.2f}")
    table = pd.read_csv(io.BytesIO(download(browser, "scorecard.csv")), index_col="kpi")
    assert table.loc["aabs", "value"] == pytest.approx(expected[1])
    runs = [run_scenario(demo, each) for each in (Strategy("none"), Strategy(k=2))]
    parting = int((runs[0].log != runs[1].log).argmax()) + 1
    player.control("difference").click()
    player.wait_at(parting)
    for number, run in enumerate(runs):
        player.assert_shows(run, parting, number)
    choose(browser, "#compare-baseline", "last-k (k = 2)")
    browser.wait_for_contains_text(".headline", "are those of last-k (k = 2): none gives")


def test_compare_studies_k_in_one_click_and_refuses_a_bad_plant(browser, server):
    browser.driver.get(f"{server.url}/compare?strategy=fifo&strategy=none")
    browser.wait_for_element("#compare-studies input").click()
    study = pd.read_csv(io.BytesIO(download(browser, "k-study.csv")))
    assert study["k"].tolist() == list(range(6))
    browser.find_element("#compare-lanes").send_keys("3x4", Keys.ENTER)
    browser.wait_for_contains_text("#compare-report", "3 lanes, 12 slots, fill 9")
    browser.find_element("#compare-fill").send_keys("13", Keys.ENTER)
    browser.wait_for_contains_text("#compare-report", "more than the buffer's 12 slots")


def test_trends_price_the_savings_and_a_click_opens_the_twin(browser, server):
    browser.driver.get(f"{server.url}/trends?scenario=demo-go-live")
    browser.wait_for_contains_text("#trends-sequel", "After: recorded, 2024-06-03 to 2024-06-28")
    assert browser.find_elements(".worth") == []
    saved = int(browser.find_elements(".figures b")[-1].text.replace(",", ""))
    browser.find_element("#trends-cost").send_keys("2,5", Keys.ENTER)
    browser.wait_for_text_to_equal(".worth", f"{2.5 * saved:,.0f}")
    choose(browser, "#trends-from", "2024-05-08")
    browser.wait_for_contains_text("#trends-sequel", "Before: recorded, 2024-05-08")
    until(lambda: len(browser.find_elements(".thirds .card:first-child .point")) == 76, 30)
    point = browser.find_element(".thirds .card:first-child .point")
    ActionChains(browser.driver).move_to_element(point).pause(0.3).click().perform()
    browser.wait_for_text_to_equal(".clock", "Wed 8 May 06:00:00")


def test_one_day_gets_no_statistics_and_users_text_stays_text(browser, tmp_path):
    day = generate(DemoSettings(days=1), MARKUP)
    key = ScenarioStore(tmp_path).save(
        replace(day, constraints=(replace(day.constraints[0], name=MARKUP),))
    )
    with Server(tmp_path) as server:
        browser.driver.get(f"{server.url}/trends?scenario={key}")
        browser.wait_for_contains_text("#trends-sequel", "too few days")
        browser.wait_for_contains_text("#trends-report .card:nth-child(13) .legendtext", MARKUP)
        assert f"\n'{MARKUP}" in download(browser, "violations.csv").decode()
        sheet = pd.read_excel(io.BytesIO(download(browser, "violations.xlsx")), engine="calamine")
        assert sheet["Constraint"].tolist() == [MARKUP]
        report = requests.get(
            f"{server.url}/_twin/download/trends/report.html?scenario={key}", timeout=60
        )
    choose(browser, "#trends-strategy", "fifo")
    browser.wait_for_element("#stale-page:not([hidden])")
    browser.driver.get("about:blank")
    assert browser.get_logs()  # the refused connection
    (tmp_path / "report.html").write_bytes(report.content)
    browser.driver.get((tmp_path / "report.html").as_uri())
    browser.wait_for_contains_text("h1", f"{MARKUP} (synthetic)")
    assert len(browser.find_elements(".js-plotly-plot")) == 14
    assert browser.find_elements("img") == []
