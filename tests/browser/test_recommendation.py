import base64
import re

import requests
from selenium.webdriver import Keys

from tests.benchmarks.mixes import changed
from tests.browser.glance import chart_in_view, words_in_view
from tests.browser.player import Player
from tests.live.plants import enter
from tests.serving import Server
from tests.study.test_recommend import WEEK
from twin.files.write.store import ScenarioStore

_WIDEST = """
const right = (element) => element.getBoundingClientRect().right;
const widest = Math.max(...[...document.querySelectorAll("td, th, svg")].map(right));
return widest - right(document.querySelector(".page"));
"""
_NOTE_SCORECARDS = """
window.scorecards = new Set();
new MutationObserver(() => {
  const head = document.querySelector(".scorecard thead");
  if (head) scorecards.add(head.textContent);
}).observe(document, { childList: true, subtree: true, characterData: true });
"""


def printed(browser, address, path):
    """Opens a report as a file, and gives its number of A4 sheets."""
    path.write_bytes(requests.get(address, timeout=120).content)
    assert path.stat().st_size < 500_000
    browser.driver.get(path.as_uri())
    assert browser.driver.execute_script(_WIDEST) <= 0
    pdf = browser.driver.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})["data"]
    sheets = re.findall(rb"/MediaBox \[0 0 (\d+)[\d.]* (\d+)", base64.b64decode(pdf))
    assert set(sheets) == {(b"594", b"841")}
    return len(sheets)


def test_an_option_is_priced_limited_printed_kept_taken_back_and_served(browser, tmp_path):
    store = ScenarioStore(tmp_path)
    key = store.save(changed(WEEK, rates={"cars_a_day": 500}))
    with Server(tmp_path) as server:
        browser.driver.get(f"{server.url}/compare?scenario={key}")
        browser.wait_for_contains_text(".headline", "Today is assumed")
        browser.wait_for_element(".options .main-svg")
        assert len(words_in_view(browser.driver)) <= 200
        assert chart_in_view(browser.driver)
        assert sum(each.is_displayed() for each in browser.find_elements(".downloads")) == 1
        browser.find_elements("#compare-aim label")[1].click()
        browser.wait_for_contains_text(".limits-table tr:nth-child(3)", "the goal")
        browser.find_element(".on-recommendation .fold summary").click()
        browser.find_element("#compare-limit-in_sequence").send_keys("99,9", Keys.ENTER)
        browser.wait_for_contains_text(".option .catch", "limit 99.9%")
        unmet = browser.find_element("#compare-files a").get_attribute("href")

        watch = {"source": _NOTE_SCORECARDS}
        browser.driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", watch)
        browser.driver.get(f"{server.url}/compare?scenario={key}&keep=none&tab=scorecard")
        browser.wait_for_contains_text(".scorecard thead", "the recommended")
        scorecards = browser.driver.execute_script("return [...scorecards]")
        assert ["the recommended" in each for each in scorecards] == [False, True]
        browser.find_elements("#compare-tab label")[1].click()
        Player(browser)
        assert "the recommended" in browser.find_element("#compare-player").text

        browser.driver.get(f"{server.url}/compare?scenario={key}")
        browser.wait_for_contains_text(".saving", "color changes a year")
        browser.find_element("#compare-cost").send_keys("40", Keys.ENTER)
        browser.wait_for_contains_text(".saving", "in money a year")
        before = [each.text for each in browser.find_elements(".headline > p, .saving")]
        control = browser.find_elements(".limits-table th .note")[2].text
        browser.find_elements(".option button")[1].click()
        browser.wait_for_contains_text(".option:nth-child(2)", "In force")
        assert [each.text for each in browser.find_elements(".headline > p, .saving")] == before
        assert (store.load(key).plant.rates.money, store.load(key).plant.today.strategy) == (
            40,
            "fifo",
        )
        browser.find_elements(".option button")[1].click()
        browser.wait_for_contains_text(".option:nth-child(2)", "Keep this")
        assert store.load(key).plant.told.keys().isdisjoint({"control", "today", "promise"})
        browser.find_elements(".option button")[1].click()
        browser.wait_for_contains_text(".option:nth-child(2)", "In force")
        browser.find_elements("#compare-tab label")[2].click()
        browser.wait_for_contains_text(".subject", f"the kept {control} against today (fifo")

        assert printed(browser, unmet, tmp_path / "one.html") == 1
        full = f"{server.url}/_twin/download/compare/report.html?scenario={key}"
        assert printed(browser, full, tmp_path / "full.html") > 1
        browser.driver.get(f"{server.url}/trends?scenario={key}")
        browser.wait_for_contains_text(".subject", control.partition(" + ")[0])
        browser.wait_for_contains_text(".subject", "against today (fifo")
        browser.driver.get("about:blank")
    with Server(tmp_path, "--plant", key) as live:
        requests.post(f"{live.url}/api/v1/events", json=enter(1), timeout=120).raise_for_status()
        browser.driver.get(f"{live.url}/live")
        browser.wait_for_contains_text(".page", control.partition(" + ")[0])
        browser.driver.get("about:blank")
