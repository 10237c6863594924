import io
import re
from dataclasses import replace

import pandas as pd
import pytest
import requests
from dash.testing.wait import until
from selenium.webdriver import ActionChains, Keys

import twin
from tests.benchmarks.fit import logged_in
from tests.browser import chromium
from tests.browser.glance import chart_in_view, words_in_view
from tests.browser.player import Player, choose
from tests.browser.report_pages import download, unfolded
from tests.serving import Server
from twin.base.wording import roughly
from twin.control.strategies import Strategy
from twin.plant.settings.plant import PaintShopSettings
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

MARKUP = "=1+<b>x</b></script><img src=x>"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("reports")) as running:
        yield running


@pytest.fixture(scope="module")
def week(server):
    """The key of a scenario with days enough for intervals."""
    return server.store.save(generate(DemoSettings(days=5, cars_per_day=400)))


def test_compare_scores_against_the_baseline_and_plays_two_twins(browser, server, week):
    scenario = server.store.load(week)
    player = Player(
        browser, f"{server.url}/compare?scenario={week}&strategy=none&strategy=last-k:2"
    )
    expected = twin.compare(scenario, ["none", "last-k"], k=[2])["aabs"]
    browser.wait_for_contains_text(".figures .card", f"{expected[1]:.2f}")
    assert f"Baseline: {expected[0]:.2f}" in browser.find_element(".figures .card").text
    table = pd.read_csv(io.BytesIO(download(browser, "scorecard.csv")), index_col="kpi")
    assert table.loc["aabs", "value"] == pytest.approx(expected[1])
    runs = [run_scenario(scenario, each) for each in (Strategy("none"), Strategy(k=2))]
    parting = int((runs[0].log != runs[1].log).argmax()) + 1
    player.control("difference").click()
    player.wait_at(parting)
    for number, run in enumerate(runs):
        player.assert_shows(run, parting, number)
    choose(browser, "#compare-baseline", "last-k (k = 2)")
    browser.wait_for_contains_text(".headline", "none against last-k (k = 2), over all 2,000")
    assert browser.find_element(".headline p").text.startswith("More cars in sequence")


def test_compare_judges_at_final_assembly_or_with_one_click_as_the_paper_does(
    browser, server, week
):
    def weight():
        table = pd.read_csv(io.BytesIO(download(browser, "scorecard.csv")), index_col="kpi")
        return table.loc["violation_weight", "value"]

    expected = twin.run(server.store.load(week), sequence_strategy="plan").places
    strategies = "strategy=fifo&strategy=last-k&sequence=plan"
    browser.driver.get(f"{server.url}/compare?scenario={week}&{strategies}")
    assert "Assumed, not told" not in browser.wait_for_element(".headline").text
    picture = browser.wait_for_element(".picture").rect
    assert picture["y"] + picture["height"] < 768
    verdict = unfolded(browser)
    assert "Rules and sequence are judged at Final Assembly" in verdict
    assert "In 11 different Paint Shops its batches are from +" in verdict
    assert "Assumed, not told: a Body Buffer of 13 lanes" in verdict
    browser.find_elements("#compare-tab label")[2].click()
    assert weight() == pytest.approx(expected.loc["violation_weight", "assembly"])
    along = pd.read_csv(io.BytesIO(download(browser, "along-the-line.csv")))
    assert along["violation_weight"][4:].tolist() == pytest.approx(
        expected.loc["violation_weight"].tolist()
    )
    choose(browser, "#compare-judge", "out of the Body Buffer")
    until(lambda: weight() == expected.loc["violation_weight", "leaving"], 30)
    assert "judged out of the Body Buffer" in unfolded(browser)


