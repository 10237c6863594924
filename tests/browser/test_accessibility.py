"""Every page, as axe-core sees it in both themes, and in the plant's words."""

import os
import re

import pytest

from tests.browser import chromium
from tests.browser.test_live import api, plant  # noqa: F401 - a fixture
from tests.builders import ROOT
from tests.live.plants import enter, leave
from tests.live.test_whole_line import SEQUENCE, arrive, painted, through_body
from twin.files.write.store import ScenarioStore
from twin.simulation.built_in.demo import DemoSettings, generate

AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"

# Dash builds these, and has no property that would mend them.
LIBRARY_FAULTS = {
    "aria-hidden-focus": "input.dash-dropdown-focus-target",
    "nested-interactive": "label.dash-options-list-option",
    "aria-input-field-name": ".dash-options-list[role=listbox]",
    "label-content-name-mismatch": "button.dash-dropdown:has(.dash-dropdown-value-count)",
}
_FAULTS = """
const [options, excused, done] = arguments;
const isOurs = (rule, node) => !(rule.id in excused && node.element.matches(excused[rule.id]));
axe.run(document, { ...options, elementRef: true, resultTypes: ["violations"] }).then(
  ({ violations }) => done(violations
    .filter((rule) => ["serious", "critical"].includes(rule.impact))
    .flatMap((rule) => rule.nodes.filter((node) => isOurs(rule, node))
      .map((node) => `${rule.id}: ${node.html.slice(0, 160)} ${node.failureSummary}`))),
  (error) => done([`${error}`]));
"""
_BY_THEME = {"light": {}, "dark": {"runOnly": ["color-contrast", "link-in-text-block"]}}
_PAPERS_WORDS = re.compile(r".*\b(?:hits?|violat\w+|constraints?(?!\.csv))\b.*", re.IGNORECASE)


@pytest.fixture(autouse=True)
def _needs_axe():
    if not AXE.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs axe-core: make test")


def faults(browser):
    driver, found = browser.driver, []
    driver.set_script_timeout(120)
    driver.execute_script(AXE.read_text("utf-8"))
    for theme, options in _BY_THEME.items():
        chromium.resize(driver, 1366, 768, theme)
        found += driver.execute_async_script(_FAULTS, options, LIBRARY_FAULTS)
    # Selenium's own `text` takes seconds on a large page.
    text = driver.execute_script("return document.querySelector('main').innerText")
    return found + _PAPERS_WORDS.findall(text)


PAGES = {
    "/?event=900&details=1&lesson=new": "[data-position]",
    "/?at=900&lock=2": ".downloads",
    "/compare?": ".downloads",
    "/compare?tab=scorecard&strategy=fifo&strategy=last-k": ".main-svg",
    "/trends?": ".main-svg",
    "/trends?tab=kpis": ".main-svg",
    "/study?": "#study-sequel td",
    "/data?edit=demo": ".line-drawing *",
    "/learn?lesson=constraints": "[data-position]",
    "/learn?lesson=game": ".choice",
    "/live?": "[data-alarm=rejected]",
    "/live/alarms?": "main table",
    "/live/handover?": "main table",
}


def test_no_page_has_a_serious_fault_of_ours(browser, plant, tmp_path):  # noqa: F811
    small = generate(DemoSettings(days=4, cars_per_day=300), "Hall 2")
    key = ScenarioStore(tmp_path / "data").save(small)
    with plant() as server:
        browser.driver.get(f"{server.url}/live")
        browser.wait_for_element(".connect h1")
        found = {"no plant": faults(browser)}
        api(server, "events", [enter(1), enter(2), enter(3, lane=2), leave(1), leave(2)])
        for address, ready in PAGES.items():
            if address == "/live?":
                api(server, "events", leave(9))
            browser.driver.get(f"{server.url}{address}&scenario={key}")
            browser.wait_for_element(ready, timeout=180)
            found[address] = faults(browser)
        browser.driver.get("about:blank")
    assert {address: its for address, its in found.items() if its} == {}


def test_nor_has_the_whole_line_live_which_warns_until_both_buffers_report(browser, plant):  # noqa: F811
    settings = '[sequence_buffer]\nlanes = [3, 3]\nfill = 2\n[control]\nstrategy = "whole-line"'
    with plant(settings) as server:
        api(server, "events", [*through_body(1, 2, 3, 4, 5), enter(6)])
        browser.driver.get(f"{server.url}/live")
        browser.wait_for_contains_text(".caveat", "relies on the Sequence Buffer")
        events = [painted(2), *map(arrive, (2, 3, 4)), leave(2, **SEQUENCE), leave(3, **SEQUENCE)]
        api(server, "events", events)
        browser.driver.refresh()
        browser.wait_for_element('[data-alarm="paint:overdue"]')
        browser.wait_for_element(".caveat[hidden]")
        found = {}
        for view in ("line", "paint", "sequence"):
            browser.find_element(f"[name=view-{view}]").click()
            found[view] = faults(browser)
        browser.driver.get("about:blank")
    assert {view: its for view, its in found.items() if its} == {}


def test_a_fault_of_ours_is_found(browser, server):
    browser.driver.get(f"{server.url}/nowhere")
    browser.wait_for_element(".empty-state")
    markup = '<p aria-hidden="true"><button>Hit</button></p>'
    markup += '<svg><text y="20">Violation</text></svg>'
    browser.driver.execute_script(f"document.querySelector('main').innerHTML = '{markup}'")
    found = [each.partition(":")[0] for each in faults(browser)]
    assert found == ["aria-hidden-focus", "Hit", "Violation"]
