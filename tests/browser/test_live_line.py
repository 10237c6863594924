"""/live for a plant that reports more, or other, than its Body Buffer."""

from selenium.webdriver.common.keys import Keys

from tests.browser import chromium
from tests.browser.test_live import confirm
from tests.live.plants import Served, enter, leave, order, serve
from tests.live.test_whole_line import SEQUENCE, arrive, painted, through_body

LINE = "lanes = [4, 4]\n[sequence_buffer]\nlanes = [4, 4, 4]\nfill = 3"


def shown(browser, selector):
    """Read in one go, since each new scene replaces elements."""
    script = """return [...document.querySelectorAll(arguments[0])]
        .filter((each) => each.getBoundingClientRect().width).map((each) => each.textContent)"""
    return browser.driver.execute_script(script, selector)


def test_the_operator_runs_the_whole_line(browser, tmp_path):
    with serve(tmp_path, LINE) as server:
        live = Served(server)
        live.send(*through_body(1, 2, 3, 4, 5, 6), enter(7), enter(8, 2))
        browser.driver.get(server.url + "/live")
        browser.wait_for_text_to_equal(".next div b", "C7")
        assert shown(browser, ".tabs, .batches, .in-paint") == []

        live.send(*map(painted, (2, 3, 4, 5)), arrive(3), leave(3, **SEQUENCE))
        live.send(arrive(2), arrive(4, 2), arrive(5, 3))
        browser.wait_for_contains_text(".in-paint", "1 overdue")
        assert shown(browser, ".next div b") == ["C7", "C2"]
        assert shown(browser, ".batches th")[1:] == ["Measured", "Model"]
        assert shown(browser, ".batches .measured")[:2] == ["4.00", "1"]
        assert "1 of 1 car since 06:00" in browser.find_element(".in-sequence").text
        browser.wait_for_element("[data-car=C1].overdue")

        browser.wait_for_element('[data-alarm="paint:overdue"] [name=show]').click()
        assert browser.driver.current_url.endswith("/live?view=paint")
        browser.find_element(".overdue [name=scrap]").click()
        confirm(browser, reason="runs", operator="A. Early")
        browser.wait_for_no_elements('[data-alarm="paint:overdue"], [data-car=C1]')

        browser.find_element(".search input").send_keys("c2" + Keys.ENTER)
        browser.wait_for_element("[name=block]").click()
        confirm(browser, reason="dent")
        browser.driver.switch_to.active_element.send_keys(Keys.ESCAPE)
        browser.find_element('.line-plan [data-lane="2"] .switch').click()
        assert shown(browser, "dialog h2") == ["Close lane 2 of the Sequence Buffer to entry"]
        confirm(browser, reason="chain")
        browser.wait_for_element('.line-plan [data-lane="2"].locked')
        assert not any(lane["locked"] for lane in live.lanes())

        browser.driver.refresh()
        browser.wait_for_text_to_equal(".next div b", "C4")
        assert shown(browser, ".tabs [aria-pressed=true]") == ["Sequence Buffer"]
        chromium.resize(browser.driver, 390, 800)
        assert browser.driver.execute_script("return document.documentElement.scrollWidth") <= 390
        chromium.resize(browser.driver, 1366, 768)
        browser.find_element(".holds [name=lift]").click()
        confirm(browser)
        browser.wait_for_text_to_equal(".next div b", "C2")

        browser.driver.get(server.url + "/live/handover")
        browser.wait_for_contains_text(".handover", "Lane 2 closed to entry (Sequence Buffer)")
        sheet = browser.find_element(".handover").text
        for part in ("Cars in sequence", "Cars per paint batch, measured 4.00", "C6 O6"):
            assert part in sheet
        browser.driver.get("about:blank")


def test_a_plant_that_reports_only_the_rack_after_paint_sees_only_that(browser, tmp_path):
    with serve(tmp_path, '[sequence_buffer]\nkind = "store"\nplaces = 20') as server:
        live = Served(server)
        live.send(*(arrive(n, n, order=order(n)) for n in range(1, 6)), leave(1, **SEQUENCE))
        browser.driver.get(server.url + "/live?view=body")
        browser.wait_for_text_to_equal(".next .lane-number", "place\n2")
        assert shown(browser, ".picture .heading") == ["Sequence Buffer", "Final Assembly"]
        assert shown(browser, ".tabs, .batches, .in-paint, .color-window") == []
        browser.find_element('.place[data-lane="9"]').click()
        confirm(browser, reason="lift", operator="A. Early")
        browser.wait_for_contains_text(".alarm.calm", "1 place closed to entry")
        browser.driver.get(server.url + "/live/handover")
        browser.wait_for_contains_text(".handover", "Place 9 closed to entry")
        browser.driver.get("about:blank")