def test_rates_are_entered_once_and_kept_with_the_plant(browser, server):
    key = server.store.save(generate(DemoSettings(days=2)))
    browser.driver.get(f"{server.url}/compare?scenario={key}&strategy=fifo&strategy=balanced")
    browser.wait_for_contains_text(".headline", "color changes a year")
    browser.find_elements("#compare-tab label")[2].click()
    until(browser.find_element("#compare-cost").is_displayed, 10)
    for name, text in (("cost", "40"), ("currency", "EUR"), ("liters", "2")):
        browser.find_element(f"#compare-{name}").send_keys(text, Keys.ENTER)
    browser.wait_for_contains_text("#compare-sequel", "Solvent a year")
    _, _, changes, money, liters = pd.read_csv(io.BytesIO(download(browser, "savings.csv"))).iloc[0]
    assert (money, liters) == (40 * changes, 2 * changes)
    assert f"Saves about {roughly(money)} EUR a year" in browser.find_element(".headline").text
    browser.find_element("#compare-keep-rates").click()
    until(lambda: server.store.load(key).plant.rates.money == 40, 30)
    browser.driver.get(f"{server.url}/trends?scenario={key}")
    browser.wait_for_contains_text(".worth", "EUR")


def test_a_released_link_still_studies_k_and_compare_refuses_a_bad_plant(browser, server):
    key = server.store.save(generate(DemoSettings(days=1, cars_per_day=300)))
    browser.driver.get(f"{server.url}/compare?scenario={key}&strategy=fifo&strategy=none&study=1")
    study = pd.read_csv(io.BytesIO(download(browser, "k-study.csv")))
    assert study["k"].tolist() == list(range(6))
    browser.find_element(".on-scorecard .fold summary").click()
    browser.find_element("#compare-lanes").send_keys("3", Keys.ENTER)
    browser.wait_for_contains_text("#compare-sequel", "3 lanes with 36 slots, fill 27")
    browser.find_element("#compare-lanes").send_keys("x4", Keys.ENTER)
    browser.wait_for_contains_text("#compare-sequel", "3 lanes with 12 slots, fill 9")
    browser.find_element("#compare-fill").send_keys("13", Keys.ENTER)
    browser.wait_for_contains_text("#compare-report", "more than the buffer's 12 slots")


@pytest.mark.parametrize(
    "address",
    [
        "/trends",
        "/trends?scenario=demo-go-live",
        "/compare?tab=twins&strategy=fifo/plan&strategy=last-k",
        "/compare?tab=scorecard&strategy=fifo/plan&strategy=color-lanes&strategy=last-k",
    ],
)
def test_the_first_screen_has_a_headline_a_chart_and_at_most_200_words(browser, server, address):
    browser.driver.get(server.url + address)
    headline = browser.wait_for_element(".headline p").text
    until(lambda: chart_in_view(browser.driver), 60)
    words = words_in_view(browser.driver)
    assert headline.startswith("Saves about")
    assert " ".join(words).count(headline) == 1
    assert len(headline.split()) <= 25
    assert len(words) <= 200


def test_trends_price_the_savings_and_a_click_opens_the_twin(browser, server):
    browser.driver.get(f"{server.url}/trends?scenario=demo-go-live")
    browser.wait_for_contains_text(".headline", "Mon 3 Jun to Fri 28 Jun against Mon 6 May to")
    assert browser.find_elements(".worth") == []
    saved = int(browser.find_elements(".figures b")[-1].text.replace(",", ""))
    baseline, now = re.findall(r"\d[\d,]*\d", browser.find_elements(".figures .note")[-1].text)
    assert saved == int(baseline.replace(",", "")) - int(now.replace(",", ""))
    for summary in browser.find_elements(".fold summary"):
        summary.click()
    browser.find_element("#trends-cost").send_keys("2,5", Keys.ENTER)
    browser.wait_for_text_to_equal(".worth", roughly(2.5 * saved))
    choose(browser, "#trends-from", "2024-05-08")
    browser.wait_for_contains_text(".headline", "against Wed 8 May")
    until(lambda: len(browser.find_elements(".grid .card:first-child .point")) == 38, 30)
    point = browser.find_element(".grid .card:first-child .point")
    ActionChains(browser.driver).move_to_element(point).pause(0.3).click().perform()
    browser.wait_for_text_to_equal(".clock", "Wed 8 May 06:00:00")


