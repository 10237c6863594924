"""The pilot's account, as a manager sees it and prints it."""

import base64
import re

import requests

from tests.browser.glance import chart_in_view, words_in_view


def test_the_account_is_read_at_a_glance_and_prints_on_one_sheet(browser, server, tmp_path):
    browser.driver.get(f"{server.url}/trends?scenario=demo-pilot")
    browser.wait_for_element(".chart-and-gap .js-plotly-plot .scatterlayer", timeout=180)
    headline = browser.find_element(".headline > p").text
    assert headline.startswith("Since going live: saves about")
    assert len(headline.split()) <= 25
    assert len(words_in_view(browser.driver)) <= 200
    assert chart_in_view(browser.driver)

    sheet = requests.get(
        f"{server.url}/_twin/download/trends/pilot.html?scenario=demo-pilot", timeout=120
    )
    (tmp_path / "pilot.html").write_bytes(sheet.content)
    browser.driver.get((tmp_path / "pilot.html").as_uri())
    assert headline in browser.find_element("body").text
    printed = browser.driver.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})
    assert len(re.findall(rb"/Type\s*/Page\b", base64.b64decode(printed["data"]))) == 1