def test_one_day_gets_no_statistics_and_users_text_stays_text(browser, server, tmp_path):
    day = generate(DemoSettings(days=1), MARKUP)
    key = server.store.save(replace(day, constraints=(replace(day.constraints[0], name=MARKUP),)))
    browser.driver.get(f"{server.url}/trends?scenario={key}&tab=paper")
    browser.wait_for_contains_text("#trends-sequel", "too few days")
    browser.find_elements("#trends-tab label")[1].click()
    browser.wait_for_contains_text(".thirds .card:nth-last-child(2) .legendtext", MARKUP)
    assert f"\n'{MARKUP}" in download(browser, "violations.csv").decode()
    sheet = pd.read_excel(io.BytesIO(download(browser, "violations.xlsx")), engine="calamine")
    assert sheet["Constraint"].tolist() == [MARKUP]
    report = requests.get(
        f"{server.url}/_twin/download/trends/report.html?scenario={key}", timeout=60
    )
    browser.driver.execute_cdp_cmd("Network.enable", {})
    browser.driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": [f"{server.url}/_dash-*"]})
    choose(browser, "#trends-strategy", "fifo")
    browser.wait_for_element("#stale-page:not([hidden])")
    browser.driver.get("about:blank")
    assert browser.get_logs()  # the failed request
    (tmp_path / "report.html").write_bytes(report.content)
    browser.driver.get((tmp_path / "report.html").as_uri())
    browser.wait_for_contains_text("h1", f"{MARKUP} (synthetic)")
    assert len(browser.find_elements("svg.chart")) == 17
    assert len(report.content) < 500_000
    assert browser.find_elements("img") == []


def test_trends_set_last_week_against_the_one_before_and_explain_a_bad_day(browser, server):
    browser.driver.get(f"{server.url}/trends?scenario=demo-stops&before=week&day=2024-05-21")
    browser.wait_for_contains_text(
        ".headline", "Mon 27 May to Thu 30 May against Mon 20 May to Fri 24 May"
    )
    assert "Fri 31 May is left out" in unfolded(browser)
    findings = browser.wait_for_element(".days").text
    assert all(
        words in findings for words in ("“hybrid” weighed most", "Body Shop stood", "was low")
    )
    choose(browser, "#trends-per", "week")
    until(lambda: len(browser.find_elements(".grid .card:first-child .point")) == 4, 30)
    chromium.resize(browser.driver, 390, 800)
    until(lambda: browser.driver.execute_script("return document.body.scrollWidth") <= 390, 10)
    assert all(
        tab.rect["x"] + tab.rect["width"] <= 390 for tab in browser.find_elements(".top-bar nav a")
    )


def test_a_paint_shop_is_fitted_on_the_data_page_and_measured_beside_modeled(browser, server):
    logged = logged_in(
        generate(DemoSettings(days=4, cars_per_day=300)), PaintShopSettings(paint_lanes=3)
    )
    key = server.store.save(logged)
    browser.driver.get(f"{server.url}/data")
    browser.wait_for_element(f"a[href$='fit={key}']").click()
    browser.wait_for_contains_text(".verdict", "On 1 later day that it has not seen")
    browser.find_element("#fit-keep").click()
    browser.wait_for_element("#fit-message a")
    assert server.store.load(key).plant.paint_shop.paint_lanes == 3
    browser.driver.get(f"{server.url}/compare?scenario={key}&strategy=fifo&strategy=last-k")
    assert "is fitted to your log" in unfolded(browser)
    browser.driver.get(f"{server.url}/trends?scenario={key}")
    browser.wait_for_contains_text(".grid .card", "measured (synthetic paint.csv)")
    browser.find_elements("#trends-tab label")[2].click()
    browser.wait_for_contains_text("#trends-sequel", "Paint lane 3")
